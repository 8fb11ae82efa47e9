//! The plain files beside a run's store. All of them can be made again from it.

use std::fs;
use std::path::PathBuf;

use serde::Serialize;

use super::{Crew, Run};
use crate::attempt::{Attempt, Id};
use crate::error::{Io, Result};
use crate::files;
use crate::records::{Origin, Record};

pub(super) const CHECKPOINT_INTERVAL: u64 = 10;
pub(crate) const BEST_MATRIX: &str = "best.txt";
/// When s = t, this is the witness for the case with m and n exchanged.
pub(crate) const BEST_TRANSPOSED: &str = "best-transposed.txt";
const BEST_BLOCK: &str = "best.rs";

#[derive(Serialize)]
struct Checkpoint {
    iterations: u64,
    best_id: Option<Id>,
    best_ones: Option<usize>,
    cost_usd: Option<f64>,
}

impl Run {
    /// Writes whatever a kill kept from following the last append.
    pub(super) fn catch_up(&self, crew: &Crew) -> Result<()> {
        files::remove_drafts(&self.folder);
        if let Some(best) = self.best()? {
            let written = fs::read_to_string(self.folder.join(BEST_MATRIX)).ok();
            if written != best.matrix().map(ToString::to_string)
                || !self.folder.join("crate").exists()
            {
                self.write_best(&best)?;
            }
            self.share(&best, crew)?;
        }
        let iterations = self.history.iterations;
        if iterations > 0 && iterations.is_multiple_of(CHECKPOINT_INTERVAL) {
            self.write_checkpoint()?;
        }
        Ok(())
    }

    pub(super) fn write_best(&self, best: &Attempt) -> Result<()> {
        let Some(matrix) = best.matrix() else {
            return Ok(());
        };
        let case = self.case();
        let kit = self.store.kit(&best.work.kit)?;
        kit.candidate_crate(best.work.candidate(case))
            .write(&self.folder.join("crate"))?;
        files::replace(&self.folder.join(BEST_BLOCK), best.block())?;
        if case.s == case.t && case.m != case.n {
            files::replace(
                &self.folder.join(BEST_TRANSPOSED),
                matrix.transposed().to_string(),
            )?;
        }
        // Last, so that it vouches for the others.
        files::replace(&self.folder.join(BEST_MATRIX), matrix.to_string())
    }

    pub(super) fn write_checkpoint(&self) -> Result<()> {
        let folder = self
            .folder
            .join(format!("checkpoints/{:06}", self.history.iterations));
        let best = self.best()?;
        if let Some((best, matrix)) = best.as_ref().and_then(|best| Some((best, best.matrix()?))) {
            files::replace(&folder.join(BEST_BLOCK), best.block())?;
            files::replace(&folder.join(BEST_MATRIX), matrix.to_string())?;
        }
        let checkpoint = Checkpoint {
            iterations: self.history.iterations,
            best_id: best.as_ref().map(Attempt::id),
            best_ones: self.history.record(),
            cost_usd: self.history.spending().cost_usd(),
        };
        files::replace(&folder.join("checkpoint.json"), files::json(&checkpoint))
    }

    /// Offers an attempt that holds or ties the record to the records folder.
    pub(super) fn share(&self, attempt: &Attempt, crew: &Crew) -> Result<()> {
        let ones = attempt.entry.valid_ones();
        if let (Some(records), Some(matrix)) = (&crew.records, attempt.matrix())
            && ones.is_some()
            && ones == self.history.record()
        {
            let origin = if attempt.entry.imported {
                Origin::Derived
            } else {
                Origin::Found
            };
            let credit = format!("attempt {} of {}", attempt.id(), self.folder.display());
            records.offer(
                self.case(),
                &Record {
                    matrix: matrix.clone(),
                    origin,
                },
                &credit,
            )?;
        }
        Ok(())
    }
}

/// Disk space set aside, so that paid replies can still be stored when the disk fills up.
pub(super) struct Ballast(PathBuf);

impl Ballast {
    pub fn lay(run: &Run) -> Result<Ballast> {
        let ballast = Ballast(run.folder.join(".ballast"));
        if run.settings.uses_models() {
            // Noise, which a compressing file system cannot shrink.
            let noise: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..))
                .take(1 << 20)
                .collect();
            fs::write(&ballast.0, noise).writing(&ballast.0)?;
        }
        Ok(ballast)
    }

    pub fn drop_overboard(&self) {
        let _ = fs::remove_file(&self.0);
    }
}

impl Drop for Ballast {
    fn drop(&mut self) {
        self.drop_overboard();
    }
}
