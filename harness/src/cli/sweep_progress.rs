//! Working through a sweep's cells in this process, and showing how far it is.

use std::path::Path;

use evolve_support::error::Result;
use evolve_support::text::count;

use super::context::Context;
use super::options::Local;
use super::progress::ProgressLine;
use super::terminal::note;
use crate::run::stop::End;
use crate::store::settings::Settings;
use crate::sweep::plan::Plan;
use crate::sweep::queue::{CellQueue, SweepState};
use crate::sweep::visits;

/// Works through a queue in this process.
pub(super) async fn work(
    context: &Context,
    folder: &Path,
    plan: &Plan,
    queue: CellQueue,
    local: &Local,
    mut after_visit: impl FnMut(),
) -> Result<End> {
    let workers = context
        .workers(&plan.settings, local, queue.progress().spending)
        .await?;
    note(&format!(
        "Sweeping {} for up to {}. Seed {}, {}, in {}",
        count(queue.progress().standings.cases as u64, "case"),
        humantime::format_duration(plan.settings.time.unwrap_or_default()),
        plan.settings.seed,
        count(workers.evaluator.jobs as u64, "job"),
        folder.display()
    ));
    let mut progress = ProgressLine::start();
    let ended = visits::run(folder, plan, queue, &workers, |state| {
        show_state(&mut progress, state, &plan.settings, "");
        after_visit();
    })
    .await;
    ended.inspect_err(|_| note("What was recorded is safe. Run the same command again to go on."))
}

pub(super) fn show_state(
    progress: &mut ProgressLine,
    state: SweepState,
    settings: &Settings,
    suffix: &str,
) {
    let SweepState {
        standings,
        iterations,
        spending,
    } = state;
    let mut text = format!("{standings} · {iterations} iterations");
    if settings.uses_models() {
        text += &format!(" · {spending} of ${:.2}", settings.budget());
    }
    progress.update_timed(settings.time.unwrap_or_default(), &(text + suffix));
}
