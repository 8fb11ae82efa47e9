//! Which cell of a sweep to work on next.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use evolve_problem::bounds::standings::Standings;
use evolve_problem::holdings::rules;
use evolve_runner::Case;
use evolve_support::error::Result;
use evolve_support::random;
use fastrand::Rng;
use tokio::time::Instant;

use super::manifest::cell_folder;
use super::need::Need;
use super::plan::{Goal, Plan};
use crate::run::evolution::Visit;
use crate::run::iteration::BorrowedBlock;
use crate::run::stop::{End, Stop};
use crate::run::workers::Workers;
use crate::store::attempt::Change;
use crate::store::database::Store;
use crate::store::folders::{self, BEST_MATRIX};
use crate::store::history::History;
use crate::store::reader::RunReader;
use crate::store::records::{self, Records};
use crate::store::spending::Spending;

/// How many of the latest winning blocks are on offer to other cells.
const WINNERS: usize = 12;

pub struct CellQueue {
    cells: BTreeMap<Case, Cell>,
    goal: Goal,
    iterations_each: Option<u64>,
    winners: VecDeque<BorrowedBlock>,
    rng: Rng,
    /// What cells outside this plan have spent.
    spent_elsewhere: Spending,
}

struct Cell {
    need: Need,
    imported: bool,
    iterations: u64,
    spending: Spending,
    busy_ms: u64,
    /// The sum of its neighbours' records when it last looked at them.
    neighbours_seen: usize,
    borrowed: BTreeSet<(Case, u64)>,
    /// Set when its own schedule or limit has ended it.
    ended: Option<Stop>,
}

pub(super) struct Visited {
    pub case: Case,
    pub history: History,
    pub end: End,
    /// The attempt that improved on its best, if one did.
    pub winner: Option<BorrowedBlock>,
}

/// The state of the cells that were asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SweepState {
    pub standings: Standings,
    pub iterations: u64,
    pub spending: Spending,
}

/// What the runs of a sweep's folder have spent, leaving out those of `except`.
pub fn spent_in(folder: &Path, except: &BTreeMap<Case, bool>) -> Result<Spending> {
    let excepted: BTreeSet<_> = except
        .keys()
        .map(|&case| cell_folder(folder, case))
        .collect();
    let runs = std::fs::read_dir(folder.join("cells"))
        .into_iter()
        .flatten()
        .flatten();
    let runs = runs
        .map(|entry| entry.path())
        .filter(|run| !excepted.contains(run) && folders::is_run(run));
    runs.map(|run| {
        Ok(Store::read(&run)?
            .bills()?
            .iter()
            .map(Spending::of)
            .sum::<Spending>())
    })
    .sum()
}

impl CellQueue {
    /// The queue for all of a plan, whose budget covers everything in the folder.
    pub fn whole(folder: &Path, plan: &Plan) -> Result<CellQueue> {
        let cells = plan.cells();
        Ok(CellQueue {
            spent_elsewhere: spent_in(folder, &cells)?,
            ..CellQueue::part(folder, plan, cells)?
        })
    }

    /// The queue for some cells, with whatever their runs have done so far.
    pub fn part(
        folder: &Path,
        plan: &Plan,
        cases: impl IntoIterator<Item = (Case, bool)>,
    ) -> Result<CellQueue> {
        let mut cells = BTreeMap::new();
        for (case, asked) in cases {
            let (mut cell, run) = (Cell::new(case, asked), cell_folder(folder, case));
            if folders::is_run(&run) {
                cell.update(&RunReader::open(&run)?.history);
                // A kill may have come between its last find and the files that show it.
                let shown = std::fs::read_to_string(run.join(BEST_MATRIX));
                let shown = shown.map_or(0, |text| text.matches('1').count());
                cell.need = Need::new(case, asked, cell.need.ones().min(shown));
            }
            cells.insert(case, cell);
        }
        let done: u64 = cells.values().map(|cell| cell.iterations).sum();
        Ok(CellQueue {
            cells,
            goal: plan.goal,
            iterations_each: plan.settings.iterations,
            winners: VecDeque::new(),
            rng: random::stream(&[plan.settings.seed, done]),
            spent_elsewhere: Spending::default(),
        })
    }

    pub fn progress(&self) -> SweepState {
        let asked = self.cells.values().filter(|cell| cell.need.asked);
        SweepState {
            standings: Standings::of(
                asked.map(|cell| (&cell.need.bounds, cell.need.ones(), cell.imported)),
            ),
            iterations: self.cells.values().map(|cell| cell.iterations).sum(),
            spending: self
                .cells
                .values()
                .map(|cell| cell.spending)
                .chain([self.spent_elsewhere])
                .sum(),
        }
    }

    /// Why the sweep is over, once no cell that was asked for needs work.
    pub(super) fn finished(&self) -> Option<Stop> {
        let mut asked = self.cells.values().filter(|cell| cell.need.asked);
        asked.try_fold(Stop::UpperBound, |so_far, cell| {
            match cell.finished(self.goal)? {
                Stop::UpperBound => Some(so_far),
                other => Some(other),
            }
        })
    }

    /// The cell with the least search time for its priority, and how to work on it.
    pub(super) fn next_visit(
        &mut self,
        workers: &Workers,
        width: usize,
        deadline: Instant,
    ) -> Option<(Case, Visit)> {
        const CONSIDERED: usize = 24;
        let open = || {
            self.cells
                .iter()
                .filter(|(_, cell)| cell.finished(self.goal).is_none())
        };
        let width = width.div_ceil(open().count().max(1));
        let mut queue: Vec<(Case, &Cell)> = open()
            .filter(|(_, cell)| !cell.need.in_progress)
            .map(|(&case, cell)| (case, cell))
            .collect();
        self.rng.shuffle(&mut queue);
        // Looking at the neighbours of every cell would be slow on a network disk.
        let records = workers.records.as_deref()?;
        let gains = |(case, cell): &&(Case, &Cell)| {
            cell.iterations > 0 && cell.gains_from_neighbour(*case, records)
        };
        let urgent = queue.iter().take(CONSIDERED).find(gains);
        let neediest = Need::greatest(queue.iter().map(|(_, cell)| &cell.need), 0.0, &mut self.rng);
        let (case, is_urgent) = (
            urgent.map(|(case, _)| *case).or(neediest)?,
            urgent.is_some(),
        );

        let cell = self.cells.get_mut(&case)?;
        let neighbours = neighbours_total(case, records);
        let improved = std::mem::replace(&mut cell.neighbours_seen, neighbours) < neighbours;
        let untried = |borrowed_block: &&BorrowedBlock| {
            borrowed_block.from != case
                && !cell
                    .borrowed
                    .contains(&(borrowed_block.from, borrowed_block.attempt.id()))
        };
        let offers: Vec<&BorrowedBlock> = self.winners.iter().filter(untried).collect();
        let borrowed_block = self
            .rng
            .choice(offers)
            .filter(|_| !is_urgent && self.rng.u8(..3) == 0)
            .cloned();
        cell.borrowed.extend(
            borrowed_block
                .iter()
                .map(|borrowed_block| (borrowed_block.from, borrowed_block.attempt.id())),
        );
        cell.need.in_progress = true;
        // A visit begins by replaying the cell's log, so visits lengthen as the log does.
        let iterations = width as u64 + u64::from(improved && !is_urgent) + cell.iterations / 100;
        let visit = Visit {
            width,
            limit: Some((iterations, deadline)),
            borrowed_block,
            neighbours_improved: improved,
        };
        Some((case, visit))
    }

    pub(super) fn take_in(&mut self, visited: Visited) {
        let Some(cell) = self.cells.get_mut(&visited.case) else {
            return;
        };
        cell.update(&visited.history);
        cell.need.in_progress = false;
        cell.ended = Some(visited.end.stop).filter(|&stop| {
            stop == Stop::Schedule
                || self
                    .iterations_each
                    .is_some_and(|limit| cell.iterations >= limit)
        });
        // A block that only resized a neighbour, or was itself borrowed, has nothing new to offer.
        let worth_sharing = |borrowed_block: &BorrowedBlock| {
            let entry = &borrowed_block.attempt.entry;
            let original =
                !entry.verdict.inherits && !entry.imported && entry.change != Change::Borrowed;
            original && cell.need.meets(Goal::Published)
        };
        if let Some(winner) = visited.winner.filter(worth_sharing) {
            self.winners.truncate(WINNERS - 1);
            self.winners.push_front(winner);
        }
    }
}

impl Cell {
    fn new(case: Case, asked: bool) -> Cell {
        Cell {
            need: Need::new(case, asked, 0),
            imported: false,
            iterations: 0,
            spending: Spending::default(),
            busy_ms: 0,
            neighbours_seen: 0,
            borrowed: BTreeSet::new(),
            ended: None,
        }
    }

    fn update(&mut self, history: &History) {
        // A model's reply costs money whatever its block then does, so each counts as a second.
        let spending = history.spending();
        let effort = history.busy_ms.saturating_sub(self.busy_ms)
            + 1_000 * spending.calls.saturating_sub(self.spending.calls);
        self.need.raise(history.best_ones().unwrap_or(0));
        self.imported = history.best.as_ref().is_some_and(|best| best.imported);
        self.need.spend(effort);
        (self.iterations, self.busy_ms, self.spending) =
            (history.iterations, history.busy_ms, spending);
    }

    fn finished(&self, goal: Goal) -> Option<Stop> {
        match goal {
            _ if self.need.meets(Goal::Upper) => Some(Stop::UpperBound),
            Goal::Published if self.need.meets(goal) => Some(Stop::Target),
            _ => self.ended,
        }
    }

    /// Whether a record that it has not seen beats its own, by the elementary rules alone.
    fn gains_from_neighbour(&self, case: Case, records: &Records) -> bool {
        let implied = |near: Case| Some(rules::carried(records.claimed(near)?, near, case));
        records::nearby(case, 1)
            .filter_map(implied)
            .any(|ones| ones > self.need.ones())
            && neighbours_total(case, records) > self.neighbours_seen
    }
}

fn neighbours_total(case: Case, records: &Records) -> usize {
    records::nearby(case, 1)
        .filter_map(|near| records.claimed(near))
        .sum()
}
