//! Refreshing `report.html` on a thread beside the work.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Instant;

use crate::error::Result;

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
                let _ = super::write(&folder);
                started + started.elapsed() * 50
            }));
        }
    }

    pub fn finish(self) -> Result<()> {
        self.writer
            .into_iter()
            .for_each(|writer| drop(writer.join()));
        super::write(&self.folder).map(drop)
    }
}
