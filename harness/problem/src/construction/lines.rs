//! Rows and columns, treated alike. In a pair, the rows come first and the columns second.

use evolve_core::Matrix;

/// A row and a column.
pub type Cell = [usize; 2];

pub fn sides(matrix: &Matrix) -> [usize; 2] {
    [matrix.m(), matrix.n()]
}

/// The masks of the rows, and those of the columns.
pub fn masks(matrix: &Matrix) -> [Vec<u64>; 2] {
    [
        matrix.masks().to_vec(),
        matrix.transposed().masks().to_vec(),
    ]
}

pub fn degrees(matrix: &Matrix) -> [Vec<usize>; 2] {
    [matrix.row_degrees(), matrix.col_degrees()]
}

pub fn tabulate([m, n]: [usize; 2], one: impl Fn(usize, usize) -> bool) -> Matrix {
    let row = |i| (0..n).map(|j| u64::from(one(i, j)) << j).sum();
    Matrix::from_masks(n, (0..m).map(row).collect()).expect("no side is above 64")
}
