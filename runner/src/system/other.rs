//! macOS, and any other Unix on which children cannot be confined.

use std::error::Error;
use std::io;
use std::path::{Path, PathBuf};

use crate::sandbox::role::Role;

/// macOS refuses a limit below the address space that every process starts with.
pub(crate) const LIMITS_MEMORY: bool = false;

/// The folders with which a user chooses among C toolchains.
pub(crate) const TOOLCHAIN_VARIABLES: &[&str] = &["LIBRARY_PATH", "SDKROOT", "DEVELOPER_DIR"];

pub(crate) const INSTALL_LINKER: &str = "On a Mac, run `xcode-select --install`";

pub(crate) fn this_program() -> PathBuf {
    std::env::current_exe().unwrap_or_else(|_| "evolve".into())
}

/// No signal does that here. An orphan ends at its limit on CPU time.
pub(crate) fn die_with_parent() -> io::Result<()> {
    Ok(())
}

pub(crate) fn landlock_version() -> u8 {
    0
}

pub(crate) fn confine(_: &Role, _: &Path, _: u8) -> Result<(), Box<dyn Error>> {
    Err("this system has no Landlock".into())
}

pub(crate) fn why_unconfined(_: &str) -> String {
    "candidates can be confined only on Linux, on x86-64, AArch64 or RISC-V 64. A virtual machine can provide that".to_owned()
}

/// The mount's flags are not portable, so the temporary folder is always used.
pub(crate) fn is_noexec(_: &Path) -> bool {
    false
}

/// Only a folder that stands in for a `noexec` one is named after its host.
pub(crate) fn hostname() -> String {
    String::new()
}
