//! Which case a fill searches next, and for how long.

use evolve_runner::Case;
use fastrand::Rng;

use super::pool::Pool;
use super::tactics::step_scale;
use crate::problem::bounds::Bounds;
use crate::sweep::plan::Goal;

/// The next case is the neediest of this many, drawn at random.
const SAMPLE: usize = 300;
/// A visit takes at most a second or two, which is also the wait after Ctrl-C.
const MOST_STEPS: f64 = 2e8;

pub struct Schedule {
    /// The cases that were short of the goal when they were last looked at.
    open: Vec<OpenCase>,
    goal: Goal,
}

struct OpenCase {
    bounds: Bounds,
    ones: usize,
    spent: f64,
}

impl Schedule {
    pub fn new(all: &[Bounds], goal: Goal) -> Schedule {
        let open = |&bounds: &Bounds| OpenCase {
            bounds,
            ones: 0,
            spent: 0.0,
        };
        Schedule {
            open: all.iter().map(open).collect(),
            goal,
        }
    }

    /// A case and its steps, or `None` once every case has met the goal.
    pub fn next_visit(&mut self, pool: &Pool, rng: &mut Rng) -> Option<(Case, f64)> {
        loop {
            let sample = rng.choose_multiple(0..self.open.len(), SAMPLE);
            sample.iter().for_each(|&at| self.open[at].refresh(pool));
            let served = |at: &usize| self.open[*at].spent / self.open[*at].priority();
            let at = sample
                .into_iter()
                .min_by(|a, b| served(a).total_cmp(&served(b)))?;
            let next = &mut self.open[at];
            if next.ones >= self.goal.ones(&next.bounds) {
                self.open.swap_remove(at);
                continue;
            }
            // Visits grow with what is spent, so that hard cases get long searches too.
            let case = next.bounds.case;
            let first = 12_500.0 * step_scale(case) * (case.m * case.n) as f64;
            let steps = (first + next.spent / 12.0).min(MOST_STEPS);
            next.spent += steps;
            return Some((case, steps));
        }
    }
}

impl OpenCase {
    /// A case that has just gained is likely to gain again, so some of its steps are forgiven.
    fn refresh(&mut self, pool: &Pool) {
        let ones = pool.ones(self.bounds.case).unwrap_or(0);
        if ones > self.ones {
            (self.ones, self.spent) = (ones, 0.7 * self.spent);
        }
    }

    fn priority(&self) -> f64 {
        let published = self.bounds.lower.value;
        match self.ones {
            ones if ones < published => 10.0,
            ones if ones + 1 >= self.bounds.best_upper() => 3.0,
            ones if ones == published => 1.0,
            _ => 0.5,
        }
    }
}
