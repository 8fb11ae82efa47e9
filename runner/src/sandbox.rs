//! Children that confine themselves.
//!
//! The runner starts the current program again with a [`Task`]. That fresh, single-threaded
//! process sets its own limits, and only then loads a candidate or becomes the compiler.

pub(crate) mod role;

use std::convert::Infallible;
use std::error::Error;
use std::ffi::OsString;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{self, Command, Stdio};

use rustix::process::{self as unix, Resource, Rlimit};
use serde::{Deserialize, Serialize};

use crate::{loader, system};
pub(crate) use role::Role;

const CHILD_FLAG: &str = "--evolve-runner-child";

/// The first byte on the channel. Whatever goes wrong before it is not the candidate's doing.
pub(crate) const READY: u8 = b'R';

/// Whether children are confined by Landlock and seccomp. Limits on resources apply either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Confinement {
    /// Refuse to work on a system that cannot.
    Required,
    /// Candidates get the user's own access.
    Off,
}

/// What a child is to do.
#[derive(Serialize, Deserialize)]
pub(crate) struct Task {
    pub role: Role,
    pub confinement: Confinement,
    pub landlock_version: u8,
    pub memory_bytes: u64,
    pub cpu_seconds: u64,
}

impl Task {
    /// The command for a child that works on `target` in `folder`, with no variable but the
    /// one that tells where a toolchain from a module has its libraries.
    pub fn command(&self, folder: &Path, target: &Path) -> Command {
        let task = serde_json::to_string(self).expect("the toolchain's paths are UTF-8");
        let mut command = Command::new(system::this_program());
        command.args([CHILD_FLAG, &process::id().to_string(), &task]);
        command.arg(target).env_clear().current_dir(folder);
        command.envs(std::env::var_os("LD_LIBRARY_PATH").map(|paths| ("LD_LIBRARY_PATH", paths)));
        command
    }
}

/// If the runner started this process, does its task and exits. Call it first in `main`.
pub fn serve_if_child() {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    if let [flag, parent, task, target, rest @ ..] = &arguments[..]
        && flag == CHILD_FLAG
    {
        let Err(error) = serve(parent, task, Path::new(target), rest);
        // The dynamic loader's own words, such as running out of memory, are in the cause.
        match error.source() {
            Some(cause) => eprintln!("{error}: {cause}"),
            None => eprintln!("{error}"),
        }
        process::exit(1);
    }
}

fn serve(
    parent: &OsString,
    task: &OsString,
    target: &Path,
    arguments: &[OsString],
) -> Result<Infallible, Box<dyn Error>> {
    let task: Task = serde_json::from_slice(task.as_encoded_bytes())?;
    system::die_with_parent()?;
    if *parent != *std::os::unix::process::parent_id().to_string() {
        return Err("the parent has gone".into());
    }
    limit_resources(&task)?;
    if let Role::Load { job, .. } = &task.role {
        job.set_timer();
        // SAFETY: this process has one thread. Its own libraries are loaded by now.
        unsafe { std::env::remove_var("LD_LIBRARY_PATH") };
    }
    let mut channel = loader::channel()?;
    if let Role::Load {
        shared_std: Some(library),
        ..
    } = &task.role
    {
        loader::preload(library)?;
    }
    if task.confinement == Confinement::Required {
        system::confine(&task.role, target, task.landlock_version)?;
    }
    channel.write_all(&[READY])?;
    match task.role {
        Role::Probe => process::exit(0),
        Role::Load { job, .. } => {
            channel.write_all(&loader::call(target, &job)?)?;
            // SAFETY: `_exit` has no preconditions. It skips the candidate's exit handlers.
            unsafe { libc::_exit(0) }
        }
        Role::Compile { .. } | Role::Execute { .. } => {
            let mut command = Command::new(target);
            Err(command
                .args(arguments)
                .stdin(Stdio::inherit())
                .exec()
                .into())
        }
    }
}

fn limit_resources(task: &Task) -> rustix::io::Result<()> {
    // The compiler's threads reserve far more address space than they use.
    let (memory, file_bytes) = match task.role {
        Role::Compile { .. } => (Resource::Data, 256 << 20),
        _ => (Resource::As, 0),
    };
    let mut limits = vec![
        (Resource::Fsize, file_bytes),
        (Resource::Cpu, task.cpu_seconds),
        (Resource::Core, 0),
    ];
    if system::LIMITS_MEMORY {
        limits.extend([(memory, task.memory_bytes), (Resource::Stack, 8 << 20)]);
    }
    for (resource, wanted) in limits {
        let ceiling = unix::getrlimit(resource).maximum;
        let current = Some(ceiling.map_or(wanted, |ceiling| ceiling.min(wanted)));
        let maximum = current;
        unix::setrlimit(resource, Rlimit { current, maximum })?;
    }
    Ok(())
}
