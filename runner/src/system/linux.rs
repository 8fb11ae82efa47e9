//! Linux, where children are confined by Landlock and seccomp.

mod files;
mod syscalls;

use std::error::Error;
use std::io;
use std::path::{Path, PathBuf};

use rustix::fs::{StatVfsMountFlags, statvfs};
use rustix::process::{Signal, set_parent_process_death_signal};

use crate::sandbox::role::Role;
pub(crate) use files::landlock_version;

/// Whether a child's memory and stack can be limited.
pub(crate) const LIMITS_MEMORY: bool = true;

/// The lists of folders with which an environment module sets up a C toolchain.
pub(crate) const TOOLCHAIN_VARIABLES: &[&str] = &[
    "LD_LIBRARY_PATH",
    "LIBRARY_PATH",
    "COMPILER_PATH",
    "GCC_EXEC_PREFIX",
];

/// Where a user gets a linker.
pub(crate) const INSTALL_LINKER: &str =
    "Install a C compiler, such as Debian's build-essential or Fedora's gcc";

/// This program, even if its file has been replaced since it started.
pub(crate) fn this_program() -> PathBuf {
    "/proc/self/exe".into()
}

pub(crate) fn die_with_parent() -> io::Result<()> {
    Ok(set_parent_process_death_signal(Some(Signal::KILL))?)
}

/// Confines this process for good.
pub(crate) fn confine(
    role: &Role,
    target: &Path,
    landlock_version: u8,
) -> Result<(), Box<dyn Error>> {
    files::confine(role, target, landlock_version)?;
    syscalls::confine(role).map_err(|cause| format!("seccomp failed: {cause}").into())
}

pub(crate) fn why_unconfined(cause: &str) -> String {
    format!(
        "this kernel cannot confine candidates ({cause}). That needs seccomp and Landlock, which came \
         with Linux 5.13 and must be listed in /sys/kernel/security/lsm. RHEL 8 and early RHEL 9 \
         lack it, and a container may block it. Use another machine, or have `landlock` added to the \
         kernel's `lsm=` option"
    )
}

pub(crate) fn is_noexec(folder: &Path) -> bool {
    statvfs(folder).is_ok_and(|disk| disk.f_flag.contains(StatVfsMountFlags::NOEXEC))
}

pub(crate) fn hostname() -> String {
    let name = std::fs::read_to_string("/proc/sys/kernel/hostname");
    name.unwrap_or_default().trim().to_owned()
}
