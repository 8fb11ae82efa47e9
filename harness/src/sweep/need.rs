//! Which case to search next. A sweep and a fill both ask this.

use std::cmp::Reverse;

use evolve_problem::bounds::Bounds;
use evolve_runner::Case;
use fastrand::Rng;

use super::plan::Goal;

/// A case that has just gained is likely to gain again, so only this share of its time still counts.
const AFTER_A_GAIN: f64 = 0.7;
/// Cases that fall this far short are alike, as all are before any search.
const WIDE_SHORTFALL: usize = 8;

/// How much a case needs more search.
pub struct Need {
    pub bounds: Bounds,
    /// False for a size that is searched only for its neighbours' sake.
    pub asked: bool,
    pub in_progress: bool,
    ones: usize,
    /// The milliseconds spent on it, each divided by its priority at the time.
    weighted_ms: f64,
}

impl Need {
    pub fn new(case: Case, asked: bool, ones: usize) -> Need {
        Need {
            bounds: Bounds::of(case),
            asked,
            in_progress: false,
            ones,
            weighted_ms: 0.0,
        }
    }

    /// Among the cases that are not in progress, the one that has the least search time for its
    /// priority, once a visit of `visit_ms` is added. Of equals, it is the one that falls furthest short.
    pub fn greatest<'a>(
        needs: impl Iterator<Item = &'a Need>,
        visit_ms: f64,
        rng: &mut Rng,
    ) -> Option<Case> {
        let idle = needs.filter(|need| !need.in_progress);
        let rank = |need: &&Need| {
            let weighted_ms = need.weighted_ms + visit_ms / need.priority();
            // The bits of a float that is not negative order it rightly.
            (
                weighted_ms.to_bits(),
                !need.asked,
                Reverse(need.shortfall()),
                rng.u32(..),
            )
        };
        idle.min_by_key(rank).map(|need| need.bounds.case)
    }

    pub fn ones(&self) -> usize {
        self.ones
    }

    pub fn meets(&self, goal: Goal) -> bool {
        self.ones >= goal.ones(&self.bounds)
    }

    /// Takes in the ones of its best matrix.
    pub fn raise(&mut self, ones: usize) {
        if ones > self.ones {
            (self.ones, self.weighted_ms) = (ones, AFTER_A_GAIN * self.weighted_ms);
        }
    }

    pub fn spend(&mut self, milliseconds: u64) {
        self.weighted_ms += milliseconds.max(1) as f64 / self.priority();
    }

    /// From the published value. A wide one shows that a whole construction is missing.
    fn shortfall(&self) -> usize {
        let shortfall = Goal::Published.ones(&self.bounds).saturating_sub(self.ones);
        shortfall.min(WIDE_SHORTFALL)
    }

    /// Its share of the effort. A published value that we lack is known to be there to find.
    fn priority(&self) -> f64 {
        match (self.asked, self.meets(Goal::Published)) {
            (true, false) => 8.0,
            (true, true) | (false, false) => 1.0,
            (false, true) => 0.4,
        }
    }
}

#[test]
fn a_case_below_its_published_value_gets_eight_times_the_effort() {
    let case = |n| Case::new(20, n, 3, 3).unwrap();
    let published = Bounds::of(case(21)).lower.value;
    let mut needs = [
        Need::new(case(20), true, 0),
        Need::new(case(21), true, published),
    ];
    let (mut rng, mut visits) = (Rng::with_seed(1), [0; 2]);
    for _ in 0..90 {
        let next = Need::greatest(needs.iter(), 0.0, &mut rng).unwrap().n - 20;
        needs[next].spend(8);
        visits[next] += 1;
    }
    assert_eq!(visits, [80, 10]);
}
