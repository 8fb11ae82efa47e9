//! Upper bounds with certificates. `docs/proofs.md` states and proves every inequality.
//!
//! A bound rests on `premises`, `degrees`, `system` and `certificate` alone, which use only integers.
//! `solver` and `prover` suggest certificates, and need not be trusted.

mod certificate;
mod degrees;
mod file;
mod name;
mod premises;
mod prover;
mod solver;
mod system;
#[cfg(test)]
mod tests;

pub use file::{MAX_BYTES, Proof, ProofError, Theorem, is_proof};
pub use prover::Prover;
pub use solver::Strength;
