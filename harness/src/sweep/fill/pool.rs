//! What a fill's threads share: the best matrices, and equally good ones to search on from.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::sync::{Mutex, MutexGuard};

use evolve_blocks::prelude::Matrix as DslMatrix;
use evolve_runner::{Case, Matrix};
use fastrand::Rng;

use crate::evaluate::findings::in_dsl;
use crate::problem::bounds::Bounds;
use crate::problem::bounds::standings::Standings;
use crate::problem::finder::Finder;
use crate::problem::holdings::{Held, Holdings};
use crate::store::records::{Records, TIES};

/// Sizes this many lines above those asked for, or below, are kept too.
const ABOVE: usize = 8;
const BELOW: usize = 2;

pub struct Pool {
    /// The canonical cases that are kept, and whether each was asked for.
    sizes: HashMap<Case, bool>,
    /// Whether a search can start from an import. Any find may descend from any start.
    pub has_import: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    holdings: Holdings,
    /// Unlike matrices with the most ones, oldest first, each with its invariant.
    starts: HashMap<Case, VecDeque<(u64, Matrix)>>,
    /// Sizes whose neighbours have not tried their matrix yet.
    gains: VecDeque<Case>,
    unsaved: BTreeSet<Case>,
}

impl Pool {
    /// Starts from the records of the sizes around those asked for.
    pub fn around(asked: &BTreeSet<Case>, records: &Records) -> Pool {
        let mut sizes = HashMap::new();
        let around = |side: usize, least| side.saturating_sub(BELOW).max(least)..=side + ABOVE;
        for &Case { m, n, s, t, .. } in asked {
            let near = around(m, s).flat_map(|m| around(n, t).map(move |n| Case::new(m, n, s, t)));
            let near = near.flatten().map(Case::canonical);
            sizes.extend(near.map(|case| (case, asked.contains(&case))));
        }
        let (mut state, mut has_import) = (State::default(), false);
        for (s, t) in BTreeSet::from_iter(asked.iter().map(|case| (case.s, case.t))) {
            for held in records.all(s, t) {
                if sizes.contains_key(&held.case) && held.ones() >= state.ones(held.case) {
                    has_import |= held.imported;
                    state.add(held);
                }
            }
        }
        Pool {
            sizes,
            has_import,
            state: Mutex::new(state),
        }
    }

    pub fn is_asked(&self, case: Case) -> bool {
        self.sizes.get(&case.canonical()) == Some(&true)
    }

    /// 0 while there is no matrix, and `None` for a size that is not kept.
    pub fn ones(&self, case: Case) -> Option<usize> {
        (self.sizes.contains_key(&case.canonical())).then(|| self.state().ones(case))
    }

    pub fn standings(&self, cases: &[Bounds]) -> Standings {
        let state = self.state();
        Standings::of(cases.iter().map(|bounds| {
            let best = state.holdings.best(bounds.case);
            let imported = best.is_some_and(|best| best.imported);
            (bounds, best.map_or(0, Held::ones), imported)
        }))
    }

    /// One of the best matrices.
    pub fn draw(&self, case: Case, rng: &mut Rng) -> Option<DslMatrix> {
        let g = in_dsl(&rng.choice(self.state().starts.get(&case.canonical())?)?.1);
        Some(if case == case.canonical() {
            g
        } else {
            g.transposed()
        })
    }

    /// Takes in a valid matrix of any size, for the s and t of `like`.
    pub fn offer(&self, like: Case, g: &DslMatrix, finder: impl Into<Finder>) {
        let Some(matrix) = Matrix::from_masks(g.n(), (0..g.m()).map(|i| g.row(i)).collect()) else {
            return;
        };
        let held = Held::new(matrix, (like.s, like.t), finder.into());
        let held = held.built_on_import(self.has_import).canonical();
        let (case, mut state) = (held.case, self.state());
        if self.sizes.contains_key(&case) && held.ones() >= state.ones(case) && state.add(held) {
            state.unsaved.insert(case);
            if !state.gains.contains(&case) {
                state.gains.push_back(case);
            }
        }
    }

    pub fn next_gain(&self) -> Option<Case> {
        self.state().gains.pop_front()
    }

    pub fn take_unsaved(&self) -> Vec<Held> {
        let mut state = self.state();
        let unsaved = std::mem::take(&mut state.unsaved).into_iter();
        (unsaved.filter_map(|case| state.holdings.best(case).cloned())).collect()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        // The finds are still saved after a worker's panic.
        (self.state.lock()).unwrap_or_else(|poisoned| poisoned.into_inner())
    }
}

impl State {
    fn ones(&self, case: Case) -> usize {
        self.holdings.best(case).map_or(0, Held::ones)
    }

    /// Takes in a canonical matrix that is at least as good as the best. Says whether it is a gain.
    fn add(&mut self, held: Held) -> bool {
        let has_more = held.ones() > self.ones(held.case);
        let (starts, invariant) = (
            self.starts.entry(held.case).or_default(),
            in_dsl(&held.matrix).invariant(),
        );
        if has_more {
            starts.clear();
        }
        if starts.iter().all(|(old, _)| *old != invariant) {
            // The oldest stays: it is the likeliest to have the symmetry that found it.
            if starts.len() == TIES {
                starts.remove(1);
            }
            starts.push_back((invariant, held.matrix.clone()));
        }
        self.holdings.offer(held)
    }
}
