//! Whether a matrix is valid. Searches mark their results, so that the next one need not check
//! its start. No bound rests on a mark: the harness checks for itself.

use crate::combinatorics::{binomial, low_bits};
use crate::context;
use crate::matrix::Matrix;
use crate::rng::mix;
use crate::row_sets::RowSets;

/// Whether exchanging rows and columns leaves fewer sets of rows to look at.
pub(crate) fn is_better_transposed(m: usize, n: usize) -> bool {
    let (s, t) = context::forbidden();
    binomial(n, t) < binomial(m, s)
}

pub(crate) fn is_valid(g: &Matrix) -> bool {
    if g.is_marked_valid() {
        return true;
    }
    let (s, t) = context::forbidden();
    let (rows, m, n, size, least) = match is_better_transposed(g.m, g.n) {
        true => (&g.cols, g.n, g.m, t, s),
        false => (&g.rows, g.m, g.n, s, t),
    };
    let violations = RowSets {
        among: low_bits(m),
        common: low_bits(n),
        size,
        least: least as u32,
    };
    let count = violations.count(rows, 0);
    context::spend(count.steps);
    count.sets == 0
}

impl Matrix {
    /// This matrix, which must be valid, with a mark that holds until a cell changes.
    pub(crate) fn marked_valid(mut self) -> Matrix {
        self.origin.valid_hash = self.hash_of_ones();
        self
    }

    pub(crate) fn is_marked_valid(&self) -> bool {
        self.origin.valid_hash == self.hash_of_ones()
    }

    /// Marked valid if `other` is, from which it came without a new violation.
    pub(crate) fn as_valid_as(self, other: &Matrix) -> Matrix {
        match other.is_marked_valid() {
            true => self.marked_valid(),
            false => self,
        }
    }

    /// Adding empty lines does not change it.
    fn hash_of_ones(&self) -> u64 {
        let (s, t) = context::forbidden();
        context::spend(20);
        let rows = (1..)
            .zip(&self.rows[..self.m])
            .filter(|(_, row)| **row != 0);
        let hashes = rows.map(|(place, row)| mix(row ^ mix(place)));
        hashes.fold(mix((s << 8 | t) as u64), u64::wrapping_add)
    }
}
