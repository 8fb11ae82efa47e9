//! A quick guess at what a matrix is worth at another size.

use crate::combinatorics::{bits, low_bits};
use crate::context;
use crate::matrix::Matrix;

/// The ones that a new line can take, as a share of those in an average line of a dense matrix.
const NEW_LINE: f64 = 0.6;

impl Matrix {
    /// About how many ones this valid matrix gives at m×n.
    #[doc(hidden)]
    pub fn estimate_at(&self, m: usize, n: usize) -> usize {
        self.estimate_from(self.heaviest_lines(m, n), m, n)
    }

    /// The same, when just these rows and columns are kept.
    pub(crate) fn estimate_from(&self, [rows, cols]: [u64; 2], m: usize, n: usize) -> usize {
        let ones: u32 = bits(rows).map(|i| (self.rows[i] & cols).count_ones()).sum();
        let growth = |kept: u64, want: usize| {
            let have = kept.count_ones() as usize;
            1.0 + NEW_LINE * want.saturating_sub(have) as f64 / have.max(1) as f64
        };
        (f64::from(ones) * growth(rows, m) * growth(cols, n)) as usize
    }

    /// The rows and columns that are left when the lightest are deleted down to m×n.
    pub(crate) fn heaviest_lines(&self, m: usize, n: usize) -> [u64; 2] {
        let (lines, wanted) = ([&self.rows, &self.cols], [m, n]);
        let mut left = [low_bits(self.m), low_bits(self.n)];
        loop {
            let spare = [0, 1].map(|k| (left[k].count_ones() as usize).saturating_sub(wanted[k]));
            let side = usize::from(spare[1] > spare[0]);
            let degree = |&line: &usize| (lines[side][line] & left[1 - side]).count_ones();
            match bits(left[side]).min_by_key(degree) {
                Some(lightest) if spare[side] > 0 => left[side] &= !(1 << lightest),
                _ => return left,
            }
            context::spend(30);
        }
    }
}
