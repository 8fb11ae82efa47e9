//! Running the binary in a folder of its own, with none of the user's keys or settings.

#![allow(dead_code, unused_imports)] // The benchmarks share this module, and use less of it.

mod server;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::Once;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub use server::*;

pub const KEY: &str = "dummy-key-for-tests";

pub struct Desk(TempDir);

/// A finished command.
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Desk {
        let desk = Desk(TempDir::with_prefix("evolve test ").unwrap());
        fs::create_dir(desk.path("tmp")).unwrap();
        desk
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn script(&self, name: &str, body: &str) {
        self.write(name, format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    /// Any program, with only what a Rust toolchain or Slurm needs in its environment.
    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env_clear()
            .stdin(Stdio::null());
        for name in [
            "PATH",
            "HOME",
            "CARGO_HOME",
            "RUSTUP_HOME",
            "RUSTUP_TOOLCHAIN",
            "SLURM_CONF",
        ] {
            command.envs(std::env::var_os(name).map(|value| (name, value)));
        }
        command.env("TMPDIR", self.path("tmp"));
        command
    }

    /// `evolve` with these arguments, split as a shell would.
    ///
    /// The DSL is compiled first, so that no test sees that happen. Commands that run no block need not wait.
    pub fn command(&self, arguments: &str) -> Command {
        let name = arguments.split(' ').next().unwrap_or_default();
        if !["atlas", "bounds", "verify"].contains(&name) {
            self.compile_dsl();
        }
        self.evolve(arguments)
    }

    fn compile_dsl(&self) {
        static ONCE: Once = Once::new();
        ONCE.call_once(|| drop(Ran::of(&mut self.evolve("eval diagonal --case 3x3")).ok()));
    }

    fn evolve(&self, arguments: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_evolve"));
        command.args(shlex::split(arguments).unwrap());
        // The usual cache, which the library's tests use too, so that the DSL is compiled once.
        let usual = || Some(dirs::cache_dir()?.join("evolve").into());
        let cache = std::env::var_os("EVOLVE_CACHE_DIR").or_else(usual);
        command.envs(cache.map(|cache| ("EVOLVE_CACHE_DIR", cache)));
        command.env("XDG_CONFIG_HOME", self.path(".config"));
        command.env("EVOLVE_API_KEY", KEY);
        command
    }

    /// The same with a cache of this name on the desk, and a compiler that does not optimise, and
    /// so fills it in a sixth of the time.
    pub fn with_own_cache(&self, cache: &str, arguments: &str) -> Command {
        self.wrap_rustc("-Copt-level=0");
        let folders = [self.path("module"), self.sysroot().into()];
        let mut command = self.command(arguments);
        command.env("RUSTC", self.path("module/bin/rustc"));
        command.env(
            "EVOLVE_TOOLCHAIN_PATH",
            std::env::join_paths(folders).unwrap(),
        );
        command.env("EVOLVE_CACHE_DIR", self.path(cache));
        command
    }

    /// Writes `module/bin/rustc`, which calls the real one with these further flags. It hides its
    /// sysroot, so that evolve goes on calling it.
    pub fn wrap_rustc(&self, flags: &str) {
        let rustc = format!("{}/bin/rustc", self.sysroot());
        let hide = r#"[ "$1" = --print=sysroot ] && shift && echo /none"#;
        let script = format!("{hide}\nexec {rustc:?} \"$@\" {flags}");
        self.script("module/bin/rustc", &script);
    }

    pub fn sysroot(&self) -> String {
        let asked = Ran::of(self.program("rustc").arg("--print=sysroot"));
        asked.ok().stdout.trim().to_owned()
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// The result of a command that must succeed.
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).ok().json()
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        let mut command = self.command(arguments);
        // Under `nohup` a child would ignore hang-ups, and a test that sends one would never end.
        // SAFETY: `signal` may be called between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGHUP, libc::SIG_DFL);
                Ok(())
            });
        }
        command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    pub fn attempts(&self, run: &str) -> Vec<Value> {
        items(&self.json(&format!("list {run}"))).to_vec()
    }

    /// The outcomes of a run's attempts after the seed.
    pub fn outcomes(&self, run: &str) -> Vec<String> {
        let outcome = |attempt: &Value| text(&attempt["outcome"]).to_owned();
        self.attempts(run)[1..].iter().map(outcome).collect()
    }

    /// The compilers and candidates of this desk that are still alive.
    pub fn processes(&self) -> Vec<String> {
        let mark = self.path("tmp").display().to_string();
        let describe = |process: fs::DirEntry| {
            let command = fs::read(process.path().join("cmdline")).ok()?;
            Some(String::from_utf8_lossy(&command).into_owned())
        };
        let processes = fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .filter_map(describe);
        processes
            .filter(|command| command.contains(&mark))
            .collect()
    }

    /// Every file under a folder.
    pub fn files(&self, folder: impl AsRef<Path>) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path(folder)).unwrap().flatten();
        let expand = |path: PathBuf| {
            if path.is_dir() {
                self.files(path)
            } else {
                vec![path]
            }
        };
        entries.flat_map(|entry| expand(entry.path())).collect()
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Ran {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(self) -> Ran {
        self.exits(0, "")
    }

    /// Checks the exit status, and that stderr has these words.
    #[track_caller]
    pub fn exits(self, code: i32, words: &str) -> Ran {
        let Ran { stdout, stderr, .. } = &self;
        assert_eq!(self.code, code, "{stderr}\n{stdout}");
        assert!(stderr.contains(words), "no {words:?} in:\n{stderr}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect(&self.stderr)
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        Ran {
            code: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

/// Sends a signal, and waits for the end.
pub fn stop(child: Child, signal: rustix::process::Signal) -> Ran {
    rustix::process::kill_process(rustix::process::Pid::from_child(&child), signal).unwrap();
    child.wait_with_output().unwrap().into()
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(
            started.elapsed() < Duration::from_secs(120),
            "waited in vain"
        );
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[track_caller]
pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// A matrix in JSON, as rows of 0/1.
pub fn rows(matrix: &Value) -> String {
    items(matrix)
        .iter()
        .flat_map(|row| [text(row), "\n"])
        .collect()
}

/// A block that runs `body`, in which `g` starts empty.
pub fn block(body: &str) -> String {
    format!(
        "fn construct_graphs() -> (Matrix, Matrix) {{\n    let mut g = Matrix::zeros(M, N);\n    {body}\n    (g, g)\n}}\n"
    )
}

/// A valid block with this many ones, up to 2N, whose code differs for each `variant`.
pub fn block_with(ones: usize, variant: usize) -> String {
    block(&format!(
        "for k in 0..{ones} {{ g.set(k / N, k % N, true); }}\n    let _variant = {variant};"
    ))
}

/// Runs the parts of a benchmark that the command line names, or all of them.
pub fn run_parts(parts: &[(&str, fn())]) {
    let named: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let chosen = parts
        .iter()
        .filter(|(name, _)| named.is_empty() || named.iter().any(|word| word == name));
    chosen.for_each(|(_, part)| part());
}

/// Does `work` where these system calls fail, as they do for the processes that it starts.
pub fn with_failing_calls(calls: &[i64], errno: i32, work: impl FnOnce() + Send) {
    use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};
    let rules = calls.iter().map(|&call| (call, Vec::new())).collect();
    let (failure, arch) = (SeccompAction::Errno(errno as u32), std::env::consts::ARCH);
    let filter = SeccompFilter::new(
        rules,
        SeccompAction::Allow,
        failure,
        arch.try_into().unwrap(),
    );
    Desk::new().compile_dsl();
    // The filter holds for one thread and its children.
    let filtered = || {
        seccompiler::apply_filter(&BpfProgram::try_from(filter.unwrap()).unwrap()).unwrap();
        work();
    };
    std::thread::scope(|scope| scope.spawn(filtered).join().unwrap());
}
