//! What a block sees beside the DSL: its case and its frozen inputs.

#![allow(dead_code)]

use evolve_blocks::frame::input;
use evolve_blocks::prelude::Matrix;

use crate::inputs;
pub use crate::inputs::{M, N, S, T};

/// The run's best matrix so far.
pub fn best_known() -> Matrix {
    input(N, inputs::BEST_KNOWN, 0)
}

/// The best matrices of nearby sizes; may be empty.
pub fn neighbours() -> Vec<Matrix> {
    let unpack = |&(n, rows): &(usize, &[u64])| input(n, rows, 0);
    inputs::NEIGHBOURS.iter().map(unpack).collect()
}

/// What earlier blocks kept, of any size, the most promising first; may be empty.
pub fn kept() -> Vec<Matrix> {
    let unpack = |&(n, rows, ones): &(usize, &[u64], usize)| input(n, rows, ones);
    inputs::KEPT.iter().map(unpack).collect()
}

/// The parent's own best M×N matrix.
pub fn parent_find() -> Matrix {
    let (n, rows, ones) = inputs::PARENT[0];
    input(n, rows, ones)
}

/// The matrix, of any size, from which the parent's was cut, grown or polished.
pub fn parent_source() -> Matrix {
    let (n, rows, ones) = inputs::PARENT[1];
    input(n, rows, ones)
}
