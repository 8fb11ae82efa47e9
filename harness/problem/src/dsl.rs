//! Matrices as the DSL has them, for questions on which no bound rests.

use evolve_blocks::prelude::Matrix as DslMatrix;
use evolve_core::Matrix;

pub fn to_dsl(matrix: &Matrix) -> DslMatrix {
    DslMatrix::from_masks(matrix.n(), matrix.masks())
}

pub fn from_dsl(g: &DslMatrix) -> Matrix {
    Matrix::from_masks(g.n(), (0..g.m()).map(|i| g.row(i)).collect()).expect("the limits agree")
}
