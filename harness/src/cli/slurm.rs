//! `evolve sweep --slurm`: submitting a sweep, waiting for it, and being one of its tasks.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::context::{self, Context};
use super::options::{self, Local};
use super::progress::ProgressLine;
use super::status::Status;
use super::sweep_progress;
use super::terminal::{self, note};
use crate::mutate::model::ModelCommand;
use crate::mutate::registry;
use crate::publish::report::Reporter;
use crate::run::stop::{End, Stop};
use crate::support::error::{Error, Io, Result, refuse};
use crate::support::files::quoted;
use crate::support::text::count;
use crate::sweep::job::Job;
use crate::sweep::manifest::Manifest;
use crate::sweep::plan::Plan;
use crate::sweep::queue::CellQueue;
use crate::sweep::slurm::{self, Batch, Submission, TaskEnd};

#[derive(clap::Args)]
#[command(next_help_heading = "Slurm")]
pub struct SlurmArgs {
    /// Submit the sweep as an array of this many tasks, each with --jobs cores (1 by default)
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
}

#[derive(clap::Args)]
pub struct TaskArgs {
    folder: PathBuf,
    index: usize,
    #[arg(long)]
    jobs: NonZeroUsize,
    #[arg(long)]
    model_command: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Submitted<'a> {
    Script(&'a str),
    Job(&'a str),
}

/// Submits the sweep unless its job is still going, and waits. `None` if it does not wait.
pub(super) async fn sweep(
    context: &Context,
    folder: &Path,
    (plan, manifest): (&Plan, &Manifest),
    args: &SlurmArgs,
    local: &Local,
    reporter: &mut Reporter,
) -> Result<Option<End>> {
    let named = [("partition", &args.partition), ("account", &args.account)];
    let named = named
        .into_iter()
        .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
    let submission = Submission {
        tasks: args.slurm.map_or(1, NonZeroUsize::get),
        options: named.chain(args.sbatch.iter().cloned()).collect(),
        jobs: local.jobs,
        task_flags: task_flags(context, local)?,
    };
    let print_submitted = |value: Submitted, text: &str| {
        if context.json {
            terminal::print_json(&value)
        } else {
            terminal::print(text)
        }
        .map(|_| None)
    };
    let prepare = || {
        let batch = Batch::new(folder, plan, &submission)?;
        (batch.warning.iter()).for_each(|warning| note(&format!("warning: {warning}")));
        Ok::<_, Error>(batch)
    };
    if args.dry_run {
        refuse_if_going(folder).await?;
        let script = prepare()?.script;
        return print_submitted(Submitted::Script(&script), &script);
    }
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
            // A missing key should show here, and not in every task's log.
            registry::connect(
                &plan.settings,
                local.command.as_ref(),
                Default::default(),
                &terminal::notifier(),
            )?;
            let batch = prepare()?;
            let mut whole = plan.settings.clone();
            whole.network.requests = Some(batch.requests());
            options::announce(&whole)?;
            manifest.write(folder)?;
            let job = Job::submit(folder, &batch.write(folder)?).await?;
            note(&format!(
                "Submitted Slurm job {}. Its logs go to {}",
                job.id,
                folder.join("slurm").display()
            ));
            job
        }
    };
    if args.detach {
        return print_submitted(Submitted::Job(&job.id), &job.id);
    }
    if interrupt
        .run_until_cancelled(wait(&job, folder, plan, reporter))
        .await
        .transpose()?
        .is_none()
    {
        job.cancel().await?;
        note(&format!("Cancelled Slurm job {}.", job.id));
        return Ok(Some(Stop::Interrupted.into()));
    }
    outcome(folder).map(Some)
}

/// What a task must get on its command line, since it is not to trust a file for it.
fn task_flags(context: &Context, local: &Local) -> Result<Vec<String>> {
    let mut flags = Vec::from_iter(context.unconfined.then(|| "--unconfined".to_owned()));
    if let Some(ModelCommand(command)) = &local.command {
        let here = std::env::current_dir().reading(Path::new("."))?;
        flags.push(format!(
            "--model-command=cd {} || exit\n{command}",
            quoted(here)
        ));
    }
    Ok(flags)
}

async fn wait(job: &Job, folder: &Path, plan: &Plan, reporter: &mut Reporter) -> Result<()> {
    /// A busy controller sometimes fails to answer.
    const PATIENCE: u32 = 10;
    let (mut progress, mut pause, mut failures) =
        (ProgressLine::start(), Duration::from_secs(1), 0);
    loop {
        let started = Instant::now();
        match job.tasks_left().await {
            Ok(0) => return Ok(()),
            Ok(left) => {
                failures = 0;
                let suffix = format!(" · {} left", count(left as u64, "task"));
                // A store that is being written on another node may not be readable just now.
                if let Ok(queue) = CellQueue::whole(folder, plan) {
                    sweep_progress::show_state(
                        &mut progress,
                        queue.progress(),
                        &plan.settings,
                        &suffix,
                    );
                }
                reporter.refresh();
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
fn outcome(folder: &Path) -> Result<End> {
    let (reported, mut ends) = (slurm::task_ends(folder)?, Vec::new());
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

pub(super) async fn refuse_if_going(folder: &Path) -> Result<()> {
    let Some(job) = Job::last(folder)? else {
        return Ok(());
    };
    let has_finished = |end: &Option<TaskEnd>| {
        !matches!(
            end,
            None | Some(TaskEnd::Stopped(End {
                stop: Stop::Interrupted,
                ..
            }))
        )
    };
    match job.tasks_left().await {
        Ok(0) => Ok(()),
        Ok(_) => refuse!("{} is in use by Slurm job {}", folder.display(), job.id),
        Err(_) if slurm::task_ends(folder).is_ok_and(|ends| ends.iter().all(has_finished)) => {
            Ok(())
        }
        Err(error) => Err(Error::Environment(format!(
            "cannot tell whether Slurm job {} still uses {}: {error}. If it has ended, delete {}",
            job.id,
            folder.display(),
            Job::file(folder).display()
        ))),
    }
}

pub(super) async fn task(
    context: &Context,
    TaskArgs {
        folder,
        index,
        jobs,
        model_command,
    }: TaskArgs,
) -> Result<Status> {
    note(&format!(
        "Task {index} on {}",
        std::env::var("SLURMD_NODENAME").unwrap_or_default()
    ));
    let ended = match slurm::task(&folder, index) {
        Ok((plan, queue)) => {
            let local = Local {
                jobs: Some(jobs.get()),
                command: model_command.map(ModelCommand),
            };
            sweep_progress::work(context, &folder, &plan, queue, &local, || ()).await
        }
        Err(error) => Err(error),
    };
    let end = match &ended {
        Ok(end) => TaskEnd::Stopped(end.clone()),
        Err(Error::Interrupted) => TaskEnd::Stopped(Stop::Interrupted.into()),
        Err(error) => TaskEnd::Failed(error.to_string()),
    };
    end.write(&folder, index)?;
    ended.map(|end| end.stop.into())
}
