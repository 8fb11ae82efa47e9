//! The mathematics: checking a matrix, scoring it, what is known, proofs, and matrix files.
//! It is a crate so that a test build can optimise it alone.
//!
//! This crate is an inner part of `evolve`, and promises nothing to any other user.

#![expect(missing_docs, reason = "only `evolve` uses these items")]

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
