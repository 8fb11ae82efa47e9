//! The best matrix of each of a sweep's cells, from its run or its records, and checked again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use evolve_problem::bounds::standings::Standings;
use evolve_problem::bounds::{Bounds, Standing};
use evolve_problem::holdings::Held;
use evolve_runner::Case;
use evolve_support::error::Result;
use evolve_support::files;
use evolve_support::tasks::Notifier;
use serde::Serialize;

use super::manifest::{cell_folder, shared};
use crate::store::attempt::{Attempt, Id};
use crate::store::folders::{self, BEST_MATRIX, BEST_TRANSPOSED, RECORDS, WITNESSES};
use crate::store::reader::RunReader;
use crate::store::records::{self, Records};

#[derive(Serialize)]
pub struct CellResult {
    #[serde(flatten)]
    pub case: Case,
    /// `None` while the cell has no matrix.
    pub ones: Option<usize>,
    pub published_lower: usize,
    /// Whether we derived that figure, so that it may be nowhere in print.
    pub lower_derived: bool,
    /// The published upper bound.
    pub upper: usize,
    pub upper_derived: bool,
    /// The least of the published upper bound and ours.
    pub best_upper: usize,
    pub standing: Option<Standing>,
    /// Whether the matrix rests on an import, and so is not our find.
    pub imported: bool,
    pub finder: Option<String>,
    pub witness: Option<PathBuf>,
    /// These three are `None` when a record beats the cell's run.
    pub run: Option<PathBuf>,
    pub id: Option<Id>,
    pub mutator: Option<String>,
    /// Whether the run is of the case with m and n exchanged.
    pub transposed: bool,
    #[serde(skip)]
    pub held: Option<Held>,
    #[serde(skip)]
    pub attempt: Option<Attempt>,
    #[serde(skip)]
    pub bounds: Bounds,
}

/// For a sweep at work, which has its own way to warn of damaged records.
pub fn read(folder: &Path, cases: &[Case]) -> Result<Vec<CellResult>> {
    read_and_warn(folder, cases, Arc::new(|_| {}))
}

pub fn read_and_warn(folder: &Path, cases: &[Case], notifier: Notifier) -> Result<Vec<CellResult>> {
    let records = Records::new(&folder.join(RECORDS), notifier.clone());
    let read = |&case: &Case| CellResult::read(folder, case, &records, &notifier);
    cases.iter().map(read).collect()
}

pub fn standings(cells: &[CellResult]) -> Standings {
    Standings::of((cells.iter()).map(|cell| (&cell.bounds, cell.ones.unwrap_or(0), cell.imported)))
}

/// Keeps our own finds above the published value, and only one of each transposed pair.
pub fn keep_new(cells: &mut Vec<CellResult>) {
    let all: BTreeSet<Case> = cells.iter().map(|cell| cell.case).collect();
    cells.retain(|cell| {
        cell.is_new() && !(cell.transposed && all.contains(&cell.case.transposed()))
    });
}

impl CellResult {
    fn read(folder: &Path, case: Case, records: &Records, warn: &Notifier) -> Result<CellResult> {
        let (run, bounds) = (cell_folder(folder, case), Bounds::of(case));
        let transposed = shared(case) != case;
        let attempt = match folders::is_run(&run) {
            true => RunReader::open(&run)?.best()?,
            false => None,
        };
        let of_run = (attempt.as_ref())
            .and_then(|attempt| Some(records::find_of(attempt, case)?.turned_to(case)));
        let record = (records.best(case))
            .filter(|record| of_run.as_ref().is_none_or(|run| record.beats(run)));
        let attempt = attempt.filter(|_| record.is_none());
        let best_file = if transposed {
            BEST_TRANSPOSED
        } else {
            BEST_MATRIX
        };
        let witness = match &record {
            // A folder that cannot be written still has a table.
            Some(record) => write_witness(folder, record)
                .inspect_err(|cause| warn(&format!("warning: {cause}")))
                .ok(),
            None => of_run.as_ref().map(|_| run.join(best_file)),
        };
        let held = record.or(of_run);
        let ones = held.as_ref().map(Held::ones);
        Ok(CellResult {
            case,
            ones,
            published_lower: bounds.lower.value,
            lower_derived: bounds.lower.is_derived(),
            upper_derived: bounds.upper.is_derived(),
            upper: bounds.upper.value,
            best_upper: bounds.best_upper(),
            standing: ones.map(|ones| bounds.standing(ones)),
            imported: held.as_ref().is_some_and(|held| held.imported),
            finder: held.as_ref().map(|held| held.finder.to_string()),
            witness,
            run: attempt.as_ref().map(|_| run),
            id: attempt.as_ref().map(Attempt::id),
            mutator: (attempt.as_ref()).map(|best| best.entry.choices.mutator.clone()),
            transposed,
            held,
            attempt,
            bounds,
        })
    }

    /// Whether it is a find of ours that beats the published value.
    pub fn is_new(&self) -> bool {
        standings(std::slice::from_ref(self)).above_published == 1
    }
}

/// A record will not do as a witness: it may be transposed, and a better find deletes it.
fn write_witness(folder: &Path, held: &Held) -> Result<PathBuf> {
    let (Case { m, n, s, t, .. }, rows) = (held.case, held.matrix.to_string());
    let path = folder.join(format!("{WITNESSES}/Z{m}_{n}_{s}_{t}_{}.txt", held.ones()));
    if !std::fs::read_to_string(&path).is_ok_and(|written| written == rows) {
        files::replace(&path, rows)?;
    }
    Ok(path)
}
