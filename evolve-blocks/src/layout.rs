//! Matrices made from other matrices, with no regard to validity.

use crate::combinatorics::{bits, low_bits};
use crate::context;
use crate::matrix::Matrix;

impl Matrix {
    /// n×n; row i has ones at (i + shift) % n.
    #[track_caller]
    pub fn circulant(n: usize, shifts: &[usize]) -> Matrix {
        let mut g = Matrix::zeros(n, n);
        for i in 0..n {
            for shift in shifts {
                g.set(i, (i + shift) % n, true);
            }
        }
        g
    }

    /// Side by side, padded with zeros.
    #[track_caller]
    pub fn beside(&self, right: &Matrix) -> Matrix {
        let mut g = self.padded(right.m, self.n + right.n);
        for i in 0..right.m {
            g.rows[i] |= right.rows[i].unbounded_shl(self.n as u32);
        }
        g.cols[self.n..self.n + right.n].copy_from_slice(&right.cols[..right.n]);
        g.origin.inherited = self.origin.inherited.max(right.origin.inherited);
        g
    }

    /// Stacked, padded with zeros.
    #[track_caller]
    pub fn above(&self, lower: &Matrix) -> Matrix {
        self.transposed().beside(&lower.transposed()).transposed()
    }

    /// Rows become columns.
    pub fn transposed(&self) -> Matrix {
        Matrix {
            m: self.n,
            n: self.m,
            rows: self.cols,
            cols: self.rows,
            origin: self.origin.transposed(),
        }
    }

    /// Every cell flipped.
    pub fn complement(&self) -> Matrix {
        Matrix::from_fn(self.m, self.n, |i, j| !self.get(i, j))
    }

    /// These rows and columns, in this order.
    pub fn select(&self, rows: &[usize], cols: &[usize]) -> Matrix {
        context::spend((rows.len() * cols.len() / 2) as u64);
        let g = Matrix::from_fn(rows.len(), cols.len(), |i, j| self.get(rows[i], cols[j]));
        let lines = [rows, cols].map(|lines| lines.iter().copied().filter(|&line| line < 64));
        g.with_origin(self.origin.of_lines(lines))
    }

    /// The rows and columns of these masks.
    pub(crate) fn submatrix(&self, rows: u64, cols: u64) -> Matrix {
        let mut g = Matrix::zeros(rows.count_ones() as usize, cols.count_ones() as usize);
        for (i, row) in bits(rows).enumerate() {
            for col in bits(self.rows[row] & cols) {
                g.set(i, (cols & low_bits(col)).count_ones() as usize, true);
            }
        }
        context::spend(self.ones() as u64);
        g.with_origin(self.origin.of_lines([rows, cols].map(bits)))
            .as_valid_as(self)
    }

    pub(crate) fn without_empty_lines(&self) -> Matrix {
        let used = |lines: &[u64; 64]| lines.iter().fold(0, |all, line| all | line);
        self.submatrix(used(&self.cols), used(&self.rows))
    }

    /// With empty lines added until it is at least m×n.
    #[track_caller]
    pub(crate) fn padded(&self, m: usize, n: usize) -> Matrix {
        Matrix {
            rows: self.rows,
            cols: self.cols,
            origin: self.origin,
            ..Matrix::zeros(m.max(self.m), n.max(self.n))
        }
    }
}
