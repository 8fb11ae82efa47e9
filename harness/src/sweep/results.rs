//! What a sweep has found, read from its cells' stores and checked again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use evolve_runner::Case;
use serde::Serialize;

use super::manifest::{cell_folder, shared};
use crate::problem::bounds::{Bounds, Standing};
use crate::store::attempt::{Attempt, Id};
use crate::store::folders::{self, BEST_MATRIX, BEST_TRANSPOSED};
use crate::store::reader::RunReader;
use crate::support::error::Result;

#[derive(Serialize)]
pub struct Row {
    #[serde(flatten)]
    pub case: Case,
    /// `None` until the cell has been visited.
    pub ones: Option<usize>,
    pub published_lower: usize,
    /// The published one, and the least of that and ours.
    pub upper: usize,
    pub best_upper: usize,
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

/// Keeps our own finds above the published value, and only one of each transposed pair.
pub fn keep_new(rows: &mut Vec<Row>) {
    let all: BTreeSet<Case> = rows.iter().map(|row| row.case).collect();
    rows.retain(|row| row.is_new() && !(row.transposed && all.contains(&row.case.transposed())));
}

impl Row {
    fn read(folder: &Path, case: Case) -> Result<Row> {
        let (run, bounds, transposed) = (
            cell_folder(folder, case),
            Bounds::of(case),
            shared(case) != case,
        );
        let best = match folders::is_run(&run) {
            true => RunReader::open(&run)?.best()?,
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
            best_upper: bounds.best_upper(),
            standing: ones.map(|ones| bounds.standing(ones)),
            imported: best.as_ref().is_some_and(|best| best.entry.imported),
            witness: ones.map(|_| witness),
            run: ones.map(|_| run),
            id: best.as_ref().map(Attempt::id),
            mutator: best.as_ref().map(|best| best.entry.choices.mutator.clone()),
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
