//! From a block to two matrices: parse, vet, splice, compile, confine, load.
//!
//! The runner knows nothing of scores or models. A block's failure is a value, a [`Fault`]; an
//! [`Error`] means that the machine failed. Linux only.
//!
//! The runner starts the current program again to confine each child, so `main` must call
//! [`serve_if_child`] before anything else.

mod block;
mod cache;
mod case;
mod diagnostics;
mod error;
mod kit;
mod loader;
mod matrix;
mod process;
mod runner;
mod sandbox;
mod scratch;
mod toolchain;
mod vet;

pub use block::{Block, END_MARKER, START_MARKER, between_markers, with_syntax};
pub use case::{Case, CaseError};
pub use error::{Error, Fault, FaultKind};
pub use kit::{Candidate, Crate, Inputs, Kit};
pub use loader::Construction;
pub use matrix::Matrix;
pub use process::Cancel;
pub use runner::{Limits, Runner, Trial};
pub use sandbox::{Confinement, serve_if_child};

/// The SHA-256 of some bytes, in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    use sha2::Digest;
    let hash = sha2::Sha256::digest(bytes);
    hash.iter().map(|byte| format!("{byte:02x}")).collect()
}
