//! `evolve sweep --slurm`: submitting a sweep, waiting for it, and being one of its tasks.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use evolve_support::error::{Error, Io, Result, refuse};
use evolve_support::files::quoted;
use evolve_support::text::count;

use super::cluster::{self, SlurmArgs, Waited};
use super::context::Context;
use super::options::{self, Local};
use super::progress::ProgressLine;
use super::status::Status;
use super::sweep_progress;
use super::terminal::{self, note};
use crate::mutate::model::ModelCommand;
use crate::mutate::registry;
use crate::publish::report::Reporter;
use crate::run::stop::{End, Stop};
use crate::sweep::array::TaskEnd;
use crate::sweep::job::Job;
use crate::sweep::manifest::Manifest;
use crate::sweep::plan::Plan;
use crate::sweep::queue::CellQueue;
use crate::sweep::slurm::{self, Batch};

#[derive(clap::Args)]
pub struct TaskArgs {
    folder: PathBuf,
    index: usize,
    #[arg(long)]
    jobs: NonZeroUsize,
    #[arg(long)]
    model_command: Option<String>,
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
    let prepare = || {
        let batch = Batch::new(
            folder,
            plan,
            args.submission(local.jobs),
            task_flags(context, local)?,
        )?;
        (batch.warning.iter()).for_each(|warning| note(&format!("warning: {warning}")));
        Ok::<_, Error>(batch)
    };
    if args.dry_run {
        refuse_if_going(folder).await?;
        return cluster::print_script(context, &prepare()?.array.script).map(|_| None);
    }
    let write = || {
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
        batch.write(folder)
    };
    let mut progress = None;
    let show = |left| {
        let suffix = format!(" · {} left", count(left as u64, "task"));
        // A store that is being written on another node may not be readable just now.
        if let Ok(queue) = CellQueue::whole(folder, plan) {
            let progress = progress.get_or_insert_with(ProgressLine::start);
            sweep_progress::show_state(progress, queue.progress(), &plan.settings, &suffix);
        }
        reporter.refresh();
    };
    match args.run(context, folder, write, show).await? {
        Waited::Detached => Ok(None),
        Waited::Cancelled => Ok(Some(Stop::Interrupted.into())),
        Waited::Ended => cluster::outcome(folder, slurm::task_ends(folder)?).map(Some),
    }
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
    let work = async {
        let (plan, queue) = slurm::task(&folder, index)?;
        let local = Local {
            jobs: Some(jobs.get()),
            command: model_command.map(ModelCommand),
        };
        sweep_progress::work(context, &folder, &plan, queue, &local, || ()).await
    };
    cluster::as_task(&folder, index, work).await
}
