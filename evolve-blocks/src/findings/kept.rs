//! The matrices that a block saves for later ones.

use crate::matrix::Matrix;
use crate::{context, kernel};

/// The most that one block can save.
pub(crate) const MAX_KEPT: usize = 8;

#[derive(Default)]
pub(super) struct Kept {
    /// One of each size, the most promising for M×N first.
    matrices: Vec<(usize, Matrix)>,
    invalid: Option<(usize, usize)>,
}

impl Kept {
    pub fn offer(&mut self, g: &Matrix) {
        let is_alike = |old: &Matrix| (old.m, old.n) == (g.m, g.n);
        let is_beaten = |(_, old): &(usize, Matrix)| is_alike(old) && old.ones() >= g.ones();
        if g.ones() == 0 || self.matrices.iter().any(is_beaten) {
            return;
        }
        if !kernel::is_valid(g) {
            self.invalid = Some((g.m, g.n));
            return;
        }
        let (m, n) = context::size().unwrap_or((g.m, g.n));
        self.matrices.retain(|(_, old)| !is_alike(old));
        self.matrices.push((g.estimate_at(m, n), *g));
        self.matrices
            .sort_by_key(|&(estimate, _)| std::cmp::Reverse(estimate));
        self.matrices.truncate(MAX_KEPT);
    }

    pub fn warning(&self) -> Option<String> {
        let (m, n) = self.invalid?;
        Some(format!(
            "keep: a {m}×{n} matrix has a violation and was not kept; `repair` it first\n"
        ))
    }

    /// `first`, and then the others.
    pub fn after(self, first: Option<Matrix>) -> Vec<Matrix> {
        let others = self.matrices.into_iter().map(|(_, g)| g);
        let others = others.filter(|g| Some(g) != first.as_ref());
        first.into_iter().chain(others).take(MAX_KEPT).collect()
    }
}
