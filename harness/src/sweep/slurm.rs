//! A sweep as a Slurm array job.
//!
//! The cells are dealt out among the tasks, so no store has two writers. Tasks meet only in the
//! records folder.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use evolve_runner::Case;
use evolve_support::error::{Error, Io, Result, refuse};
use evolve_support::files;
use evolve_support::text::count;
use serde::{Deserialize, Serialize};

use super::array::{Array, Submission, TaskEnd};
use super::plan::Plan;
use super::queue::CellQueue;
use crate::mutate::model::CallCosts;

const TASKS: &str = "slurm/tasks.json";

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
    pub array: Array,
    /// Why there are fewer tasks than the user asked for.
    pub warning: Option<String>,
    tasks: TaskFile,
}

impl Batch {
    /// The `flags` go on each task's command line.
    pub fn new(
        folder: &Path,
        plan: &Plan,
        mut submission: Submission,
        flags: Vec<String>,
    ) -> Result<Batch> {
        let folder = std::path::absolute(folder).reading(folder)?;
        let (shares, warning) = deal(&folder, plan, submission.tasks)?;
        submission.tasks = shares.len();
        let arguments = [
            vec!["sweep-task".to_owned()],
            flags,
            vec![folder.display().to_string()],
        ];
        let time = plan.settings.time.unwrap_or_default();
        Ok(Batch {
            array: Array::new(&folder, &submission, time, &arguments.concat())?,
            warning,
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
        files::replace(&folder.join(TASKS), files::json(&self.tasks))?;
        self.array.write()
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

/// For each task of the last job, how it ended; `None` if it never said.
pub fn task_ends(folder: &Path) -> Result<Vec<Option<TaskEnd>>> {
    let tasks = 0..TaskFile::read(folder)?.shares.len();
    Ok(tasks.map(|index| TaskEnd::read(folder, index)).collect())
}
