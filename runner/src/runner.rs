//! Building and running candidates.

use std::ffi::OsString;
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use evolve_core::Case;

use crate::block::Block;
use crate::cache;
use crate::diagnostics;
use crate::error::{At, BlockError, BlockErrorKind, Error};
use crate::inputs::{Candidate, Inputs};
use crate::job::Job;
use crate::kit::{Crate, Kit};
use crate::limits::Limits;
use crate::loader::{self, Construction, Notes};
use crate::process::{Cancel, Finished, supervise};
use crate::sandbox::{Confinement, READY, Role, Task};
use crate::scratch::Scratch;
use crate::system;
use crate::toolchain::Toolchain;

const COMPILER_MEMORY: u64 = 4 << 30;
const DSL_BUILD_TIME: Duration = Duration::from_secs(600);
const DSL_LIBRARY: &str = "libevolve_blocks.rlib";

const DSL_FLAGS: &[&str] = &[
    "evolve-blocks/src/lib.rs",
    "--crate-name=evolve_blocks",
    "--crate-type=rlib",
    "--edition=2024",
    "-Copt-level=3",
    "-Ccodegen-units=1",
    "-Cembed-bitcode=no",
];
const BLOCK_FLAGS: &[&str] = &[
    "--edition=2021",
    "-Copt-level=2",
    "-Ccodegen-units=1",
    "-Cstrip=symbols",
];

/// One build and run of a candidate.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The matrices, or why there are none.
    pub result: Result<Construction, BlockError>,
    /// What it said, if it returned or panicked.
    pub notes: Notes,
    /// Time spent compiling.
    pub build_time: Duration,
    /// Time spent running: CPU time, if it was limited in that and returned.
    pub run_time: Duration,
}

impl Trial {
    /// The trial of a block that could not be built.
    pub fn failed(error: BlockError) -> Trial {
        Trial {
            result: Err(error),
            notes: Notes::default(),
            build_time: Duration::ZERO,
            run_time: Duration::ZERO,
        }
    }
}

/// A built block. Its files go when it is dropped.
#[derive(Debug)]
pub struct Library(tempfile::TempDir);

/// Builds and runs candidates. Its methods block, and many threads may call them at once.
pub struct Runner {
    toolchain: Toolchain,
    confinement: Confinement,
    landlock_version: u8,
    kit: Kit,
    scratch: Scratch,
    /// False until the compiled DSL is in the scratch folder.
    has_dsl: bool,
}

impl Runner {
    /// Checks the toolchain and the kernel, and compiles the DSL unless it is cached.
    pub fn new(confinement: Confinement, cancel: &Cancel) -> Result<Runner, Error> {
        let mut runner = Runner {
            toolchain: Toolchain::find()?,
            confinement,
            landlock_version: system::landlock_version(),
            kit: Kit::current(),
            scratch: Scratch::new()?,
            has_dsl: false,
        };
        runner.probe(cancel)?;
        runner.provide_dsl(cancel)?;
        runner.has_dsl = true;
        Ok(runner)
    }

    /// The DSL and frame that it builds with.
    pub fn kit(&self) -> &Kit {
        &self.kit
    }

    /// Builds a block as a cdylib, and calls it in a confined child.
    pub fn trial(
        &self,
        case: Case,
        block: &Block,
        inputs: &Inputs,
        limits: Limits,
        cancel: &Cancel,
    ) -> Result<Trial, Error> {
        let started = Instant::now();
        let built = self.build(case, block, inputs, limits, cancel)?;
        let build_time = started.elapsed();
        let trial = match built {
            Ok(library) => self.call(&library, case, inputs, limits, cancel)?,
            Err(error) => Trial::failed(error),
        };
        Ok(Trial {
            build_time,
            ..trial
        })
    }

    /// Builds a block as a cdylib. If the block is general, the library serves every case.
    pub fn build(
        &self,
        case: Case,
        block: &Block,
        inputs: &Inputs,
        limits: Limits,
        cancel: &Cancel,
    ) -> Result<Result<Library, BlockError>, Error> {
        let library = Library(self.scratch.subfolder()?);
        let folder = library.0.path();
        let candidate = Candidate {
            case,
            block: block.text(),
            inputs,
            cutoff: None,
            timing: None,
        };
        (self.kit.candidate_sources(candidate, block.is_general())).write(folder)?;
        let dsl = self.scratch.path().join(DSL_LIBRARY);
        let mut rustc = self.rustc(folder, limits.build_time, self.confinement);
        rustc.args(["src/lib.rs", "--crate-type=cdylib", "-o", "candidate.so"]);
        rustc.args(&self.toolchain.quick_flags);
        rustc
            .args(BLOCK_FLAGS)
            .arg(joined("--extern=evolve_blocks=", &dsl));
        rustc.args(
            self.toolchain
                .shared_std
                .as_ref()
                .map(|_| "-Cprefer-dynamic"),
        );
        let built = self.compile(rustc, limits.build_time, cancel)?;
        Ok(built.map(|()| library))
    }

    /// Calls a built block in a confined child.
    pub fn call(
        &self,
        library: &Library,
        case: Case,
        inputs: &Inputs,
        limits: Limits,
        cancel: &Cancel,
    ) -> Result<Trial, Error> {
        let role = Role::Load {
            job: Box::new(Job::new(case, inputs, limits)),
            shared_std: self.toolchain.shared_std.clone(),
        };
        let child = self.run(role, &library.0.path().join("candidate.so"), limits, cancel)?;
        let cpu_time = limits.cpu_time.and_then(|_| loader::cpu_time(&child));
        Ok(Trial {
            result: loader::interpret(&child, case, limits, self.kit.lines_above_block()),
            notes: loader::notes(&child),
            build_time: Duration::ZERO,
            run_time: cpu_time.unwrap_or(child.elapsed),
        })
    }

    /// Builds a standalone crate for any CPU of this architecture, and copies its binary out.
    pub fn build_standalone(
        &self,
        files: &Crate,
        binary: &Path,
        cancel: &Cancel,
    ) -> Result<Result<(), BlockError>, Error> {
        let folder = self.scratch.subfolder()?;
        let folder = folder.path();
        files.write(folder)?;
        if self.library_confinement() != self.confinement {
            // This DSL may come from somebody else's run. If it compiles confined, it reads nothing else.
            self.build_dsl(folder, &["--emit=obj"], self.confinement, cancel)?;
        }
        self.place_dsl(&files.dsl(), &[], folder, cancel)?;
        let mut rustc = self.rustc(folder, DSL_BUILD_TIME, self.confinement);
        rustc
            .args(["src/main.rs", "-o", "generator"])
            .args(BLOCK_FLAGS);
        rustc.arg(format!("--extern=evolve_blocks={DSL_LIBRARY}"));
        let built = self.compile(rustc, DSL_BUILD_TIME, cancel)?;
        if built.is_ok() {
            fs::copy(folder.join("generator"), binary).at(binary)?;
        }
        Ok(built)
    }

    /// Runs a standalone binary as confined as a candidate, and returns what it printed.
    pub fn run_standalone(
        &self,
        binary: &Path,
        limits: Limits,
        cancel: &Cancel,
    ) -> Result<Result<String, BlockError>, Error> {
        // Its own folder may not allow programs to run.
        let folder = self.scratch.subfolder()?;
        let copy = folder.path().join("generator");
        fs::copy(binary, &copy).at(binary)?;
        let readable = self.toolchain.homes.clone();
        let child = self.run(Role::Execute { readable }, &copy, limits, cancel)?;
        Ok(match child.status.and_then(|status| status.code()) {
            Some(0 | 1) => Ok(child.stdout),
            _ => Err(loader::failure(&child, limits)),
        })
    }

    /// Fails if the toolchain or the compiled DSL is no longer as it was at the start. Ask this
    /// when a build fails that should not have.
    pub fn check_unchanged(&self) -> Result<(), Error> {
        if let Some(tool) = self.toolchain.changed_tool() {
            return Err(Error::Changed(format!(
                "{} was updated or removed",
                tool.display()
            )));
        }
        match self.has_dsl && !self.scratch.path().join(DSL_LIBRARY).exists() {
            true => Err(self.scratch.was_cleaned()),
            false => Ok(()),
        }
    }

    fn probe(&self, cancel: &Cancel) -> Result<(), Error> {
        let limits = Limits::new(Duration::from_secs(60));
        match self.run(Role::Probe, Path::new("/dev/null"), limits, cancel) {
            Err(Error::Child(cause)) if self.confinement == Confinement::Required => {
                Err(Error::CannotConfine(system::why_unconfined(&cause)))
            }
            other => other.map(drop),
        }
    }

    /// Puts the compiled DSL in the scratch folder, where clearing the cache cannot disturb a run.
    fn provide_dsl(&self, cancel: &Cancel) -> Result<(), Error> {
        self.place_dsl(
            self.kit.dsl(),
            &["-Ctarget-cpu=native"],
            self.scratch.path(),
            cancel,
        )
    }

    /// Puts a DSL's library in the folder, and compiles it with these flags unless it is cached.
    fn place_dsl(
        &self,
        dsl: &Crate,
        flags: &[&str],
        folder: &Path,
        cancel: &Cancel,
    ) -> Result<(), Error> {
        let dependencies = [
            &self.toolchain.identity,
            &dsl.digest(),
            &[DSL_FLAGS, flags].concat().concat(),
        ];
        let cached = cache::CachedFile::named(&dependencies.map(String::as_str).concat());
        let bytes = match cached.read() {
            Some(bytes) => bytes,
            None => {
                let folder = self.scratch.subfolder()?;
                dsl.write(folder.path())?;
                let library =
                    self.build_dsl(folder.path(), flags, self.library_confinement(), cancel)?;
                let bytes = fs::read(&library).at(&library)?;
                // Without a cache, the next start is only slower.
                let _ = cached.write(&bytes);
                bytes
            }
        };
        let library = folder.join(DSL_LIBRARY);
        fs::write(&library, bytes).at(&library)
    }

    /// Landlock's first version forbids the rename across folders with which rustc ends a library.
    /// No block is part of that build.
    fn library_confinement(&self) -> Confinement {
        match self.landlock_version {
            1 => Confinement::Off,
            _ => self.confinement,
        }
    }

    fn build_dsl(
        &self,
        folder: &Path,
        flags: &[&str],
        confinement: Confinement,
        cancel: &Cancel,
    ) -> Result<PathBuf, Error> {
        let mut rustc = self.rustc(folder, DSL_BUILD_TIME, confinement);
        rustc.args(DSL_FLAGS).args(flags);
        self.compile(rustc, DSL_BUILD_TIME, cancel)?
            .map_err(|error| Error::Toolchain(format!("rustc cannot compile the DSL: {error}")))?;
        Ok(folder.join(DSL_LIBRARY))
    }

    /// The compiler, working in `folder`.
    fn rustc(&self, folder: &Path, timeout: Duration, confinement: Confinement) -> Command {
        let mut readable = self.toolchain.homes.clone();
        readable.push(Path::new("..").join(DSL_LIBRARY));
        let task = Task {
            role: Role::Compile { readable },
            confinement,
            landlock_version: self.landlock_version,
            memory_bytes: COMPILER_MEMORY,
            // Ends a linker that is orphaned when the harness is killed.
            cpu_seconds: 4 * timeout.as_secs(),
        };
        let mut command = task.command(folder, &self.toolchain.rustc);
        command
            .env("PATH", &self.toolchain.search_path)
            .env("TMPDIR", folder)
            // For a linker that is a script around a tool with a cache.
            .env("HOME", folder)
            .envs(self.toolchain.variables.iter().cloned());
        command.arg("--error-format=json");
        command.arg(joined("-Clinker=", &self.toolchain.linker));
        command
    }

    fn compile(
        &self,
        rustc: Command,
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Result<(), BlockError>, Error> {
        let child = self.supervise(rustc, timeout, cancel)?;
        if child.succeeded() {
            return Ok(Ok(()));
        }
        self.scratch.check_room()?;
        let errors = diagnostics::describe(&child.stderr, self.kit.lines_above_block());
        let starved = ["memory allocation of", "out of memory"].map(|w| child.stderr.contains(w));
        Ok(Err(match (child.status, errors) {
            (None, _) => {
                BlockErrorKind::Timeout.because(format!("still compiling after {timeout:?}"))
            }
            (_, Some(errors)) => BlockErrorKind::CompileError.because(errors),
            _ if starved.contains(&true) => {
                BlockErrorKind::OutOfMemory.because("the compiler ran out of memory")
            }
            (Some(status), None) if status.signal().is_some() || status.code() == Some(101) => {
                BlockErrorKind::CompileError.because(format!("the compiler gave up ({status})"))
            }
            (Some(status), None) => {
                self.check_unchanged()?;
                let said = child.stderr.trim();
                return Err(Error::Toolchain(format!(
                    "rustc failed ({status}): {said:.1000}\nIf the toolchain needs files outside its own folders, list those folders in EVOLVE_TOOLCHAIN_PATH"
                )));
            }
        }))
    }

    fn run(
        &self,
        role: Role,
        target: &Path,
        limits: Limits,
        cancel: &Cancel,
    ) -> Result<Finished, Error> {
        let task = Task {
            role,
            confinement: self.confinement,
            landlock_version: self.landlock_version,
            memory_bytes: limits.memory_bytes,
            cpu_seconds: limits
                .last_cpu_moment()
                .unwrap_or(limits.run_time)
                .as_secs()
                + 5,
        };
        let command = task.command(Path::new("/"), target);
        self.supervise(command, limits.run_time, cancel)
    }

    /// Runs a child. It is an error if that ends before it has set itself up.
    fn supervise(
        &self,
        command: Command,
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Finished, Error> {
        let child = supervise(command, timeout, cancel)?;
        match child.status {
            Some(status) if child.channel.first() != Some(&READY) => {
                self.check_unchanged()?;
                Err(Error::Child(format!(
                    "{:.500}; {status}",
                    child.stderr.trim()
                )))
            }
            _ => Ok(child),
        }
    }
}

fn joined(flag: &str, path: &Path) -> OsString {
    let mut argument = OsString::from(flag);
    argument.push(path);
    argument
}
