//! All that a verdict rests on: cases, matrices, the check of a matrix, and the check of a proof.

mod case;
pub mod check;
pub mod counting;
mod matrix;
pub mod proof;
pub mod search;
#[cfg(test)]
mod tests;

pub use case::{Case, CaseError};
pub use matrix::Matrix;
