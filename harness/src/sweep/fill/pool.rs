//! A fill's matrices: the best of each size, and equally good ones to search on from.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use evolve_runner::{Case, Inputs, Matrix};
use fastrand::Rng;

use crate::evaluate::findings::in_dsl;
use crate::problem::check;
use crate::problem::finder::Finder;
use crate::problem::holdings::{Held, Holdings};
use crate::store::records::{Records, TIES, nearby};
use crate::support::error::Result;

/// Sizes this many lines above those asked for, or below, are kept too.
const ABOVE: usize = 8;
const BELOW: usize = 2;
/// A block is given the matrices up to two lines away, and this many from farther off.
const FAR_NEIGHBOURS: usize = 4;

pub struct Pool {
    /// The canonical cases that are kept.
    sizes: HashSet<Case>,
    finder: Finder,
    /// Whether a search can start from an import. Any find may descend from any start.
    pub has_import: bool,
    holdings: Holdings,
    /// Unlike matrices with the most ones, oldest first, each with its invariant.
    starts: HashMap<Case, VecDeque<(u64, Matrix)>>,
    /// Sizes that have gained, each with a size one line away that has not tried its matrix yet.
    transfers: VecDeque<(Case, Case)>,
    unsaved: BTreeSet<Case>,
}

impl Pool {
    /// Starts from the records of the sizes around those asked for. New finds go to `finder`'s credit.
    pub fn around(asked: &BTreeSet<Case>, records: &Records, finder: Finder) -> Pool {
        let mut pool = Pool {
            sizes: HashSet::new(),
            finder,
            has_import: false,
            holdings: Holdings::default(),
            starts: HashMap::new(),
            transfers: VecDeque::new(),
            unsaved: BTreeSet::new(),
        };
        let around = |side: usize, least| side.saturating_sub(BELOW).max(least)..=side + ABOVE;
        for &Case { m, n, s, t, .. } in asked {
            let near = around(m, s).flat_map(|m| around(n, t).map(move |n| Case::new(m, n, s, t)));
            pool.sizes.extend(near.flatten().map(Case::canonical));
        }
        for (s, t) in BTreeSet::from_iter(asked.iter().map(|case| (case.s, case.t))) {
            for held in records.all(s, t) {
                if pool.is_wanted(&held) {
                    pool.has_import |= held.imported;
                    pool.add(held);
                }
            }
        }
        pool
    }

    pub fn best(&self, case: Case) -> Option<&Held> {
        self.holdings.best(case)
    }

    /// 0 while there is no matrix.
    pub fn ones(&self, case: Case) -> usize {
        self.best(case).map_or(0, Held::ones)
    }

    /// What a block may start from.
    pub fn inputs(&self, case: Case, rng: &mut Rng) -> Inputs {
        let mut sizes = Vec::from_iter(nearby(case, 2).filter(|&near| near != case));
        let mut larger = |side: usize| side + rng.usize(..=ABOVE / 2);
        let far =
            (0..FAR_NEIGHBOURS).map(|_| Case::new(larger(case.m), larger(case.n), case.s, case.t));
        sizes.extend(far.flatten());
        Inputs {
            best_known: self.draw(case, rng),
            neighbours: sizes
                .into_iter()
                .filter_map(|size| self.draw(size, rng))
                .collect(),
            ..Inputs::default()
        }
    }

    /// A canonical case that `is_open`, and a new matrix of a nearby size that may improve it.
    pub fn next_transfer(
        &mut self,
        is_open: impl Fn(Case) -> bool,
        rng: &mut Rng,
    ) -> Option<(Case, Matrix)> {
        while let Some((from, to)) = self.transfers.pop_front() {
            let Some(source) = self.draw(from, rng).filter(|_| is_open(to.canonical())) else {
                continue;
            };
            // The estimate leaves out what a polish adds, and is cautious about a new line.
            let hope = if to.m + to.n < from.m + from.n {
                1
            } else {
                1 + source.ones() / (3 * from.m.max(from.n))
            };
            if in_dsl(&source).estimate_at(to.m, to.n) + hope > self.ones(to) {
                return Some((
                    to.canonical(),
                    if to == to.canonical() {
                        source
                    } else {
                        source.transposed()
                    },
                ));
            }
        }
        None
    }

    /// Takes in a block's matrix of any size, for the s and t of `like`, if it is valid. Returns the
    /// canonical cases that gain by it, with the elementary rules.
    pub fn offer(&mut self, matrix: &Matrix, like: Case) -> Vec<Case> {
        let find = Held::new(matrix.clone(), (like.s, like.t), self.finder)
            .built_on_import(self.has_import);
        if !self.is_wanted(&find) || !check::proves(matrix, find.case, find.ones()) {
            return Vec::new();
        }
        let (mut offers, mut gains) = (VecDeque::from([find]), Vec::new());
        while let Some(offer) = offers.pop_front().map(Held::canonical) {
            let case = offer.case;
            let is_gain = self.is_wanted(&offer) && self.add(offer.clone());
            if is_gain {
                offers.extend(
                    offer
                        .neighbours(Case::MAX_SIDE)
                        .filter(|near| near.ones() > self.ones(near.case)),
                );
                self.transfers.retain(|&(from, _)| from != case);
                self.transfers.extend(
                    nearby(case, 1)
                        .filter(|&to| to != case)
                        .map(|to| (case, to)),
                );
                self.unsaved.insert(case);
                gains.push(case);
            }
        }
        gains
    }

    /// Stores the new finds. One that cannot be stored does not stop the others.
    pub fn save(&mut self, records: &Records) -> Result<()> {
        let unsaved = std::mem::take(&mut self.unsaved).into_iter();
        let finds = unsaved.filter_map(|case| self.best(case).cloned());
        let results = Vec::from_iter(finds.map(|held| records.offer(held, "").map(drop)));
        results.into_iter().collect()
    }

    /// Whether its size is kept, and it is at least as good as the best.
    fn is_wanted(&self, held: &Held) -> bool {
        self.sizes.contains(&held.case.canonical()) && held.ones() >= self.ones(held.case)
    }

    /// One of the best matrices.
    fn draw(&self, case: Case, rng: &mut Rng) -> Option<Matrix> {
        let (_, matrix) = rng.choice(self.starts.get(&case.canonical())?)?;
        Some(if case == case.canonical() {
            matrix.clone()
        } else {
            matrix.transposed()
        })
    }

    /// Takes in a canonical matrix that is wanted. Says whether it is a gain.
    fn add(&mut self, held: Held) -> bool {
        let (has_more, invariant) = (
            held.ones() > self.ones(held.case),
            in_dsl(&held.matrix).invariant(),
        );
        let starts = self.starts.entry(held.case).or_default();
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
