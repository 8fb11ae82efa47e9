//! Finding and writing proofs of upper bounds. `docs/proofs.md` has the method.
//!
//! The core crate judges a proof, through `checker`. Nothing else here need be trusted.

mod argument;
mod checker;
mod classes;
pub mod consequences;
mod explorer;
mod lists;
mod prover;
mod saved;
mod searches;
mod solver;
mod table;
#[cfg(test)]
mod tests;
mod work;
mod writer;

pub use argument::Notation;
pub use checker::{MAX_BYTES, Proof, Theorem, is_proof};
pub use classes::Order;
pub use evolve_core::proof::ProofError;
pub use prover::{Enumeration, Prover};
pub use saved::Saved;
pub use solver::Strength;
pub use table::Bundle;
pub use work::{Progress, Work};
