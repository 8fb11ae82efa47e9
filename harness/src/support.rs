//! Small tools that know nothing of matrices or runs.

pub mod error;
pub mod files;
#[cfg(test)]
pub mod fuzz;
pub mod random;
pub mod tasks;
pub mod templating;
pub mod text;
