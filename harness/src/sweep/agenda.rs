//! Which cell of a sweep to work on next.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use evolve_runner::Case;
use fastrand::Rng;
use tokio::time::Instant;

use super::{Goal, Plan, cell_folder, shared};
use crate::archive::Archive;
use crate::attempt::Change;
use crate::bounds::Bounds;
use crate::error::Result;
use crate::history::{History, Spending};
use crate::records::{self, Records};
use crate::run::{Crew, End, Loan, Stint, Stop};
use crate::{random, store};

/// How many of the latest winning blocks are on offer to other cells.
const WINNERS: usize = 12;

pub struct Agenda {
    cells: BTreeMap<Case, Cell>,
    goal: Goal,
    iterations_each: Option<u64>,
    winners: VecDeque<Loan>,
    rng: Rng,
    /// What cells outside this plan have spent.
    spent_elsewhere: Spending,
}

struct Cell {
    /// False for the margin.
    asked: bool,
    bounds: Bounds,
    ones: usize,
    imported: bool,
    iterations: u64,
    spending: Spending,
    /// Time spent on it, divided by how much it deserved at the time.
    served: f64,
    busy_ms: u64,
    /// The sum of its neighbours' records when it last looked at them.
    neighbours_seen: usize,
    borrowed: BTreeSet<(Case, u64)>,
    in_progress: bool,
    /// Set when its own schedule or limit has ended it.
    retired: Option<Stop>,
}

pub(super) struct Visited {
    pub case: Case,
    pub history: History,
    pub end: End,
    /// The attempt that raised its record, if one did.
    pub winner: Option<Loan>,
}

/// The state of the cells that were asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    pub cells: usize,
    pub at_published: usize,
    pub above_published: usize,
    pub iterations: u64,
    pub spending: Spending,
}

impl Plan {
    /// The runs that the plan needs, and whether each was asked for.
    pub fn cells(&self) -> BTreeMap<Case, bool> {
        let mut cells = BTreeMap::new();
        for case in &self.cases {
            let around = |side: usize| side.saturating_sub(self.margin)..=side + self.margin;
            let sizes = around(case.m).flat_map(|m| around(case.n).map(move |n| (m, n)));
            // A matrix too small to hold a violation has nothing to teach.
            let sizes = sizes.filter(|&(m, n)| m >= case.s && n >= case.t);
            let near = sizes.filter_map(|(m, n)| Case::new(m, n, case.s, case.t).ok());
            cells.extend(near.map(|near| (shared(near), false)));
        }
        cells.extend(self.cases.iter().map(|&case| (shared(case), true)));
        cells
    }
}

/// What the runs of a sweep's folder have spent, leaving out those of `except`.
pub(super) fn spent_in(folder: &Path, except: &BTreeMap<Case, bool>) -> Result<Spending> {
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
        .filter(|run| !excepted.contains(run) && run.join(store::FILE).exists());
    runs.map(|run| {
        Ok(store::Store::read(&run)?
            .bills()?
            .iter()
            .map(Spending::of)
            .sum::<Spending>())
    })
    .sum()
}

impl Agenda {
    /// The agenda for all of a plan, whose budget covers everything in the folder.
    pub fn whole(folder: &Path, plan: &Plan) -> Result<Agenda> {
        let cells = plan.cells();
        Ok(Agenda {
            spent_elsewhere: spent_in(folder, &cells)?,
            ..Agenda::part(folder, plan, cells)?
        })
    }

    /// The agenda for some cells, with whatever their runs have done so far.
    pub fn part(
        folder: &Path,
        plan: &Plan,
        cases: impl IntoIterator<Item = (Case, bool)>,
    ) -> Result<Agenda> {
        let mut cells = BTreeMap::new();
        for (case, asked) in cases {
            let mut cell = Cell::new(case, asked);
            let run = cell_folder(folder, case);
            if run.join(store::FILE).exists() {
                let archive = Archive::open(&run)?;
                cell.update(&archive.history());
                // A kill may have come between its last find and the files that show it.
                let shown = std::fs::read_to_string(run.join(crate::run::BEST_MATRIX));
                cell.ones = cell
                    .ones
                    .min(shown.map_or(0, |text| text.matches('1').count()));
                cell.served = 0.0;
            }
            cells.insert(case, cell);
        }
        let done: u64 = cells.values().map(|cell| cell.iterations).sum();
        Ok(Agenda {
            cells,
            goal: plan.goal,
            iterations_each: plan.settings.iterations,
            winners: VecDeque::new(),
            rng: random::stream(&[plan.settings.seed, done]),
            spent_elsewhere: Spending::default(),
        })
    }

    pub fn progress(&self) -> Progress {
        let asked = || self.cells.values().filter(|cell| cell.asked);
        Progress {
            cells: asked().count(),
            at_published: asked()
                .filter(|cell| cell.ones >= cell.bounds.lower.value)
                .count(),
            above_published: asked()
                .filter(|cell| {
                    cell.bounds.listed && !cell.imported && cell.ones > cell.bounds.lower.value
                })
                .count(),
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
        let mut asked = self.cells.values().filter(|cell| cell.asked);
        asked.try_fold(Stop::UpperBound, |so_far, cell| {
            match cell.finished(self.goal)? {
                Stop::UpperBound => Some(so_far),
                other => Some(other),
            }
        })
    }

    /// The cell that has had least for what it deserves, and how to work on it.
    pub(super) fn next_visit(
        &mut self,
        crew: &Crew,
        width: usize,
        deadline: Instant,
    ) -> Option<(Case, Stint)> {
        const CONSIDERED: usize = 24;
        let open = || {
            self.cells
                .iter()
                .filter(|(_, cell)| cell.finished(self.goal).is_none())
        };
        let width = width.div_ceil(open().count().max(1));
        let mut queue: Vec<(Case, &Cell)> = open()
            .filter(|(_, cell)| !cell.in_progress)
            .map(|(&case, cell)| (case, cell))
            .collect();
        self.rng.shuffle(&mut queue);
        // Looking at the neighbours of every cell would be slow on a network disk.
        let records = crew.records.as_deref()?;
        let gains = |(case, cell): &&(Case, &Cell)| {
            cell.iterations > 0 && cell.gains_from_neighbour(*case, records)
        };
        let urgent = queue.iter().take(CONSIDERED).find(gains);
        let least_served = queue
            .iter()
            .min_by(|(_, a), (_, b)| (a.served.total_cmp(&b.served)).then(b.asked.cmp(&a.asked)));
        let (case, is_urgent) = (urgent.or(least_served)?.0, urgent.is_some());

        let cell = self.cells.get_mut(&case)?;
        let neighbours = neighbours_total(case, records);
        let improved = std::mem::replace(&mut cell.neighbours_seen, neighbours) < neighbours;
        let untried = |loan: &&Loan| {
            loan.from != case && !cell.borrowed.contains(&(loan.from, loan.attempt.id()))
        };
        let offers: Vec<&Loan> = self.winners.iter().filter(untried).collect();
        let loan = self
            .rng
            .choice(offers)
            .filter(|_| !is_urgent && self.rng.u8(..3) == 0)
            .cloned();
        cell.borrowed
            .extend(loan.iter().map(|loan| (loan.from, loan.attempt.id())));
        cell.in_progress = true;
        // A visit begins by replaying the cell's log, so visits lengthen as the log does.
        let iterations = width as u64 + u64::from(improved && !is_urgent) + cell.iterations / 100;
        let stint = Stint {
            width,
            visit: Some((iterations, deadline)),
            loan,
            neighbours_improved: improved,
        };
        Some((case, stint))
    }

    pub(super) fn take_in(&mut self, visited: Visited) {
        let Some(cell) = self.cells.get_mut(&visited.case) else {
            return;
        };
        cell.update(&visited.history);
        cell.in_progress = false;
        cell.retired = Some(visited.end.stop).filter(|&stop| {
            stop == Stop::Schedule
                || self
                    .iterations_each
                    .is_some_and(|limit| cell.iterations >= limit)
        });
        // A block that only resized a neighbour, or was itself borrowed, has nothing new to lend.
        let worth_lending = |loan: &Loan| {
            let entry = &loan.attempt.entry;
            let original =
                !entry.verdict.inherits && !entry.imported && entry.change != Change::Borrowed;
            original && cell.ones >= cell.bounds.lower.value
        };
        if let Some(winner) = visited.winner.filter(worth_lending) {
            self.winners.truncate(WINNERS - 1);
            self.winners.push_front(winner);
        }
    }
}

impl Cell {
    fn new(case: Case, asked: bool) -> Cell {
        Cell {
            asked,
            bounds: Bounds::of(case),
            ones: 0,
            imported: false,
            iterations: 0,
            spending: Spending::default(),
            served: 0.0,
            busy_ms: 0,
            neighbours_seen: 0,
            borrowed: BTreeSet::new(),
            in_progress: false,
            retired: None,
        }
    }

    fn update(&mut self, history: &History) {
        // A model's reply costs money whatever its block then does, so each counts as a second.
        let spending = history.spending();
        let effort = history.busy_ms.saturating_sub(self.busy_ms)
            + 1_000 * spending.calls.saturating_sub(self.spending.calls);
        self.ones = history.record().unwrap_or(0);
        self.imported = history.best.as_ref().is_some_and(|best| best.imported);
        self.served += effort.max(1) as f64 / self.deserts();
        (self.iterations, self.busy_ms, self.spending) =
            (history.iterations, history.busy_ms, spending);
    }

    /// Its share of the effort. A published value that we lack is known to be there to find.
    fn deserts(&self) -> f64 {
        match (self.asked, self.ones < self.bounds.lower.value) {
            (true, true) => 8.0,
            (true, false) | (false, true) => 1.0,
            (false, false) => 0.4,
        }
    }

    fn finished(&self, goal: Goal) -> Option<Stop> {
        match goal {
            _ if self.ones >= self.bounds.upper.value => Some(Stop::UpperBound),
            Goal::Published if self.ones >= self.bounds.lower.value => Some(Stop::Target),
            _ => self.retired,
        }
    }

    /// Whether a record that it has not seen beats its own, by the elementary rules alone.
    fn gains_from_neighbour(&self, case: Case, records: &Records) -> bool {
        let implied = |near: Case| {
            let ones = records.claimed(near)?;
            Some(
                match (
                    near.m as isize - case.m as isize,
                    near.n as isize - case.n as isize,
                ) {
                    (1, _) => ones - ones / near.m,
                    (_, 1) => ones - ones / near.n,
                    (-1, _) => ones + case.t - 1,
                    (_, -1) => ones + case.s - 1,
                    _ => ones,
                },
            )
        };
        records::nearby(case, 1)
            .filter_map(implied)
            .any(|ones| ones > self.ones)
            && neighbours_total(case, records) > self.neighbours_seen
    }
}

fn neighbours_total(case: Case, records: &Records) -> usize {
    records::nearby(case, 1)
        .filter_map(|near| records.claimed(near))
        .sum()
}
