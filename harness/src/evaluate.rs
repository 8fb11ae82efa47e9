//! From a block to a counted result, on a free core.

pub mod evaluator;
pub mod findings;
pub mod program;
pub mod stock;
