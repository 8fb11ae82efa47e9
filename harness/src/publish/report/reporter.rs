//! Refreshing `report.html` on a thread beside the work.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Instant;

use evolve_support::error::Result;

use super::page;
use crate::run::evolution::Visit;
use crate::run::state::Run;
use crate::run::stop::{End, Stop};
use crate::run::workers::Workers;
use crate::store::attempt::Attempt;

/// A report takes longer as a run grows. So that iterations do not, a refresh is skipped when it
/// would take reports above a fiftieth of one core.
pub struct Reporter {
    folder: PathBuf,
    /// Returns the earliest time for the next refresh.
    writer: Option<JoinHandle<Instant>>,
    not_before: Instant,
}

impl Reporter {
    pub fn new(folder: &Path) -> Reporter {
        Reporter {
            folder: folder.to_owned(),
            writer: None,
            not_before: Instant::now(),
        }
    }

    pub fn refresh(&mut self) {
        if let Some(Ok(not_before)) = self
            .writer
            .take_if(|writer| writer.is_finished())
            .map(JoinHandle::join)
        {
            self.not_before = not_before;
        }
        if self.writer.is_none() && Instant::now() >= self.not_before {
            let folder = self.folder.clone();
            self.writer = Some(std::thread::spawn(move || {
                let started = Instant::now();
                // A lasting failure shows when the last report is written.
                let _ = page::write(&folder);
                started + started.elapsed() * 50
            }));
        }
    }

    pub fn finish(self) -> Result<()> {
        self.writer
            .into_iter()
            .for_each(|writer| drop(writer.join()));
        page::write(&self.folder).map(drop)
    }
}

/// Evolves a run, refreshing its report at checkpoints and at the end.
pub async fn evolve_with_report(
    run: &mut Run,
    workers: &Workers,
    visit: Visit,
    mut observe: impl FnMut(&Run, &Attempt),
) -> Result<End> {
    let mut reporter = Reporter::new(&run.folder);
    let observe = |run: &Run, attempt: &Attempt| {
        if run.is_at_checkpoint() {
            reporter.refresh();
        }
        observe(run, attempt);
    };
    let (end, reported) = (run.evolve(workers, visit, observe).await, reporter.finish());
    match end? {
        end if end.stop == Stop::Interrupted => Ok(end),
        end => reported.map(|()| end),
    }
}
