//! A fill's matrices: the best of each size, and equally good ones to search on from.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};

use evolve_problem::check;
use evolve_problem::dsl::to_dsl;
use evolve_problem::finder::Finder;
use evolve_problem::holdings::{Held, Holdings};
use evolve_runner::{Case, Construction, Inputs, Matrix};
use evolve_support::error::Result;
use fastrand::Rng;

use crate::store::records::{Records, TIES, nearby};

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
    starts: HashMap<Case, VecDeque<(u64, Held)>>,
    /// The sizes that have gained since transfers were last planned.
    gained: BTreeSet<Case>,
    transfers: BinaryHeap<Transfer>,
    /// By size, the finds that are still among its best, and not yet stored.
    unsaved: BTreeMap<Case, Vec<Held>>,
}

/// A size one line from a gain, which has not tried its matrix yet. The greatest promises most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Transfer {
    /// What `hope` was above the ones of `to` when they were last compared. It can only fall.
    promise: usize,
    /// The ones that `to` may get.
    hope: usize,
    from: Case,
    /// The ones that `from` had. If it gains again, another transfer replaces this one.
    from_ones: usize,
    to: Case,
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
            gained: BTreeSet::new(),
            transfers: BinaryHeap::new(),
            unsaved: BTreeMap::new(),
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
        let best = self.draw(case, rng);
        let near = sizes.into_iter().filter_map(|size| self.draw(size, rng));
        let mut neighbours = Vec::from_iter(near.flat_map(|held| with_source(&held)));
        neighbours.extend(best.iter().filter_map(Held::source_matrix).cloned());
        Inputs {
            best_known: best.map(|held| held.matrix),
            neighbours,
            ..Inputs::default()
        }
    }

    /// The canonical case that `is_open` and has most to gain from a new matrix of a nearby size.
    /// That matrix comes with it, and its source.
    pub fn next_transfer(
        &mut self,
        is_open: impl Fn(Case) -> bool,
        rng: &mut Rng,
    ) -> Option<(Case, Vec<Matrix>)> {
        self.plan_transfers(is_open);
        while let Some(transfer) = self.transfers.pop() {
            let Transfer { from, to, .. } = transfer;
            let promise = transfer.hope.saturating_sub(self.ones(to));
            if promise == 0 || transfer.from_ones < self.ones(from) {
                continue;
            }
            if promise < transfer.promise {
                self.transfers.push(Transfer {
                    promise,
                    ..transfer
                });
                continue;
            }
            let mut starts = with_source(&self.draw(from, rng)?);
            if to != to.canonical() {
                starts = starts.iter().map(Matrix::transposed).collect();
            }
            return Some((to.canonical(), starts));
        }
        None
    }

    fn plan_transfers(&mut self, is_open: impl Fn(Case) -> bool) {
        for from in std::mem::take(&mut self.gained) {
            let Some(find) = self.best(from).map(|held| to_dsl(&held.matrix)) else {
                continue;
            };
            for to in nearby(from, 1).filter(|&to| to != from && is_open(to.canonical())) {
                // The estimate leaves out what a polish adds, and is cautious about a new line.
                let margin = match to.m + to.n < from.m + from.n {
                    true => 1,
                    false => 1 + find.ones() / (3 * from.m.max(from.n)),
                };
                let hope = find.estimate_at(to.m, to.n) + margin;
                self.transfers.push(Transfer {
                    promise: hope.saturating_sub(self.ones(to)),
                    hope,
                    from,
                    from_ones: find.ones(),
                    to,
                });
            }
        }
    }

    /// Takes in the valid matrices of a block that ran on this case. Returns the canonical cases
    /// that gain by them, with the elementary rules.
    pub fn take_in(&mut self, built: &Construction, case: Case) -> Vec<Case> {
        let find = |matrix: &Matrix| {
            Held::new(matrix.clone(), (case.s, case.t), self.finder)
                .built_on_import(self.has_import)
        };
        let source = built.kept.first().filter(|_| built.has_source);
        let own = built.own.iter().map(|own| find(own).cut_from(source));
        let others = [&built.matrix].into_iter().chain(&built.kept).map(find);
        let finds = Vec::from_iter(own.chain(others));
        finds
            .into_iter()
            .flat_map(|find| self.offer(find))
            .collect()
    }

    fn offer(&mut self, find: Held) -> Vec<Case> {
        if !self.is_wanted(&find) || !check::proves(&find.matrix, find.case, find.ones()) {
            return Vec::new();
        }
        // A tie may have the shorter construction.
        if find.source.is_some() && find.ones() == self.ones(find.case) {
            let ties = self.unsaved.entry(find.case.canonical()).or_default();
            ties.push(find.clone());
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
                self.gained.insert(case);
                self.unsaved.insert(case, vec![offer]);
                gains.push(case);
            }
        }
        gains
    }

    /// Stores the new finds. One that cannot be stored does not stop the others.
    pub fn save(&mut self, records: &Records) -> Result<()> {
        let finds = std::mem::take(&mut self.unsaved).into_values().flatten();
        let results = Vec::from_iter(finds.map(|held| records.offer(held, "").map(drop)));
        results.into_iter().collect()
    }

    /// Whether its size is kept, and it is at least as good as the best.
    fn is_wanted(&self, held: &Held) -> bool {
        self.sizes.contains(&held.case.canonical()) && held.ones() >= self.ones(held.case)
    }

    /// One of the best matrices.
    fn draw(&self, case: Case, rng: &mut Rng) -> Option<Held> {
        let (_, held) = rng.choice(self.starts.get(&case.canonical())?)?;
        Some(held.clone().turned_to(case))
    }

    /// Takes in a canonical matrix that is wanted. Says whether it is a gain.
    fn add(&mut self, held: Held) -> bool {
        let (has_more, invariant) = (
            held.ones() > self.ones(held.case),
            to_dsl(&held.matrix).invariant(),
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
            starts.push_back((invariant, held.clone()));
        }
        self.holdings.offer(held)
    }
}

/// A source can often be cut better anew than its find can be resized.
fn with_source(held: &Held) -> Vec<Matrix> {
    let source = held.source_matrix().filter(|&it| *it != held.matrix);
    [&held.matrix].into_iter().chain(source).cloned().collect()
}

#[test]
fn the_gain_that_promises_most_is_passed_on_first_and_an_overtaken_one_never() {
    let folder = tempfile::tempdir().unwrap();
    let records = Records::new(folder.path(), std::sync::Arc::new(|text| panic!("{text}")));
    let case = |side| Case::new(side, side, 2, 2).unwrap();
    let asked = [7, 13].map(|side| Case::new(side - 1, side, 2, 2).unwrap());
    let mut pool = Pool::around(&asked.into(), &records, Finder::BLOCK);
    let circulant = |side: usize, steps: &[usize]| {
        let row = |i| steps.iter().map(|step| 1u64 << ((i + step) % side)).sum();
        let matrix = Matrix::from_masks(side, (0..side).map(row).collect()).unwrap();
        Held::new(matrix, (2, 2), Finder::BLOCK)
    };
    // These go in without the elementary rules, which would pass them on unaided.
    for (side, steps) in [(7, &[0, 1, 3][..]), (13, &[0, 1]), (13, &[0, 1, 3, 9])] {
        pool.add(circulant(side, steps));
        pool.gained.insert(case(side));
        pool.plan_transfers(|to| asked.contains(&to));
    }
    let mut rng = Rng::with_seed(1);
    let transfers = std::iter::from_fn(|| pool.next_transfer(|_| true, &mut rng));
    let ones = Vec::from_iter(transfers.map(|(_, starts)| starts[0].ones()));
    // Each size is reached with a row less, and with a column less.
    assert_eq!(ones, [52, 52, 21, 21]);
}
