//! What every format yields, and the tools that they share.

use evolve_runner::{Case, Matrix};

/// One matrix from a file.
#[derive(Debug)]
pub struct Reading {
    pub matrix: Matrix,
    /// The forbidden submatrix, if the file names one.
    pub forbid: Option<(usize, usize)>,
    /// Choices that the reader made, which the user should hear of.
    pub notes: Vec<String>,
}

impl From<Matrix> for Reading {
    fn from(matrix: Matrix) -> Reading {
        Reading {
            matrix,
            forbid: None,
            notes: Vec::new(),
        }
    }
}

/// What is wrong with a file.
pub type ParseError = String;

pub fn check_size(m: usize, n: usize) -> Result<(), ParseError> {
    Case::new(m, n, 2, 2)
        .map(drop)
        .map_err(|error| error.to_string())
}

/// A matrix from a test for each cell.
pub fn tabulate(
    m: usize,
    n: usize,
    one: impl Fn(usize, usize) -> bool,
) -> Result<Matrix, ParseError> {
    check_size(m, n)?;
    let row = |i| (0..n).map(|j| u64::from(one(i, j)) << j).sum();
    Ok(Matrix::from_masks(n, (0..m).map(row).collect()).expect("the size was checked"))
}

/// The whole numbers in a text, in order.
pub fn numbers(text: &str) -> Vec<usize> {
    let digits = text
        .split(|c: char| !c.is_ascii_digit())
        .filter(|run| !run.is_empty());
    digits
        .map(|run| run.parse().unwrap_or(usize::MAX))
        .collect()
}
