//! A sweep as a Slurm array job.
//!
//! The cells are dealt out among the tasks, so no store has two writers. Tasks meet only in the
//! records folder.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use evolve_runner::Case;
use serde::{Deserialize, Serialize};

use super::plan::Plan;
use super::queue::CellQueue;
use crate::mutate::model::CallCosts;
use crate::run::stop::End;
use crate::support::error::{Error, Io, Result, refuse};
use crate::support::files::{self, quoted};
use crate::support::text::count;

const FOLDER: &str = "slurm";
const TASKS: &str = "slurm/tasks.json";
const SCRIPT: &str = "slurm/job.sh";

/// How to submit.
pub struct Submission {
    pub tasks: usize,
    /// Passed on as they are, like `--partition=main`.
    pub options: Vec<String>,
    pub jobs: Option<usize>,
    pub task_flags: Vec<String>,
}

/// What the tasks read. Like the script, it holds no key: Slurm passes on the environment.
#[derive(Serialize, Deserialize)]
struct TaskFile {
    plan: Plan,
    shares: Vec<Share>,
}

impl TaskFile {
    fn read(folder: &Path) -> Result<TaskFile> {
        let path = folder.join(TASKS);
        serde_json::from_slice(&fs::read(&path).reading(&path)?)
            .map_err(|cause| Error::Input(format!("{} is damaged: {cause}", path.display())))
    }
}

#[derive(Serialize, Deserialize)]
struct Share {
    cells: Vec<(Case, bool)>,
    /// A total for these cells, so that a requeued task gets no fresh allowance.
    budget_usd: f64,
    #[serde(default)]
    requests: Option<usize>,
}

/// All that a submission needs. Making one changes nothing on disk.
pub struct Batch {
    pub script: String,
    /// Why there are fewer tasks than the user asked for.
    pub warning: Option<String>,
    options: Vec<String>,
    tasks: TaskFile,
}

impl Batch {
    pub fn new(folder: &Path, plan: &Plan, submission: &Submission) -> Result<Batch> {
        let folder = std::path::absolute(folder).reading(folder)?;
        let (shares, warning) = deal(&folder, plan, submission.tasks)?;
        let options = options(&folder, plan, submission, shares.len());
        Ok(Batch {
            script: script(&folder, &options, &submission.task_flags)?,
            warning,
            options,
            tasks: TaskFile {
                plan: plan.clone(),
                shares,
            },
        })
    }

    /// The requests that all its tasks can have in flight.
    pub fn requests(&self) -> usize {
        self.tasks
            .shares
            .iter()
            .filter_map(|share| share.requests)
            .sum()
    }

    /// Writes the script and the tasks' orders, and returns the arguments for `sbatch`.
    pub fn write(&self, folder: &Path) -> Result<Vec<OsString>> {
        (0..self.tasks.shares.len())
            .for_each(|index| drop(fs::remove_file(status_file(folder, index))));
        files::replace(&folder.join(TASKS), files::json(&self.tasks))?;
        let script = std::path::absolute(folder.join(SCRIPT)).reading(folder)?;
        files::replace(&script, &self.script)?;
        // SBATCH_* variables override the script's lines, but not the command line.
        let words = self
            .options
            .iter()
            .flat_map(|option| match option.split_once('=') {
                Some((name, _)) if !name.contains(' ') => vec![option.clone()],
                _ => shlex::split(option).unwrap_or_default(),
            });
        Ok(words.map(OsString::from).chain([script.into()]).collect())
    }
}

/// Deals out the cells, what is left of the budget, and the requests in flight. It also says why, if
/// the last two allow fewer tasks than are `wanted`.
fn deal(folder: &Path, plan: &Plan, wanted: usize) -> Result<(Vec<Share>, Option<String>)> {
    /// A task stops with up to one call's worth unspent, so its share must be worth several.
    const CALLS_PER_TASK: f64 = 3.0;

    let settings = &plan.settings;
    // Cells that were asked for come first, so that every task has one.
    let mut cells: Vec<(Case, bool)> = plan.cells().into_iter().collect();
    cells.sort_by_key(|&(_, asked)| !asked);
    let mut tasks = wanted.min(cells.iter().filter(|(_, asked)| *asked).count());
    let spent = CellQueue::whole(folder, plan)?.progress().spending;
    let left = (settings.budget() - spent.committed_usd()).max(0.0);

    let mut cause = None;
    if let Some(requests) = settings
        .network
        .requests
        .filter(|&n| n < tasks && settings.uses_models())
    {
        (tasks, cause) = (
            requests,
            Some(format!("--requests is {requests} for the whole sweep")),
        );
    }
    let costs = CallCosts::of(settings, spent.dearest_usd);
    if let Some(shortfall) = costs.shortfall(left) {
        refuse!(
            "nothing was submitted, since the sweep could make no call: {shortfall}. Raise --budget"
        );
    }
    let affordable = ((left / (CALLS_PER_TASK * costs.most)) as usize).max(1);
    if costs.most > 0.0 && affordable < tasks {
        tasks = affordable;
        cause = Some(format!(
            "a call can cost ${:.2}, and ${left:.2} of the budget is left",
            costs.most
        ));
    }

    let requests = settings.requests().max(tasks);
    let share = |task| {
        let cells: Vec<_> = cells.iter().copied().skip(task).step_by(tasks).collect();
        let own = CellQueue::part(folder, plan, cells.clone())?
            .progress()
            .spending;
        Ok(Share {
            cells,
            budget_usd: own.committed_usd() + left / tasks as f64,
            requests: Some((task..requests).step_by(tasks).count()),
        })
    };
    let warning = cause.map(|cause| {
        format!(
            "the sweep gets {}, not {wanted}, since {cause}",
            count(tasks as u64, "task")
        )
    });
    Ok(((0..tasks).map(share).collect::<Result<_>>()?, warning))
}

fn options(folder: &Path, plan: &Plan, submission: &Submission, tasks: usize) -> Vec<String> {
    /// For starting, compiling the DSL and stopping.
    const SPARE_MINUTES: u64 = 10;

    let minutes = plan.settings.time.unwrap_or_default().as_secs() / 60 + SPARE_MINUTES;
    let mut options = vec![
        "--job-name=evolve".to_owned(),
        format!("--array=0-{}", tasks - 1),
        format!("--time={minutes}"),
        format!("--chdir={}", folder.join(FOLDER).display()),
        "--output=%A_%a.log".to_owned(),
        // The tasks need the user's toolchain and keys.
        "--export=ALL".to_owned(),
    ];
    // Without the option, Slurm leaves a task whatever SLURM_CPUS_PER_TASK it inherits.
    let is_given = (submission.options.iter()).any(|option| option.starts_with("--cpus-per-"));
    let jobs = submission.jobs.or((!is_given).then_some(1));
    options.extend(jobs.map(|jobs| format!("--cpus-per-task={jobs}")));
    options.extend(submission.options.iter().cloned());
    options
}

fn script(folder: &Path, options: &[String], flags: &[String]) -> Result<String> {
    let program = std::env::current_exe().reading(Path::new("evolve"))?;

    let mut script = "#!/bin/sh\n".to_owned();
    for option in options {
        if !option.starts_with('-')
            || option.contains(|c: char| c.is_control() || "\"\\".contains(c))
        {
            refuse!(
                "cannot pass {option:?} to sbatch: an option looks like --name=value, on one line, without \" or \\"
            );
        }
        script += &match option.split_once('=') {
            Some((name, value)) if value.contains([' ', '#', '\'']) => {
                format!("#SBATCH {name}=\"{value}\"\n")
            }
            _ => format!("#SBATCH {option}\n"),
        };
    }
    let flags: String = flags
        .iter()
        .map(|flag| format!(" {}", quoted(flag)))
        .collect();
    Ok(format!(
        "{script}exec {} sweep-task {} \"$SLURM_ARRAY_TASK_ID\" --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\"{flags}\n",
        quoted(program),
        quoted(folder)
    ))
}

/// A task's plan, with its own budget and requests, and its cells.
pub fn task(folder: &Path, index: usize) -> Result<(Plan, CellQueue)> {
    let TaskFile { mut plan, shares } = TaskFile::read(folder)?;
    let Some(share) = shares.into_iter().nth(index) else {
        refuse!("{} has no task {index}", folder.display());
    };
    plan.settings.budget_usd = Some(share.budget_usd);
    plan.settings.network.requests = share.requests.or(plan.settings.network.requests);
    let queue = CellQueue::part(folder, &plan, share.cells)?;
    Ok((plan, queue))
}

/// How a task ended. It notes that itself, since without `sacct` Slurm forgets.
#[derive(Serialize, Deserialize)]
pub enum TaskEnd {
    Stopped(End),
    Failed(String),
}

impl TaskEnd {
    pub fn write(&self, folder: &Path, index: usize) -> Result<()> {
        files::replace(&status_file(folder, index), files::json(self))
    }
}

/// For each task of the last job, how it ended; `None` if it never said.
pub fn task_ends(folder: &Path) -> Result<Vec<Option<TaskEnd>>> {
    let read = |index| serde_json::from_slice(&fs::read(status_file(folder, index)).ok()?).ok();
    Ok((0..TaskFile::read(folder)?.shares.len())
        .map(read)
        .collect())
}

fn status_file(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("{FOLDER}/task-{index}.json"))
}
