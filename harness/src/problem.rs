//! The mathematics: checking a matrix, scoring it, what is known, proofs, and matrix files.

pub mod bounds;
pub mod construction;
pub mod dsl;
pub mod finder;
pub mod holdings;
pub mod matrix_file;
pub mod proof;
pub mod reward;
pub mod verdict;

pub use evolve_core::check;
