//! What `sweep --slurm` and `prove --slurm` share: the flags, and waiting for a job.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::{Duration, Instant};

use evolve_support::error::{Error, Result};
use serde::Serialize;

use super::context::{self, Context};
use super::status::Status;
use super::terminal::note;
use crate::run::stop::{End, Stop};
use crate::sweep::array::{Submission, TaskEnd};
use crate::sweep::job::Job;

#[derive(clap::Args)]
#[command(next_help_heading = "Slurm")]
pub struct SlurmArgs {
    /// Submit the work as an array of this many tasks, each with --jobs cores (1 by default)
    #[arg(long, value_name = "TASKS")]
    slurm: Option<NonZeroUsize>,
    /// The partition to submit to
    #[arg(long, requires = "slurm", value_name = "NAME")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, requires = "slurm", value_name = "NAME")]
    account: Option<String>,
    /// Any other option for sbatch, like --sbatch=--mem=8G; repeat it for more
    #[arg(
        long,
        requires = "slurm",
        value_name = "OPTION",
        allow_hyphen_values = true
    )]
    sbatch: Vec<String>,
    /// Print the batch script, and submit nothing
    #[arg(long, requires = "slurm")]
    pub dry_run: bool,
    /// Submit and return. The same command without this flag waits for the job
    #[arg(long, requires = "slurm", conflicts_with = "dry_run")]
    detach: bool,
}

impl SlurmArgs {
    pub fn is_requested(&self) -> bool {
        self.slurm.is_some()
    }

    pub fn submission(&self, jobs: Option<usize>) -> Submission {
        let named = [("partition", &self.partition), ("account", &self.account)];
        let named = named
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        Submission {
            tasks: self.slurm.map_or(1, NonZeroUsize::get),
            options: named.chain(self.sbatch.iter().cloned()).collect(),
            jobs,
        }
    }

    /// Submits a job with the arguments for `sbatch` that `prepare` gives, unless the folder's last
    /// is still going. While it waits, it passes the number of tasks left to `show`.
    pub async fn run(
        &self,
        context: &Context,
        folder: &Path,
        prepare: impl FnOnce() -> Result<Vec<std::ffi::OsString>>,
        show: impl FnMut(usize),
    ) -> Result<Waited> {
        // Only Ctrl-C cancels. The job outlives a closed terminal.
        let interrupt = context::catch([tokio::signal::unix::SignalKind::interrupt()])?;
        let job = match Job::still_going(folder).await? {
            Some(job) => {
                note(&format!(
                    "Slurm job {} is still going, with the settings that it was given.",
                    job.id
                ));
                job
            }
            None => {
                let job = Job::submit(folder, &prepare()?).await?;
                note(&format!(
                    "Submitted Slurm job {}. Its logs go to {}",
                    job.id,
                    folder.join("slurm").display()
                ));
                job
            }
        };
        if self.detach {
            context.print(&Submitted::Job(&job.id), &job.id)?;
            return Ok(Waited::Detached);
        }
        if let Some(waited) = interrupt.run_until_cancelled(wait(&job, show)).await {
            return waited.map(|()| Waited::Ended);
        }
        job.cancel().await?;
        note(&format!("Cancelled Slurm job {}.", job.id));
        Ok(Waited::Cancelled)
    }
}

pub enum Waited {
    Detached,
    Cancelled,
    Ended,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Submitted<'a> {
    Script(&'a str),
    Job(&'a str),
}

pub fn print_script(context: &Context, script: &str) -> Result<Status> {
    context.print(&Submitted::Script(script), script)
}

async fn wait(job: &Job, mut show: impl FnMut(usize)) -> Result<()> {
    /// A busy controller sometimes fails to answer.
    const PATIENCE: u32 = 10;
    let (mut pause, mut failures) = (Duration::from_secs(1), 0);
    loop {
        let started = Instant::now();
        match job.tasks_left().await {
            Ok(0) => return Ok(()),
            Ok(left) => {
                failures = 0;
                show(left);
            }
            Err(error) if failures == PATIENCE => return Err(error),
            Err(_) => failures += 1,
        }
        // A login node is shared, so a large sweep is looked at less often.
        tokio::time::sleep(pause.max(started.elapsed() * 20)).await;
        pause = pause.mul_f64(1.05).min(Duration::from_secs(30));
    }
}

/// The worst way in which any task ended.
pub fn outcome(folder: &Path, reported: Vec<Option<TaskEnd>>) -> Result<End> {
    let mut ends = Vec::new();
    if reported.iter().all(Option::is_none) {
        let logs = folder.join("slurm");
        return Err(Error::Environment(format!(
            "every task was killed or could not start; see the logs in {}",
            logs.display()
        )));
    }
    for (index, end) in reported.into_iter().enumerate() {
        match end {
            Some(TaskEnd::Failed(cause)) => {
                return Err(Error::Environment(format!("task {index} failed: {cause}")));
            }
            Some(TaskEnd::Stopped(end)) if end.stop != Stop::Interrupted => ends.push(end),
            _ => {
                note(&format!(
                    "warning: task {index} was cancelled or killed; what it had recorded is safe"
                ));
                ends.push(Stop::Time.into());
            }
        }
    }
    let worst_first = [
        Stop::ModelUnavailable,
        Stop::Budget,
        Stop::Time,
        Stop::Iterations,
        Stop::Schedule,
        Stop::Target,
    ];
    let worst = worst_first
        .iter()
        .find_map(|&stop| ends.iter().find(|end| end.stop == stop));
    Ok(worst.cloned().unwrap_or(Stop::UpperBound.into()))
}

/// Does a task's work, and notes how that ended.
pub async fn as_task(
    folder: &Path,
    index: usize,
    work: impl Future<Output = Result<End>>,
) -> Result<Status> {
    note(&format!(
        "Task {index} on {}",
        std::env::var("SLURMD_NODENAME").unwrap_or_default()
    ));
    let ended = work.await;
    let end = match &ended {
        Ok(end) => TaskEnd::Stopped(end.clone()),
        Err(Error::Interrupted) => TaskEnd::Stopped(Stop::Interrupted.into()),
        Err(error) => TaskEnd::Failed(error.to_string()),
    };
    end.write(folder, index)?;
    ended.map(|end| end.stop.into())
}
