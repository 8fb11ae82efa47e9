//! The best matrices of every size, which a fill's threads share.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::sync::Mutex;

use evolve_blocks::prelude::Matrix as DslMatrix;
use evolve_runner::{Case, Matrix};
use fastrand::Rng;

use crate::evaluate::findings::in_dsl;
use crate::problem::finder::Tactic;
use crate::store::records::oriented;

/// How many unlike matrices with the most ones are kept for a size.
const TIES: usize = 6;
/// Sizes this many lines above those asked for, or below, are kept too.
const ABOVE: usize = 8;
const BELOW: usize = 2;

pub struct Pool {
    /// By canonical case. The keys are fixed.
    sizes: HashMap<Case, Size>,
    news: Mutex<News>,
}

struct Size {
    is_asked: bool,
    best: Mutex<Best>,
}

#[derive(Default)]
struct Best {
    ones: usize,
    /// Each with a hash that permuting lines does not change, oldest first.
    ties: VecDeque<(u64, Matrix)>,
}

#[derive(Default)]
struct News {
    /// Sizes whose neighbours have not tried their matrix yet.
    gains: VecDeque<Case>,
    unsaved: BTreeMap<Case, (Matrix, Tactic)>,
}

impl Pool {
    pub fn around(asked: &BTreeSet<Case>) -> Pool {
        let mut sizes = HashMap::new();
        let around = |side: usize, least| side.saturating_sub(BELOW).max(least)..=side + ABOVE;
        for &Case { m, n, s, t, .. } in asked {
            let near = around(m, s).flat_map(|m| around(n, t).map(move |n| Case::new(m, n, s, t)));
            for case in near.flatten().map(Case::canonical) {
                sizes.entry(case).or_insert_with(|| Size {
                    is_asked: asked.contains(&case),
                    best: Mutex::default(),
                });
            }
        }
        Pool {
            sizes,
            news: Mutex::default(),
        }
    }

    pub fn is_asked(&self, case: Case) -> bool {
        self.size(case).is_some_and(|size| size.is_asked)
    }

    /// 0 while there is no matrix, and `None` for a size that is not kept.
    pub fn ones(&self, case: Case) -> Option<usize> {
        Some(self.size(case)?.best.lock().unwrap().ones)
    }

    /// One of the best matrices.
    pub fn draw(&self, case: Case, rng: &mut Rng) -> Option<DslMatrix> {
        let best = self.size(case)?.best.lock().unwrap();
        Some(in_dsl(&oriented(&rng.choice(&best.ties)?.1, case)))
    }

    /// Takes in a stored matrix; says whether its size is kept.
    pub fn start_from(&self, case: Case, matrix: &Matrix) -> bool {
        self.add(case, &in_dsl(matrix));
        self.size(case).is_some()
    }

    /// Takes in a valid matrix of any size, for the s and t of `like`.
    pub fn offer(&self, like: Case, g: &DslMatrix, tactic: Tactic) {
        let Ok(case) = Case::new(g.m(), g.n(), like.s, like.t) else {
            return;
        };
        let Some(matrix) = self.add(case, g) else {
            return;
        };
        let (case, mut news) = (case.canonical(), self.news.lock().unwrap());
        // Another thread may have come with a better one meanwhile.
        if news
            .unsaved
            .get(&case)
            .is_none_or(|(old, _)| old.ones() < matrix.ones())
        {
            news.unsaved.insert(case, (matrix, tactic));
        }
        if !news.gains.contains(&case) {
            news.gains.push_back(case);
        }
    }

    pub fn next_gain(&self) -> Option<Case> {
        self.news.lock().unwrap().gains.pop_front()
    }

    pub fn take_unsaved(&self) -> impl Iterator<Item = (Case, Matrix, Tactic)> {
        let unsaved = std::mem::take(&mut self.news.lock().unwrap().unsaved);
        (unsaved.into_iter()).map(|(case, (matrix, tactic))| (case, matrix, tactic))
    }

    fn size(&self, case: Case) -> Option<&Size> {
        self.sizes.get(&case.canonical())
    }

    /// Returns the matrix, in the canonical orientation, if it is a gain.
    fn add(&self, case: Case, g: &DslMatrix) -> Option<Matrix> {
        let (ones, mut best) = (g.ones(), self.size(case)?.best.lock().unwrap());
        if ones < best.ones {
            return None;
        }
        let g = if case == case.canonical() {
            *g
        } else {
            g.transposed()
        };
        let matrix = Matrix::from_masks(g.n(), (0..g.m()).map(|i| g.row(i)).collect())?;
        let (invariant, is_gain) = (g.invariant(), ones > best.ones);
        if is_gain {
            *best = Best {
                ones,
                ..Best::default()
            };
        }
        if best.ties.iter().all(|(old, _)| *old != invariant) {
            // The oldest stays: it is the likeliest to have the symmetry that found it.
            if best.ties.len() == TIES {
                best.ties.remove(1);
            }
            best.ties.push_back((invariant, matrix.clone()));
        }
        is_gain.then_some(matrix)
    }
}
