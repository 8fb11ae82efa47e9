//! Finding and writing proofs of upper bounds. `docs/proofs.md` has the method.
//!
//! The core crate judges a proof, through `checker`. Nothing else here need be trusted.

mod checker;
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

pub use checker::{MAX_BYTES, Proof, Theorem, is_proof};
pub use evolve_core::proof::ProofError;
pub use prover::Prover;
pub use saved::Saved;
pub use solver::Strength;
pub use table::Bundle;
pub use work::{Progress, Work};
