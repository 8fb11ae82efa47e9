//! What a block sees beside the DSL: its case and its frozen inputs.

#![allow(dead_code)]

use evolve_blocks::prelude::Matrix;

use crate::inputs;
pub use crate::inputs::{M, N, S, T};

/// The run's best matrix so far.
pub fn best_known() -> Matrix {
    Matrix::from_masks(N, inputs::BEST_KNOWN)
}

/// The best matrices of nearby sizes; may be empty.
pub fn neighbours() -> Vec<Matrix> {
    let unpack = |&(n, rows): &(usize, &[u64])| Matrix::from_masks(n, rows);
    inputs::NEIGHBOURS.iter().map(unpack).collect()
}
