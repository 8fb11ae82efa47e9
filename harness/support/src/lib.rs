//! Small tools that know nothing of matrices or runs.
//!
//! This crate is an inner part of `evolve`, and promises nothing to any other user.

#![expect(missing_docs, reason = "only `evolve` uses these items")]

pub mod error;
pub mod files;
pub mod fuzz;
pub mod random;
pub mod tasks;
pub mod templating;
pub mod text;
