//! The bounds proved so far, each with its reason.

use std::collections::{BTreeSet, HashMap};

use evolve_core::Case;
use evolve_core::counting::{Multipliers, Premises, Shape};
use evolve_core::search::Goal;

/// By canonical case.
#[derive(Clone, Default)]
pub struct Table(HashMap<Case, Proved>);

#[derive(Clone)]
pub struct Proved {
    pub upper: usize,
    pub reason: Reason,
}

#[derive(Clone, PartialEq)]
pub enum Reason {
    Bundled,
    /// With the key of its source.
    Published(String),
    Counting(Multipliers),
    Search,
}

/// What use is made of the bundled bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bundle {
    /// None: all is proved from nothing.
    Ignored,
    /// They stand as they are. This is for results that need no file.
    Trusted,
    /// A proof assumes those that it rests on, other than the ones that it is for.
    Assumed,
    /// A proof holds the proofs of those that it rests on.
    Included,
}

impl Table {
    pub fn get(&self, case: Case) -> Option<&Proved> {
        self.0.get(&case.canonical())
    }

    pub fn upper(&self, case: Case) -> Option<usize> {
        self.get(case).map(|proved| proved.upper)
    }

    pub fn set(&mut self, case: Case, proved: Proved) {
        self.0.insert(case.canonical(), proved);
    }

    /// The lists that this one is built from, given these bounds.
    pub fn parents(&self, goal: Goal) -> Vec<Goal> {
        goal.parents(&Premises::new(&|case| self.upper(case)))
    }
}

pub fn shape(Case { m, n, s, t, .. }: Case) -> Shape {
    [m, n, s, t]
}

/// The canonical cases with one line fewer on which a bound can rest.
pub fn next_smaller(Case { m, n, s, t, .. }: Case) -> impl Iterator<Item = Case> {
    let smaller = [
        [m - 1, n, s, t],
        [m, n - 1, s, t],
        [m - 1, n, s - 1, t],
        [m, n - 1, s, t - 1],
    ];
    let nontrivial = smaller.into_iter().filter(|&[m, n, s, t]| m >= s && n >= t);
    nontrivial.filter_map(|[m, n, s, t]| Some(Case::new(m, n, s, t).ok()?.canonical()))
}

/// The cases and all that they can rest on: canonical, each once, and by rising number of lines.
pub fn with_smaller(cases: &[Case]) -> Vec<Case> {
    let mut pending = Vec::from_iter(cases.iter().map(|case| case.canonical()));
    let mut all = BTreeSet::new();
    while let Some(case) = pending.pop() {
        if all.insert(case) {
            pending.extend(next_smaller(case));
        }
    }
    let mut all = Vec::from_iter(all);
    all.sort_by_key(|case| case.m + case.n);
    all
}
