//! Which files a child may touch, enforced by Landlock.

use std::error::Error;
use std::path::Path;

use landlock::{
    ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetStatus, Scope,
    path_beneath_rules,
};

use super::role::Role;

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

pub(super) fn confine(role: &Role, target: &Path) -> Result<(), Box<dyn Error>> {
    let abi = ABI::V6;
    let paths = |names: &'static [&str]| names.iter().map(Path::new);
    let (mut read, mut write) = (vec![target], vec![]);
    match role {
        Role::Probe | Role::Load { .. } => {}
        Role::Execute => read.extend(paths(LIBRARIES)),
        Role::Compile { readable } => {
            read.extend(paths(LIBRARIES).chain(paths(TOOLS)));
            read.extend(readable.iter().map(|path| path.as_path()));
            write.extend(paths(&[".", "/dev/null"]));
        }
    }
    // An older kernel enforces the rights that it knows, and seccomp covers the rest.
    let status = Ruleset::default()
        .handle_access(AccessFs::from_all(abi))?
        .scope(Scope::from_all(abi))?
        .create()?
        .add_rules(path_beneath_rules(read, AccessFs::from_read(abi)))?
        .add_rules(path_beneath_rules(write, AccessFs::from_all(abi)))?
        .restrict_self()?;
    match status.ruleset {
        RulesetStatus::NotEnforced => Err("Landlock is not available".into()),
        _ => Ok(()),
    }
}
