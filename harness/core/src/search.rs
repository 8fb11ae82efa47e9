//! Listing all valid matrices with so many ones, a row at a time. `docs/proofs.md` has the argument.

mod extend;
mod normal;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::case::Case;
use crate::counting::Premises;
use crate::matrix::Matrix;
use extend::Extender;
pub use extend::Watch;
pub use normal::MAX_SIDE;
use normal::{Lines, transposed};

/// The valid matrices of a case that have just so many ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the line above covers the fields")]
pub struct Goal {
    pub case: Case,
    pub ones: usize,
}

/// At least one matrix from each class of a goal's, under permuting rows and columns.
#[derive(Clone)]
pub struct List {
    goal: Goal,
    /// The n columns of each matrix in turn.
    columns: Vec<u32>,
}

impl Goal {
    /// Checks the limits.
    pub fn new(case: Case, ones: usize) -> Result<Goal, String> {
        match case.m.max(case.n) <= MAX_SIDE && ones <= case.m * case.n {
            true => Ok(Goal { case, ones }),
            false => Err(format!(
                "a search has the limits of {MAX_SIDE} a side, and m·n ones"
            )),
        }
    }

    /// The same for a case and its transpose.
    pub fn canonical(self) -> Goal {
        let case = self.case.canonical();
        Goal { case, ..self }
    }

    /// What can be left of a matrix when a lightest row is deleted, by falling number of ones.
    pub fn parents(self, premises: &Premises) -> Vec<Goal> {
        let Case { m, n, s, t } = self.case;
        let Ok(case) = Case::new(m - 1, n, s, t) else {
            return Vec::new();
        };
        let most = premises.upper([m - 1, n, s, t]).min(self.ones);
        let left = (self.ones - self.ones / m..=most).rev();
        left.map(|ones| Goal { case, ones }).collect()
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Case { m, n, s, t } = self.case;
        write!(f, "L({m},{n},{s},{t};{})", self.ones)
    }
}

impl List {
    /// Builds a list from those of its [`Goal::parents`], which may be transposed. It is `None` if
    /// `watch` stopped the work, and otherwise the same for any number of threads.
    pub fn build(goal: Goal, parents: &[&List], threads: usize, watch: Watch) -> Option<List> {
        const BATCH: usize = 64;
        let Case { m, n, .. } = goal.case;
        if m == 1 {
            let columns = (0..n).map(|j| u32::from(j < goal.ones)).collect();
            return Some(List { goal, columns });
        }
        let batches = Vec::from_iter(parents.iter().flat_map(|&list| {
            let batches = list.columns.chunks(BATCH * list.goal.case.n);
            batches.map(|batch| (list.goal, batch))
        }));
        let next = AtomicUsize::new(0);
        let work = || {
            let mut extender = Extender::new(goal.case, watch);
            while let Some(&(Goal { case, ones }, batch)) =
                batches.get(next.fetch_add(1, Ordering::Relaxed))
            {
                let is_turned = (case.m, case.s) != (m - 1, goal.case.s);
                for columns in batch.chunks(case.n).map(padded) {
                    let rows = if is_turned {
                        columns
                    } else {
                        transposed(columns)
                    };
                    extender.extend(rows, goal.ones - ones)?;
                }
            }
            extender.finish()
        };
        let found = std::thread::scope(|scope| {
            let others = Vec::from_iter((1..threads.min(batches.len())).map(|_| scope.spawn(work)));
            let joined = others
                .into_iter()
                .map(|it| it.join().expect("the search does not panic"));
            [work()]
                .into_iter()
                .chain(joined)
                .collect::<Option<Vec<_>>>()
        })?;
        let mut matrices = Vec::from_iter(found.iter().flat_map(|found| found.chunks(n)));
        matrices.sort_unstable();
        matrices.dedup();
        let columns = matrices.concat();
        Some(List { goal, columns })
    }

    /// What it lists.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// The number of matrices, which is at least that of classes.
    pub fn len(&self) -> usize {
        self.columns.len() / self.goal.case.n
    }

    /// Whether the goal has no matrix.
    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// The matrices, in the orientation of the goal.
    pub fn matrices(&self) -> impl Iterator<Item = Matrix> {
        let Case { m, n, .. } = self.goal.case;
        let rows = move |columns| transposed(padded(columns)).map(u64::from)[..m].to_vec();
        (self.columns.chunks(n)).filter_map(move |columns| Matrix::from_masks(n, rows(columns)))
    }

    /// Every so many matrices. It proves nothing, but it tells what the whole list would cost.
    pub fn sample(&self, every: usize) -> List {
        let matrices = self.columns.chunks(self.goal.case.n).skip(every / 2);
        let columns = matrices.step_by(every).flatten().copied().collect();
        List { columns, ..*self }
    }
}

fn padded(lines: &[u32]) -> Lines {
    let mut padded = Lines::default();
    padded[..lines.len()].copy_from_slice(lines);
    padded
}
