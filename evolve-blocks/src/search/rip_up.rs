//! The paper's rip-up and repair, on single cells or on a symmetry's orbits.

use std::ops::Range;

use super::orbits::Orbits;
use super::packing::Packing;
use super::step_limit::StepLimit;
use crate::context;
use crate::findings::Call;
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::symmetry::Symmetry;

impl Matrix {
    /// Clears a few ones and refills, again and again, keeping ties.
    #[track_caller]
    pub fn rip_up_and_repair(&self, rip: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
        self.repair(rng)
            .rip_up_under(&Symmetry::trivial(), rip, steps, rng)
    }

    /// The same on orbits; rip 2..6.
    ///
    /// With few orbits it ends early, once more rounds are unlikely to help.
    #[track_caller]
    pub fn rip_up_under(
        &self,
        symmetry: &Symmetry,
        rip: Range<usize>,
        steps: u64,
        rng: &mut Rng,
    ) -> Matrix {
        let call = Call::begin("rip_up");
        let mut limit = StepLimit::new(context::steps(), steps);
        let (orbits, start) = Orbits::fit(symmetry, self);
        let packing = Packing::new(orbits, &start, rng);
        let orbits = packing.orbits.len();
        let (set, clear) = (0..orbits).partition(|&orbit| packing.is_set(orbit));
        let mut search = RipUp {
            packing,
            set,
            clear,
        };
        let mut fruitless = 0;
        while fruitless < orbits.pow(2) && !limit.is_spent(context::steps()) {
            let count = rng.range(rip.start..rip.end.max(rip.start + 1));
            let has_gained = search.round(count, rng);
            fruitless = if has_gained { 0 } else { fruitless + 1 };
            context::spend(std::mem::take(&mut search.packing.steps));
        }
        call.ends_with(search.packing.finish(&search.packing.set, rng))
    }
}

struct RipUp {
    packing: Packing,
    set: Vec<usize>,
    clear: Vec<usize>,
}

impl RipUp {
    /// One round, which is undone if it loses ones. Says whether it gained any.
    fn round(&mut self, count: usize, rng: &mut Rng) -> bool {
        let RipUp {
            packing,
            set,
            clear,
        } = self;
        let (before, others) = (packing.ones, clear.len());
        rng.shuffle(clear);
        packing.steps += others as u64 + 10;
        // The ripped orbits come last, or most rounds would only put them back.
        for _ in 0..count.min(set.len()) {
            let orbit = set.swap_remove(rng.below(set.len()));
            packing.flip(orbit);
            clear.push(orbit);
        }
        let ripped = packing.ones;
        for (at, &orbit) in clear.iter().enumerate() {
            if at == others && packing.ones == ripped {
                break;
            }
            packing.insert(orbit, 0, rng);
        }
        if packing.ones < before {
            for (at, &orbit) in clear.iter().enumerate() {
                if packing.is_set(orbit) == (at < others) {
                    packing.flip(orbit);
                }
            }
        }
        set.extend(clear.extract_if(.., |orbit| packing.is_set(*orbit)));
        packing.ones > before
    }
}
