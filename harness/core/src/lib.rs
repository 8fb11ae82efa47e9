//! All that a verdict rests on: cases, matrices, and the check of a matrix.

mod case;
pub mod check;
mod matrix;

pub use case::{Case, CaseError};
pub use matrix::Matrix;
