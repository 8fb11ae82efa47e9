//! A sweep's loop: short visits to one cell after another.

use std::path::{Path, PathBuf};

use evolve_support::error::{Error, Result};
use evolve_support::tasks::joined;
use tokio::task::JoinSet;
use tokio::time::Instant;

use super::manifest::cell_folder;
use super::plan::Plan;
use super::queue::{CellQueue, SweepState, Visited};
use crate::evaluate::stock;
use crate::run::evolution::Visit;
use crate::run::iteration::BorrowedBlock;
use crate::run::state::Run;
use crate::run::stop::{End, Stop};
use crate::run::workers::Workers;
use crate::store::folders;
use crate::store::settings::Settings;

/// Visits the queue's cells until time is up, or none needs more work.
pub async fn run(
    folder: &Path,
    plan: &Plan,
    mut queue: CellQueue,
    workers: &Workers,
    mut observe: impl FnMut(SweepState),
) -> Result<End> {
    let deadline = Instant::now() + plan.settings.time.unwrap_or_default();
    let mut visits = JoinSet::new();
    let mut ending: Option<Result<End>> = None;
    loop {
        observe(queue.progress());
        if workers.evaluator.interrupt.is_cancelled() {
            ending.get_or_insert(Ok(Stop::Interrupted.into()));
        } else if let Some(stop) = queue
            .finished()
            .or((Instant::now() >= deadline).then_some(Stop::Time))
        {
            ending.get_or_insert(Ok(stop.into()));
        }
        let width = workers.width(&plan.settings);
        while ending.is_none()
            && visits.len() < width
            && let Some((case, visit)) = queue.next_visit(workers, width, deadline)
        {
            let settings = Settings {
                case,
                time: None,
                target: None,
                ..plan.settings.clone()
            };
            visits.spawn(visit_cell(
                cell_folder(folder, case),
                settings,
                visit,
                workers.clone(),
            ));
        }
        let Some(done) = visits.join_next().await else {
            return ending.unwrap_or(Ok(Stop::Schedule.into()));
        };
        match joined(done) {
            Ok(visited) => {
                if matches!(
                    visited.end.stop,
                    Stop::Budget | Stop::Time | Stop::ModelUnavailable
                ) {
                    ending.get_or_insert(Ok(visited.end.clone()));
                }
                queue.take_in(visited);
            }
            Err(Error::Interrupted) => {}
            Err(error) => ending = Some(Err(error)),
        }
    }
}

async fn visit_cell(
    folder: PathBuf,
    settings: Settings,
    visit: Visit,
    workers: Workers,
) -> Result<Visited> {
    let mut run = match folders::is_run(&folder) {
        true => Run::open(&folder)?.amend(settings)?,
        false => Run::create(&folder, settings, &[stock::seed().to_owned()], &workers).await?,
    };
    let before = run.history.best_ones();
    let end = run.evolve(&workers, visit, |_, _| {}).await?;
    let improved = run.best()?.filter(|_| run.history.best_ones() > before);
    Ok(Visited {
        case: run.case(),
        winner: improved.map(|attempt| BorrowedBlock {
            from: run.case(),
            attempt,
        }),
        history: run.history,
        end,
    })
}
