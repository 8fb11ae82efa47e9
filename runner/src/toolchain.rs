//! Finding the compiler and the linker.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use crate::error::Error;
use crate::system::{INSTALL_LINKER, TOOLCHAIN_VARIABLES};

/// The DSL's own minimum.
const OLDEST: &str = env!("CARGO_PKG_RUST_VERSION");

/// Programs that pose as `cc` to cache or distribute compilation. They do nothing for linking, and
/// need files and servers that a confined compiler lacks.
const WRAPPERS: [&str; 5] = ["ccache", "sccache", "buildcache", "distcc", "icecc"];

pub(crate) struct Toolchain {
    /// The real compiler, not rustup's proxy, which would need the user's environment.
    pub rustc: PathBuf,
    pub linker: PathBuf,
    /// The standard library as a shared object. Linking against it saves an eighth of a build.
    /// A `.dylib` is not used, since a candidate would need its path to find it.
    pub shared_std: Option<PathBuf>,
    /// Flags that make a candidate quick to build here.
    pub quick_flags: Vec<&'static str>,
    /// Where the linker looks for its own tools.
    pub search_path: OsString,
    /// Those of [`TOOLCHAIN_VARIABLES`] that are set.
    pub variables: Vec<(&'static str, OsString)>,
    /// The folders that the two are installed in, or may need.
    pub homes: Vec<PathBuf>,
    /// The compiler's version and this CPU's features.
    pub identity: String,
    /// The compiler and the linker, each with the time at which its file was last written.
    written: [(PathBuf, Option<SystemTime>); 2],
}

impl Toolchain {
    pub fn find() -> Result<Toolchain, Error> {
        let named = std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
        let named = which::which(&named).map_err(|_| {
            Error::Toolchain(format!(
                "`{}` was not found, and every candidate is compiled with it. Install Rust from \
                 https://rustup.rs, or set RUSTC to the compiler's path",
                named.display()
            ))
        })?;
        let version = ask(&named, &["-vV"])?;
        check_version(&version)?;
        let facts = ask(
            &named,
            &[
                "--print=sysroot",
                "--print=target-libdir",
                "--print=cfg",
                "-Ctarget-cpu=native",
            ],
        )?;
        let mut facts = facts.splitn(3, '\n');
        let [sysroot, libraries, features] = [(); 3].map(|()| facts.next().unwrap_or_default());
        let own = Path::new(sysroot).join("bin/rustc");

        let linker = installed(&["cc", "gcc", "clang"]).next().ok_or_else(|| {
            Error::Toolchain(format!("no linker was found: rustc needs `cc`, `gcc` or `clang` on the PATH. {INSTALL_LINKER}"))
        })?;
        // A module may have its own binutils, and a script may call the real compiler.
        let tools = installed(&["ld", "cc", "gcc"]);
        let tools = Vec::from_iter([linker.clone()].into_iter().chain(tools));
        let folders = tools
            .iter()
            .filter_map(|tool| tool.parent())
            .chain(["/usr/bin", "/bin"].map(Path::new));
        let variables = Vec::from_iter(
            TOOLCHAIN_VARIABLES
                .iter()
                .copied()
                .filter_map(|name| Some((name, std::env::var_os(name)?))),
        );
        let extra = std::env::var_os("EVOLVE_TOOLCHAIN_PATH");
        let listed = variables
            .iter()
            .map(|(_, list)| list)
            .chain(&extra)
            .flat_map(std::env::split_paths);
        let real_tools = Vec::from_iter(tools.iter().filter_map(|tool| tool.canonicalize().ok()));
        let installations = real_tools
            .iter()
            .filter_map(|tool| Some(tool.parent()?.parent()?.to_owned()));
        let mut homes = Vec::from_iter(
            installations
                .chain(listed)
                .filter(|folder| is_narrow(folder)),
        );
        homes.extend(real_tools.into_iter().chain([sysroot.into()]));
        homes.retain(|path| path.to_str().is_some());
        let rustc = if own.is_file() { own } else { named };
        Ok(Toolchain {
            written: [&rustc, &linker].map(|tool| (tool.clone(), last_written(tool))),
            rustc,
            search_path: std::env::join_paths(folders).unwrap_or_default(),
            variables,
            homes,
            linker,
            quick_flags: quick_flags(Path::new(libraries), features),
            shared_std: shared_std(Path::new(libraries)),
            identity: version + features,
        })
    }

    /// The compiler or the linker, if its file has been replaced or removed since it was found.
    pub fn changed_tool(&self) -> Option<&Path> {
        let changed = self
            .written
            .iter()
            .find(|(tool, then)| last_written(tool) != *then);
        changed.map(|(tool, _)| tool.as_path())
    }
}

fn last_written(tool: &Path) -> Option<SystemTime> {
    tool.metadata().ok()?.modified().ok()
}

/// The programs on the PATH that have these names, leaving out the [`WRAPPERS`].
fn installed(names: &[&str]) -> impl Iterator<Item = PathBuf> {
    let is_wrapper = |tool: &PathBuf| {
        (tool.canonicalize()).is_ok_and(|real| WRAPPERS.iter().any(|name| real.ends_with(name)))
    };
    let all = names.iter().flat_map(which::which_all).flatten();
    all.filter(move |tool| !is_wrapper(tool))
}

fn quick_flags(libraries: &Path, features: &str) -> Vec<&'static str> {
    // LLVM asks the CPU about `native` many times over, which is slow in a virtual machine. The hot
    // code is in the DSL, so a block's own code loses little at a fixed level.
    let has = |feature| features.contains(&format!("target_feature=\"{feature}\""));
    let is_v3 = ["avx2", "bmi1", "bmi2", "f16c", "fma", "lzcnt", "movbe"]
        .into_iter()
        .all(has);
    let cpu = if is_v3 {
        "-Ctarget-cpu=x86-64-v3"
    } else {
        "-Ctarget-cpu=native"
    };
    // On this target rustc links with its own lld, whose threads only cost time on so small a file.
    let uses_lld = libraries.ends_with("x86_64-unknown-linux-gnu/lib")
        && libraries.with_file_name("bin/gcc-ld/ld.lld").exists();
    [cpu]
        .into_iter()
        .chain(uses_lld.then_some("-Clink-arg=-Wl,--threads=1"))
        .collect()
}

fn shared_std(folder: &Path) -> Option<PathBuf> {
    let is_std = |name: &String| name.starts_with("libstd-") && name.ends_with(".so");
    let names = std::fs::read_dir(folder)
        .ok()?
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok());
    let [only]: [String; 1] = Vec::from_iter(names.filter(is_std)).try_into().ok()?;
    Some(folder.join(only))
}

/// Whether the compiler may read a folder without taking in the user's own files.
fn is_narrow(folder: &Path) -> bool {
    let own = [dirs::home_dir(), std::env::current_dir().ok()];
    folder.is_absolute() && !own.iter().flatten().any(|own| own.starts_with(folder))
}

fn ask(rustc: &Path, arguments: &[&str]) -> Result<String, Error> {
    // Away from the working folder, where a rust-toolchain.toml may name another compiler.
    let output = Command::new(rustc)
        .args(arguments)
        .current_dir("/")
        .output();
    let said = match output {
        Ok(output) if output.status.success() => {
            return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
        }
        Ok(output) => String::from_utf8_lossy(&output.stderr).into_owned(),
        Err(error) => error.to_string(),
    };
    Err(Error::Toolchain(format!(
        "{} does not work; `rustup default stable` may mend it. It said: {}",
        rustc.display(),
        said.trim()
    )))
}

fn check_version(description: &str) -> Result<(), Error> {
    let numbers = |version: &str| -> Vec<u32> {
        version
            .split('.')
            .map_while(|part| part.parse().ok())
            .collect()
    };
    let found = description.split_whitespace().nth(1).unwrap_or("unknown");
    if numbers(found) < numbers(OLDEST) {
        return Err(Error::Toolchain(format!(
            "rustc {found} is too old: candidates need {OLDEST} or later. Run `rustup update`"
        )));
    }
    Ok(())
}
