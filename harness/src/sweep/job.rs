//! A job in Slurm's queue, through `sbatch`, `squeue` and `scancel`. Not every site has `sacct`.

use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use evolve_support::error::{Error, Io, Result};
use evolve_support::files;
use tokio::process::Command;

/// Stands for the job's number until `sbatch` has told it.
const SUBMITTING: &str = "submitting";
/// Holds the folder that the job was submitted for, which a copy of the sweep is not.
const JOB_FOLDER: &str = "slurm/job-folder";

pub struct Job {
    pub id: String,
    cluster: Option<String>,
    /// The user who submitted it.
    owner: u32,
}

impl Job {
    /// It holds `NUMBER` or `NUMBER;CLUSTER`, as `sbatch` prints them.
    pub fn file(folder: &Path) -> PathBuf {
        folder.join("slurm/job-id")
    }

    pub async fn submit(folder: &Path, arguments: &[OsString]) -> Result<Job> {
        let (file, real) = (Job::file(folder), folder.canonicalize().reading(folder)?);
        files::replace(&folder.join(JOB_FOLDER), real.display().to_string())?;
        files::replace(&file, SUBMITTING)?;
        let mut sbatch = Command::new("sbatch");
        sbatch
            .env_remove("SBATCH_WAIT")
            // These describe the job that we are inside, if any, and would pass to the new one.
            .env_remove("SLURM_CPUS_PER_TASK")
            .env_remove("SLURM_TRES_PER_TASK")
            .arg("--parsable")
            .args(arguments);
        let printed = call(&mut sbatch)
            .await
            .inspect_err(|_| drop(fs::remove_file(&file)))?;
        // A site's wrapper may print other lines.
        let line = printed
            .lines()
            .map(str::trim)
            .rfind(|line| number_of(line).is_some());
        files::replace(&file, line.unwrap_or(SUBMITTING))?;
        Job::read(&file)
    }

    /// The last job that was submitted for this folder.
    pub fn last(folder: &Path) -> Result<Option<Job>> {
        let file = Job::file(folder);
        let original = fs::read_to_string(folder.join(JOB_FOLDER))
            .ok()
            .and_then(|path| fs::metadata(path).ok());
        let is_copy = original
            .zip(fs::metadata(folder).ok())
            .is_some_and(|(a, b)| (a.dev(), a.ino()) != (b.dev(), b.ino()));
        (file.exists() && !is_copy)
            .then(|| Job::read(&file))
            .transpose()
    }

    fn read(file: &Path) -> Result<Job> {
        let text = fs::read_to_string(file).reading(file)?;
        let id = number_of(text.trim()).ok_or_else(|| Error::Environment(format!(
            "a Slurm job may have been submitted, but its number is unknown. If squeue shows none for this folder, delete {}",
            file.display()
        )))?;
        Ok(Job {
            id: id.to_owned(),
            cluster: text.trim().split_once(';').map(|(_, name)| name.to_owned()),
            owner: fs::metadata(file).reading(file)?.uid(),
        })
    }

    /// The folder's last job, if any of its tasks is still in the queue.
    pub async fn still_going(folder: &Path) -> Result<Option<Job>> {
        Ok(match Job::last(folder)? {
            Some(job) if job.tasks_left().await? > 0 => Some(job),
            _ => None,
        })
    }

    pub async fn tasks_left(&self) -> Result<usize> {
        // Asking for a job by its number is an error once Slurm has forgotten it.
        let mut squeue = self.command("squeue");
        let me = rustix::process::getuid().as_raw();
        squeue.arg(format!("--user={me},{}", self.owner));
        // `--all` takes in hidden partitions.
        let queue = call(squeue.args(["--all", "--noheader", "--array", "--format=%F"])).await?;
        Ok(queue.lines().filter(|line| line.trim() == self.id).count())
    }

    pub async fn cancel(&self) -> Result<()> {
        call(self.command("scancel").arg(&self.id)).await.map(drop)
    }

    /// A command for this job's cluster, without the user's own filters.
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars_os() {
            let filters = ["SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS"];
            if filters
                .iter()
                .any(|filter| name.to_string_lossy().starts_with(filter))
            {
                command.env_remove(name);
            }
        }
        command.args(self.cluster.iter().map(|name| format!("--clusters={name}")));
        command
    }
}

fn number_of(line: &str) -> Option<&str> {
    line.split(';')
        .next()
        .filter(|id| id.parse::<u64>().is_ok())
}

async fn call(command: &mut Command) -> Result<String> {
    let name = command.as_std().get_program().display().to_string();
    // In a group of its own, so that Ctrl-C cannot kill it between submitting and telling us.
    let output = command.stdin(Stdio::null()).process_group(0).output().await;
    let output = output.map_err(|cause| {
        Error::Environment(format!(
            "cannot run {name} ({cause}); is this a Slurm login node?"
        ))
    })?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false => Err(Error::Environment(format!(
            "{name} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))),
    }
}
