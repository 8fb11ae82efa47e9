//! The plain files beside a run's store. All of them can be made again from it.

use std::fs;
use std::path::PathBuf;

use evolve_problem::finder::Finder;
use evolve_problem::holdings::Held;
use evolve_runner::Matrix;
use evolve_support::error::{Io, Result};
use evolve_support::files;
use serde::Serialize;

use super::state::Run;
use super::workers::Workers;
use crate::store::attempt::{Attempt, Id};
use crate::store::folders::{BEST_BLOCK, BEST_MATRIX, BEST_TRANSPOSED};
use crate::store::records::find_of;

const CHECKPOINT_INTERVAL: u64 = 10;

#[derive(Serialize)]
struct Checkpoint {
    iterations: u64,
    best_id: Option<Id>,
    best_ones: Option<usize>,
    cost_usd: Option<f64>,
}

impl Run {
    pub fn is_at_checkpoint(&self) -> bool {
        let iterations = self.history.iterations;
        iterations > 0 && iterations.is_multiple_of(CHECKPOINT_INTERVAL)
    }

    /// Brings the files up to date with the store, in case a kill came between the two.
    pub(super) fn catch_up(&self, workers: &Workers) -> Result<()> {
        files::remove_drafts(&self.folder);
        if let Some(best) = self.best()? {
            let written = fs::read_to_string(self.folder.join(BEST_MATRIX)).ok();
            let is_stale =
                self.settings.family.is_some() || written != best.matrix().map(ToString::to_string);
            if is_stale || !self.has_crate_of(&best) {
                self.write_best(&best)?;
            }
            self.share(&best, workers)?;
        }
        if let Some(latest) = self.store.latest_attempt()? {
            self.share(&latest, workers)?;
        }
        if self.is_at_checkpoint() {
            self.write_checkpoint()?;
        }
        Ok(())
    }

    /// The crate's many files are not synced, so a power cut may have emptied them.
    fn has_crate_of(&self, best: &Attempt) -> bool {
        fs::read_to_string(self.folder.join("crate/src/block.rs"))
            .is_ok_and(|code| code.contains(best.block().trim()))
    }

    pub(super) fn write_best(&self, best: &Attempt) -> Result<()> {
        let Some(matrix) = best.matrix() else {
            return Ok(());
        };
        let case = self.case();
        let kit = self.store.kit(&best.details.kit)?;
        kit.candidate_crate(best.details.candidate(case))
            .write(&self.folder.join("crate"))?;
        files::replace(&self.folder.join(BEST_BLOCK), best.block())?;
        if self.settings.family.is_some() {
            return Ok(());
        }
        if case.s == case.t && case.m != case.n {
            files::replace(
                &self.folder.join(BEST_TRANSPOSED),
                matrix.transposed().to_string(),
            )?;
        }
        // Written last, so that if it is up to date, the others are too.
        files::replace(&self.folder.join(BEST_MATRIX), matrix.to_string())
    }

    pub(super) fn write_checkpoint(&self) -> Result<()> {
        let folder = self
            .folder
            .join(format!("checkpoints/{:06}", self.history.iterations));
        let best = self.best()?;
        if let Some((best, matrix)) = best.as_ref().and_then(|best| Some((best, best.matrix()?))) {
            files::replace(&folder.join(BEST_BLOCK), best.block())?;
            if self.settings.family.is_none() {
                files::replace(&folder.join(BEST_MATRIX), matrix.to_string())?;
            }
        }
        let checkpoint = Checkpoint {
            iterations: self.history.iterations,
            best_id: best.as_ref().map(Attempt::id),
            best_ones: self.history.best_ones(),
            cost_usd: self.history.spending().cost_usd(),
        };
        files::replace(&folder.join("checkpoint.json"), files::json(&checkpoint))
    }

    /// Offers the records folder an attempt's kept matrices, and its result if that ties the best.
    pub(super) fn share(&self, attempt: &Attempt, workers: &Workers) -> Result<()> {
        let Some(records) = &workers.records else {
            return Ok(());
        };
        let case = self.case();
        let find = |matrix: &Matrix| {
            Held::new(matrix.clone(), (case.s, case.t), Finder::EVOLUTION)
                .built_on_import(attempt.entry.imported)
        };
        let ones = attempt.entry.valid_ones();
        let result = find_of(attempt, case).filter(|_| ones == self.history.best_ones());
        let is_better = |kept: &Held| {
            kept.case != case && records.best(kept.case).is_none_or(|best| kept.beats(&best))
        };
        let kept = (attempt.details.kept.iter()).filter(|_| self.settings.has_memory());
        let remark = format!("attempt {} of {}", attempt.id(), self.folder.display());
        for held in result.into_iter().chain(kept.map(find).filter(is_better)) {
            records.offer(held, &remark)?;
        }
        Ok(())
    }
}

/// Disk space set aside, so that paid replies can still be stored when the disk fills up.
pub(super) struct DiskReserve(PathBuf);

impl DiskReserve {
    pub fn set_aside(run: &Run) -> Result<DiskReserve> {
        let reserve = DiskReserve(run.folder.join(".ballast"));
        if run.settings.uses_models() {
            // Noise, which a compressing file system cannot shrink.
            let mut noise = vec![0; 1 << 20];
            fastrand::Rng::new().fill(&mut noise);
            fs::write(&reserve.0, noise).writing(&reserve.0)?;
        }
        Ok(reserve)
    }

    pub fn release(&self) {
        let _ = fs::remove_file(&self.0);
    }
}

impl Drop for DiskReserve {
    fn drop(&mut self) {
        self.release();
    }
}
