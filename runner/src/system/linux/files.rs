//! Which files a child may touch, enforced by Landlock.

use std::error::Error;
use std::path::Path;

use landlock::{
    ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetStatus, Scope,
    path_beneath_rules,
};

use crate::sandbox::role::Role;

/// What starting a dynamically linked program takes.
const LIBRARIES: &[&str] = &[
    "/lib",
    "/lib64",
    "/usr/lib",
    "/usr/lib64",
    "/etc/ld.so.cache",
    "/gnu/store",
    "/nix/store",
];

/// What a C toolchain takes besides.
const TOOLS: &[&str] = &[
    "/bin",
    "/usr",
    "/etc/ld.so.conf",
    "/etc/ld.so.conf.d",
    "/dev/urandom",
];

/// The version of Landlock to use: the kernel's, or an older one that the user names. 0 is none.
pub(crate) fn landlock_version() -> u8 {
    const NEWEST: i64 = 6;
    const ASK_VERSION: u32 = 1;
    // SAFETY: with this flag the call takes no ruleset, and only returns a number.
    let kernels = unsafe {
        libc::syscall(
            libc::SYS_landlock_create_ruleset,
            std::ptr::null::<u8>(),
            0_usize,
            ASK_VERSION,
        )
    };
    let named = std::env::var("EVOLVE_LANDLOCK_ABI")
        .ok()
        .and_then(|text| text.parse().ok());
    (kernels.clamp(0, NEWEST) as u8).min(named.unwrap_or(u8::MAX))
}

pub(super) fn confine(role: &Role, target: &Path, version: u8) -> Result<(), Box<dyn Error>> {
    if version == 0 {
        return Err("it has no Landlock, or that is turned off".into());
    }
    let abi = ABI::from(i32::from(version));
    let paths = |names: &'static [&str]| names.iter().map(Path::new);
    let (mut read, mut write) = (vec![target], vec![]);
    match role {
        Role::Probe | Role::Load { .. } => {}
        Role::Execute { readable } => {
            read.extend(paths(LIBRARIES));
            read.extend(readable.iter().map(|path| path.as_path()));
        }
        Role::Compile { readable } => {
            read.extend(paths(LIBRARIES).chain(paths(TOOLS)));
            read.extend(readable.iter().map(|path| path.as_path()));
            write.extend(paths(&[".", "/dev/null"]));
        }
    }
    // An older kernel enforces the rights that it knows, and seccomp covers the rest.
    let mut ruleset = Ruleset::default().handle_access(AccessFs::from_all(abi))?;
    if !Scope::from_all(abi).is_empty() {
        ruleset = ruleset.scope(Scope::from_all(abi))?;
    }
    let status = ruleset
        .create()?
        .add_rules(path_beneath_rules(read, AccessFs::from_read(abi)))?
        .add_rules(path_beneath_rules(write, AccessFs::from_all(abi)))?
        .restrict_self()?;
    match status.ruleset {
        RulesetStatus::NotEnforced => Err("Landlock is not available".into()),
        _ => Ok(()),
    }
}
