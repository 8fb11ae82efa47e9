//! What a sweep has found, read from its cells' stores and checked again.

use std::path::{Path, PathBuf};

use evolve_runner::Case;
use serde::Serialize;

use super::{cell_folder, shared};
use crate::archive::Archive;
use crate::attempt::{Attempt, Id};
use crate::bounds::{Bounds, Standing};
use crate::error::Result;
use crate::run::{BEST_MATRIX, BEST_TRANSPOSED};
use crate::store;

#[derive(Serialize)]
pub struct Row {
    #[serde(flatten)]
    pub case: Case,
    /// `None` until the cell has been visited.
    pub ones: Option<usize>,
    pub published_lower: usize,
    pub upper: usize,
    pub standing: Option<Standing>,
    /// Whether the matrix may be owed to an import, and so is not our find.
    pub imported: bool,
    pub witness: Option<PathBuf>,
    pub run: Option<PathBuf>,
    pub id: Option<Id>,
    pub mutator: Option<String>,
    /// Whether the run is of the case with m and n exchanged.
    pub transposed: bool,
    #[serde(skip)]
    pub best: Option<Attempt>,
}

pub fn read(folder: &Path, cases: &[Case]) -> Result<Vec<Row>> {
    cases.iter().map(|&case| Row::read(folder, case)).collect()
}

impl Row {
    fn read(folder: &Path, case: Case) -> Result<Row> {
        let (run, bounds, transposed) = (
            cell_folder(folder, case),
            Bounds::of(case),
            shared(case) != case,
        );
        let best = match run.join(store::FILE).exists() {
            true => Archive::open(&run)?.best()?,
            false => None,
        };
        let ones = best.as_ref().and_then(|best| best.entry.valid_ones());
        let witness = run.join(if transposed {
            BEST_TRANSPOSED
        } else {
            BEST_MATRIX
        });
        let row = Row {
            case,
            ones,
            published_lower: bounds.lower.value,
            upper: bounds.upper.value,
            standing: ones.map(|ones| bounds.standing(ones)),
            imported: best.as_ref().is_some_and(|best| best.entry.imported),
            witness: ones.map(|_| witness),
            run: ones.map(|_| run),
            id: best.as_ref().map(Attempt::id),
            mutator: best.as_ref().map(|best| best.entry.ticket.mutator.clone()),
            transposed,
            best,
        };
        Ok(row)
    }

    /// The best matrix, in this row's orientation.
    pub fn matrix(&self) -> Option<evolve_runner::Matrix> {
        let matrix = self.best.as_ref()?.matrix()?;
        Some(if self.transposed {
            matrix.transposed()
        } else {
            matrix.clone()
        })
    }

    /// Whether it is a find of ours that beats the published value.
    pub fn is_new(&self) -> bool {
        self.standing == Some(Standing::Above) && !self.imported
    }
}
