//! The mathematics: checking a matrix, scoring it, what is known, and matrix files.

pub mod bounds;
pub mod check;
pub mod matrix_file;
pub mod reward;
