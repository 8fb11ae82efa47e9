//! A matrix as plain bits. It shares no code with the DSL's, so neither can hide the other's faults.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::case::Case;

/// A 0/1 matrix of at most 64×64.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Matrix {
    n: usize,
    rows: Vec<u64>,
}

impl Matrix {
    /// From row masks, in which bit j is column j. `None` if they do not fit `n` or the limits.
    pub fn from_masks(n: usize, rows: Vec<u64>) -> Option<Matrix> {
        let fits = n.max(rows.len()) <= Case::MAX_SIDE
            && rows.iter().all(|row| row.unbounded_shr(n as u32) == 0);
        fits.then_some(Matrix { n, rows })
    }

    /// The empty matrix of a case.
    pub fn zeros(case: Case) -> Matrix {
        let (n, rows) = (case.n, vec![0; case.m]);
        Matrix { n, rows }
    }

    /// The number of rows.
    pub fn m(&self) -> usize {
        self.rows.len()
    }

    /// The number of columns.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The row masks.
    pub fn masks(&self) -> &[u64] {
        &self.rows
    }

    /// Whether row `i` has a one in column `j`.
    pub fn get(&self, i: usize, j: usize) -> bool {
        self.rows[i] >> j & 1 == 1
    }

    /// The number of ones.
    pub fn ones(&self) -> usize {
        self.row_degrees().iter().sum()
    }

    /// The ones in each row.
    pub fn row_degrees(&self) -> Vec<usize> {
        (self.rows.iter().map(|row| row.count_ones() as usize)).collect()
    }

    /// The ones in each column.
    pub fn col_degrees(&self) -> Vec<usize> {
        self.transposed().row_degrees()
    }

    /// With rows and columns exchanged.
    pub fn transposed(&self) -> Matrix {
        let column = |j| (0..self.m()).map(|i| u64::from(self.get(i, j)) << i).sum();
        Matrix {
            n: self.m(),
            rows: (0..self.n).map(column).collect(),
        }
    }

    /// Each row as digits, like `0110`.
    pub fn row_strings(&self) -> Vec<String> {
        let digit = |i, j| if self.get(i, j) { '1' } else { '0' };
        (0..self.m())
            .map(|i| (0..self.n).map(|j| digit(i, j)).collect())
            .collect()
    }
}

/// One row of digits per line.
impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (self.row_strings().iter()).try_for_each(|row| writeln!(f, "{row}"))
    }
}

/// The stored form: the width, then each row mask in hexadecimal, like `4:6,9`.
impl From<Matrix> for String {
    fn from(matrix: Matrix) -> String {
        let rows: Vec<String> = matrix.rows.iter().map(|row| format!("{row:x}")).collect();
        format!("{}:{}", matrix.n, rows.join(","))
    }
}

impl TryFrom<String> for Matrix {
    type Error = &'static str;

    fn try_from(stored: String) -> Result<Matrix, Self::Error> {
        let parse = || {
            let (n, rows) = stored.split_once(':')?;
            let rows = (rows.split_terminator(',')).map(|row| u64::from_str_radix(row, 16).ok());
            Matrix::from_masks(n.parse().ok()?, rows.collect::<Option<_>>()?)
        };
        parse().ok_or("not a stored matrix")
    }
}
