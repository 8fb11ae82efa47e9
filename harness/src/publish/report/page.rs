//! `report.html`: one self-contained page for a run or a sweep.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use evolve_problem::bounds::standings::Standings;
use evolve_problem::bounds::{self, Bounds};
use evolve_problem::holdings::Held;
use evolve_runner::Case;
use evolve_support::error::Result;
use evolve_support::files;
use serde::Serialize;

use crate::publish::html::render;
use crate::store::attempt::{Attempt, Change, Id, Outcome};
use crate::store::folders;
use crate::store::history::Tally;
use crate::store::reader::RunReader;
use crate::store::records;
use crate::sweep::manifest;
use crate::sweep::results::{self, CellResult};

/// Besides the winner's lineage, the page holds the code of this many of the latest attempts.
const LATEST_WITH_CODE: usize = 300;
/// How much of a reply the page holds, in characters.
const REPLY_EXCERPT: usize = 6_000;

#[derive(Serialize)]
struct RunPage<'a> {
    case: Case,
    lower: usize,
    upper: usize,
    best_upper: usize,
    listed: bool,
    lower_derived: bool,
    upper_derived: bool,
    seed: u64,
    cost: String,
    best: Option<Find>,
    lessons: &'a str,
    lineage: Vec<Id>,
    attempts: Vec<Point<'a>>,
    details: BTreeMap<Id, Detail>,
    tallies: Vec<Account<'a>>,
}

/// A best matrix.
#[derive(Serialize)]
struct Find {
    ones: usize,
    matrix: Vec<String>,
    standing: String,
    provenance: String,
    imported: bool,
    /// These three are `None` for a record.
    id: Option<Id>,
    author: Option<String>,
    block: Option<String>,
}

#[derive(Serialize)]
struct Point<'a> {
    id: Id,
    parent: Option<Id>,
    phase: usize,
    mutator: &'a str,
    change: Change,
    outcome: Outcome,
    ones: Option<usize>,
    own: Option<usize>,
    score: Option<f64>,
    run_ms: u64,
    /// Known spending on this attempt and all before it.
    dollars: f64,
    idea: &'a str,
}

#[derive(Serialize)]
struct Detail {
    block: String,
    diff: Option<String>,
    message: String,
    notes: String,
    searches: String,
    replies: Vec<String>,
}

#[derive(Serialize)]
struct Account<'a> {
    mutator: &'a str,
    phase: usize,
    cost: String,
    #[serde(flatten)]
    tally: &'a Tally,
}

#[derive(Serialize)]
struct SweepPage {
    as_of: &'static str,
    standings: Standings,
    cells: Vec<SweepCell>,
}

#[derive(Serialize)]
struct SweepCell {
    #[serde(flatten)]
    row: CellResult,
    best: Option<Find>,
}

/// Writes the report of a run's or a sweep's folder, and returns its path.
pub fn write(folder: &Path) -> Result<PathBuf> {
    let page = match folders::is_sweep(folder) {
        true => sweep_page(folder)?,
        false => {
            let run = RunReader::open(folder)?;
            match &run.settings.family {
                Some(family) => super::family::page(&run, family)?,
                None => run_page(&run)?,
            }
        }
    };
    let path = folder.join("report.html");
    files::replace(&path, page)?;
    Ok(path)
}

fn run_page(run: &RunReader) -> Result<String> {
    let (case, history, best) = (run.settings.case, &run.history, run.best()?);
    let bounds = Bounds::of(case);
    let lineage: Vec<Id> = best
        .iter()
        .flat_map(|best| run.lineage(best.id()))
        .map(|entry| entry.id())
        .collect();
    let latest = run
        .entries
        .iter()
        .rev()
        .take(LATEST_WITH_CODE)
        .map(|entry| entry.id());
    let with_code: BTreeSet<Id> = latest.chain(lineage.iter().copied()).collect();
    let tallies = history
        .tallies
        .iter()
        .map(|((mutator, phase), tally)| Account {
            mutator,
            phase: *phase,
            cost: tally.spending.to_string(),
            tally,
        });
    let page = RunPage {
        case,
        lower: bounds.lower.value,
        upper: bounds.upper.value,
        best_upper: bounds.best_upper(),
        listed: bounds.listed,
        lower_derived: bounds.lower.is_derived(),
        upper_derived: bounds.upper.is_derived(),
        seed: run.settings.seed,
        cost: history.spending().to_string(),
        best: best
            .as_ref()
            .and_then(|best| Some(Find::of(&records::find_of(best, case)?, Some(best)))),
        lessons: &history.memory.lessons,
        lineage,
        attempts: points(run),
        details: with_code
            .into_iter()
            .map(|id| Ok((id, detail(run, id)?)))
            .collect::<Result<_>>()?,
        tallies: tallies.collect(),
    };
    Ok(render(&case.to_string(), "run", &page))
}

fn points(run: &RunReader) -> Vec<Point<'_>> {
    let mut costs = BTreeMap::<Id, f64>::new();
    for bill in &run.bills {
        *costs.entry(bill.choices.id).or_default() += bill.cost_usd.unwrap_or(0.0);
    }
    let mut entries: Vec<_> = run.entries.iter().collect();
    entries.sort_by_key(|entry| entry.id());
    let mut dollars = 0.0;
    let point = entries.into_iter().map(|entry| {
        dollars += costs.get(&entry.id()).unwrap_or(&0.0);
        Point {
            id: entry.id(),
            parent: entry.choices.parent,
            phase: entry.choices.phase,
            mutator: &entry.choices.mutator,
            change: entry.change,
            outcome: entry.verdict.outcome,
            ones: entry.ones(),
            own: entry.own_ones(),
            score: entry.score,
            run_ms: entry.verdict.run_ms,
            dollars,
            idea: &entry.idea,
        }
    });
    point.collect()
}

fn detail(run: &RunReader, id: Id) -> Result<Detail> {
    let (attempt, calls) = (run.store.attempt(id)?, run.store.calls(id)?);
    Ok(Detail {
        diff: run.diff(&attempt)?,
        block: attempt.details.block,
        message: attempt.details.message,
        notes: attempt.details.notes.written,
        searches: attempt.details.notes.searches,
        replies: calls
            .iter()
            .map(|call| format!("{:.REPLY_EXCERPT$}", call.reply.text))
            .collect(),
    })
}

fn sweep_page(folder: &Path) -> Result<String> {
    let cell = |mut row: CellResult| {
        let best = (row.held.as_ref()).map(|held| Find::of(held, row.attempt.as_ref()));
        // The page is passed around, and has no use for this machine's paths.
        (row.witness, row.run) = (None, None);
        SweepCell { row, best }
    };
    let rows = results::read(folder, &manifest::cases_in(folder)?)?;
    let page = SweepPage {
        as_of: bounds::AS_OF,
        standings: results::standings(&rows),
        cells: rows.into_iter().map(cell).collect(),
    };
    Ok(render("Sweep", "sweep", &page))
}

impl Find {
    fn of(held: &Held, attempt: Option<&Attempt>) -> Find {
        let by_orbit = held.construction().map(|found| found.matrix());
        Find {
            ones: held.ones(),
            matrix: by_orbit.as_ref().unwrap_or(&held.matrix).row_strings(),
            standing: Bounds::of(held.case).describe(held.ones()),
            provenance: held.provenance(),
            imported: held.imported,
            id: attempt.map(Attempt::id),
            author: attempt.map(|attempt| attempt.entry.author().replace('`', "")),
            block: attempt.map(|attempt| attempt.block().to_owned()),
        }
    }
}
