//! Closing cases by exhaustive search, cheapest first, with counting in between.

use std::collections::{HashMap, HashSet};

use evolve_core::search::Goal;
use evolve_core::{Case, Matrix};
use evolve_support::error::Result;

use super::lists::Lists;
use super::saved::Saved;
use super::searches::Searches;
use super::solver;
use super::table::{self, Proved, Reason, Table};
use super::work::{Progress, Work};
use crate::bounds::Bounds;
use crate::check;

/// The steps allowed for a case in the first round, and in the last. Each round doubles them.
const FIRST_ALLOWANCE: f64 = 1e7;
const LAST_ALLOWANCE: f64 = 1e16;

pub struct Explorer<'a> {
    table: Table,
    lists: Lists<'a>,
    saved: &'a Saved,
    work: Work<'a>,
    /// By canonical case, the most ones of a known matrix. It only says where to stop.
    lower: HashMap<Case, usize>,
    /// Matrices with more ones than were known.
    pub found: Vec<(Case, Matrix)>,
    /// The lists that this search has saved.
    saved_lists: HashSet<Goal>,
}

fn allowances() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(FIRST_ALLOWANCE), |steps| Some(2.0 * steps))
        .take_while(|&steps| steps <= LAST_ALLOWANCE)
}

impl<'a> Explorer<'a> {
    /// The table must have every case that will be asked about, and all smaller ones.
    pub fn new(table: Table, saved: &'a Saved, work: Work<'a>) -> Result<Explorer<'a>> {
        let found = saved.read()?.found;
        let mut explorer = Explorer {
            table,
            lists: Lists::new(work),
            saved,
            work,
            lower: HashMap::new(),
            found: Vec::new(),
            saved_lists: HashSet::new(),
        };
        found
            .into_iter()
            .for_each(|(case, matrix)| explorer.note(case, matrix));
        Ok(explorer)
    }

    /// Works until the cases are closed or the work is stopped, and saves each result.
    pub fn close(&mut self, cases: &[Case]) -> Result<()> {
        let shapes = HashSet::<_>::from_iter(
            cases
                .iter()
                .map(|case| case.canonical())
                .map(|case| (case.s, case.t)),
        );
        let mut all = table::with_smaller(cases);
        // One shape at a time, since only cases of one shape share lists.
        all.sort_by_key(|case| (case.s + case.t, case.s, case.m + case.n));
        all.retain(|case| shapes.contains(&(case.s, case.t)));
        let mut counted = HashMap::<_, _>::from_iter(
            all.iter()
                .map(|&case| (case, self.next_smaller_bounds(case))),
        );
        let open = Vec::from_iter(cases.iter().copied().filter(|&case| self.gap(case) > 0));
        for (round, allowance) in (1..).zip(allowances()) {
            self.lists.allow(allowance);
            for &case in &all {
                if !self.is_within_reach(case) {
                    continue;
                }
                let closed = open.iter().filter(|&&case| self.gap(case) == 0).count();
                if closed == open.len() || self.work.is_stopped() {
                    return Ok(());
                }
                self.work.report(Progress::Searching {
                    round,
                    closed,
                    open: open.len(),
                });
                let from = self.next_smaller_bounds(case);
                if counted.insert(case, from) != Some(from)
                    && let Some((upper, multipliers)) =
                        solver::lower(case, self.upper(case), &self.table)
                {
                    self.table.set(
                        case,
                        Proved {
                            upper,
                            reason: Reason::Counting(multipliers),
                        },
                    );
                    self.lists.allow(allowance);
                }
                while self.gap(case) > 0 && self.narrow(case)? {
                    self.lists.allow(allowance);
                }
            }
        }
        Ok(())
    }

    /// The matrices with so many ones, and whether they include every class.
    pub fn list(&mut self, goal: Goal) -> (Vec<Matrix>, bool) {
        let is_complete = goal.ones > self.upper(goal.case)
            || (1..)
                .zip(allowances())
                .take_while(|_| !self.work.is_stopped())
                .any(|(round, allowance)| {
                    self.work.report(Progress::Searching {
                        round,
                        closed: 0,
                        open: 1,
                    });
                    self.lists.allow(allowance);
                    self.lists.get(goal, 1.0, &self.table).is_some()
                });
        (self.lists.seen(goal).collect(), is_complete)
    }

    pub fn upper(&self, case: Case) -> usize {
        self.table.upper(case).unwrap_or(case.m * case.n)
    }

    pub fn lower(&mut self, case: Case) -> usize {
        let known = || Bounds::of(case).best_lower();
        *self.lower.entry(case.canonical()).or_insert_with(known)
    }

    fn gap(&mut self, case: Case) -> usize {
        self.upper(case).saturating_sub(self.lower(case))
    }

    /// Whether it is open, and one line larger than a closed case. Otherwise its list would need
    /// one that has proved too dear.
    fn is_within_reach(&mut self, case: Case) -> bool {
        let sides = |case: Case| case.s + case.t;
        let mut smaller =
            table::next_smaller(case).filter(|&smaller| sides(smaller) == sides(case));
        Goal::new(case, 0).is_ok()
            && self.gap(case) > 0
            && smaller.any(|smaller| self.gap(smaller) == 0)
    }

    /// Their sum. Counting is tried again when it falls.
    fn next_smaller_bounds(&self, case: Case) -> usize {
        table::next_smaller(case).map(|it| self.upper(it)).sum()
    }

    /// Tries to lower the upper bound by one, or to meet it. Says whether it did.
    fn narrow(&mut self, case: Case) -> Result<bool> {
        let Ok(goal) = Goal::new(case, self.upper(case)) else {
            return Ok(false);
        };
        // Closing a case is worth more than a step towards that.
        let share = 1.0 / self.gap(case) as f64;
        let is_complete = self.lists.get(goal, share, &self.table).is_some();
        let seen = self.lists.seen(goal).next();
        if let Some(matrix) = seen {
            assert!(
                check::proves(&matrix, case, goal.ones),
                "the search lists only valid matrices"
            );
            self.saved.found(case, &matrix)?;
            self.note(case, matrix);
            return Ok(true);
        }
        if is_complete {
            let mut news = Searches::default();
            let lists = self.lists.built.lists_for(goal, &self.table);
            for way in lists.expect("a list is built after its parents") {
                let is_goal = way.canonical() == goal;
                if self.saved_lists.insert(way) || is_goal {
                    news.add(way, is_goal);
                }
            }
            self.saved.searched(&news)?;
            self.table.set(
                case,
                Proved {
                    upper: goal.ones - 1,
                    reason: Reason::Search,
                },
            );
        }
        Ok(is_complete)
    }

    fn note(&mut self, case: Case, matrix: Matrix) {
        if matrix.ones() > self.lower(case) {
            self.lower.insert(case.canonical(), matrix.ones());
            self.found.push((case, matrix));
        }
    }
}
