//! A family of cases, and the samples on which blocks are compared.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::time::Duration;

use evolve_runner::Case;
use evolve_support::random;
use evolve_support::text::count;
use fastrand::Rng;
use serde::{Deserialize, Serialize};

/// One case in this many is held out.
const HELD_OUT: usize = 4;

/// Every size with every forbidden shape. A run stores this, so no field may change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Family {
    pub sizes: BTreeSet<(usize, usize)>,
    pub shapes: BTreeSet<(usize, usize)>,
    /// The CPU time of a block on one case.
    pub each: Duration,
    /// The cases in a sample.
    pub sample: usize,
}

/// Cases by their forbidden shape, each list from the smallest matrix to the largest.
#[derive(Clone, Debug, Default)]
pub struct Cases(BTreeMap<(usize, usize), Vec<Case>>);

impl Family {
    /// A case and its transpose count once.
    pub fn cases(&self) -> Cases {
        let has = |case: Case| {
            self.sizes.contains(&(case.m, case.n)) && self.shapes.contains(&(case.s, case.t))
        };
        let with_shape =
            |&(s, t)| (self.sizes.iter()).flat_map(move |&(m, n)| Case::new(m, n, s, t));
        let all = self.shapes.iter().flat_map(with_shape);
        all.filter(|&case| case == case.canonical() || !has(case.transposed()))
            .collect()
    }

    /// The cases that a run with this seed may show to a mutator, and those that it holds out.
    pub fn split(&self, seed: u64) -> (Cases, Cases) {
        let (mut all, mut rng) = (self.cases(), random::stream(&[seed]));
        all.0.values_mut().for_each(|cases| rng.shuffle(cases));
        let (mut shown, mut held_out) = (Vec::new(), Vec::new());
        for cases in all.0.into_values() {
            for (place, case) in cases.into_iter().enumerate() {
                // Each shape stays in sight, unless no shape has a second case to hold out.
                let is_held_out = match self.sizes.len() {
                    1 => (shown.len() + held_out.len()) % HELD_OUT == 1,
                    _ => place % HELD_OUT == 1,
                };
                if is_held_out {
                    &mut held_out
                } else {
                    &mut shown
                }
                .push(case);
            }
        }
        (shown.into_iter().collect(), held_out.into_iter().collect())
    }
}

/// Like `196 cases (17–30 rows, 17–30 columns; s = 4, t = 5)`.
impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let ranges = |pairs: &BTreeSet<(usize, usize)>| {
            let sides: (BTreeSet<usize>, BTreeSet<usize>) = pairs.iter().copied().unzip();
            [sides.0, sides.1].map(|side| match (side.first(), side.last()) {
                (Some(least), Some(most)) if least < most => format!("{least}–{most}"),
                (only, _) => only.map_or(String::new(), usize::to_string),
            })
        };
        let ([rows, columns], [s, t]) = (ranges(&self.sizes), ranges(&self.shapes));
        let cases = count(self.cases().len() as u64, "case");
        write!(
            f,
            "{cases} ({rows} rows, {columns} columns; s = {s}, t = {t})"
        )
    }
}

impl Cases {
    pub fn len(&self) -> usize {
        self.0.values().map(Vec::len).sum()
    }

    pub fn shapes(&self) -> usize {
        self.0.len()
    }

    /// Up to `wanted` different cases. The shapes take turns, and each one's sizes are spread evenly.
    pub fn sample(&self, wanted: usize, rng: &mut Rng) -> Vec<Case> {
        let mut lists = Vec::from_iter(self.0.values());
        rng.shuffle(&mut lists);
        let longest = lists.iter().map(|cases| cases.len()).max().unwrap_or(0);
        let turns = (0..longest).flat_map(|round| {
            let lists = lists.iter().enumerate();
            lists.filter_map(move |(shape, cases)| (round < cases.len()).then_some(shape))
        });
        let turns = Vec::from_iter(turns.take(wanted));
        let mut drawn = Vec::from_iter(lists.iter().enumerate().map(|(shape, cases)| {
            let bands = turns.iter().filter(|&&turn| turn == shape).count();
            let edge = |band: usize| band * cases.len() / bands;
            let mut drawn =
                Vec::from_iter((0..bands).map(|k| cases[rng.usize(edge(k)..edge(k + 1))]));
            rng.shuffle(&mut drawn);
            drawn
        }));
        turns
            .into_iter()
            .filter_map(|shape| drawn[shape].pop())
            .collect()
    }
}

impl FromIterator<Case> for Cases {
    fn from_iter<I: IntoIterator<Item = Case>>(all: I) -> Cases {
        let mut cases = Cases::default();
        for case in all {
            cases.0.entry((case.s, case.t)).or_default().push(case);
        }
        for list in cases.0.values_mut() {
            list.sort_by_key(|&case| (case.m * case.n, case));
        }
        cases
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn family(sides: [usize; 2], shapes: [usize; 2]) -> Family {
        let pairs = |[low, high]: [usize; 2]| {
            BTreeSet::from_iter((low..=high).flat_map(|a| (low..=high).map(move |b| (a, b))))
        };
        Family {
            sizes: pairs(sides),
            shapes: pairs(shapes),
            each: Duration::from_secs(1),
            sample: 30,
        }
    }

    #[test]
    fn a_sample_has_a_small_and_a_large_case_of_every_shape() {
        let cases = family([16, 48], [2, 6]).cases();
        assert_eq!(cases.len(), 10 * 33 * 33 + 5 * 33 * 17);
        for seed in 0..20 {
            let sample = Cases::from_iter(cases.sample(30, &mut Rng::with_seed(seed)));
            assert_eq!(sample.shapes(), 15);
            for (shape, drawn) in sample.0 {
                let middle = cases.0[&shape][cases.0[&shape].len() / 2];
                let areas = [drawn[0], middle, drawn[1]].map(|case| case.m * case.n);
                assert!(drawn.len() == 2 && areas.is_sorted(), "{drawn:?}");
            }
        }
    }

    #[test]
    fn a_split_loses_no_case_shares_none_and_leaves_neither_part_empty() {
        for family in [
            family([5, 9], [2, 4]),
            family([7, 7], [2, 3]),
            family([7, 8], [3, 3]),
        ] {
            let everything = |cases: Cases| cases.sample(usize::MAX, &mut Rng::with_seed(1));
            let (shown, held_out) = family.split(3);
            assert!(shown.len() > 0 && held_out.len() > 0);
            let mut parts = [everything(shown), everything(held_out)].concat();
            let mut whole = everything(family.cases());
            parts.sort();
            whole.sort();
            assert_eq!(parts, whole);
            assert!(whole.windows(2).all(|pair| pair[0] != pair[1]));
        }
    }
}
