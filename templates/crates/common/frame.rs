//! What a block sees beside the DSL: its case and its inputs.

#![allow(dead_code)]

use evolve_blocks::frame::{self as dsl, Slot};
use evolve_blocks::prelude::Matrix;

use crate::inputs;
pub use crate::inputs::{M, N, S, T};

/// The run's best matrix so far.
pub fn best_known() -> Matrix {
    dsl::only_input(Slot::BestKnown)
}

/// The best matrices of nearby sizes; may be empty.
pub fn neighbours() -> Vec<Matrix> {
    dsl::inputs(Slot::Neighbours)
}

/// What earlier blocks kept, of any size, the most promising first; may be empty.
pub fn kept() -> Vec<Matrix> {
    dsl::inputs(Slot::Kept)
}

/// The parent's own best M×N matrix.
pub fn parent_find() -> Matrix {
    dsl::only_input(Slot::ParentFind)
}

/// The matrix, of any size, from which the parent's was cut, grown or polished.
pub fn parent_source() -> Matrix {
    dsl::only_input(Slot::ParentSource)
}

/// Gives the block the case, the seed and the matrices of `inputs.rs`.
pub(crate) fn accept_frozen_inputs() {
    dsl::begin(M, N, S, T);
    dsl::set_seed(inputs::SEED);
    dsl::give_frozen(inputs::BEST_KNOWN, inputs::NEIGHBOURS, inputs::KEPT, &inputs::PARENT);
}

/// The block's result. If the run recorded a better matrix that it only met, that one.
pub(crate) fn as_recorded(mut result: (Matrix, Matrix)) -> (Matrix, Matrix) {
    if inputs::RETURNS_FIND {
        dsl::replace_by_own_find(&mut result.0);
    }
    result
}
