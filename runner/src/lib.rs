//! From a block to two matrices: parse, vet, splice, compile, confine, load.
//!
//! The runner knows nothing of scores or models. A block's failure is a value, a [`BlockError`]; an
//! [`Error`] means that the machine failed. Children are confined only on Linux.
//!
//! The runner starts the current program again to confine each child, so `main` must call
//! [`serve_if_child`] before anything else.

mod block;
mod cache;
mod diagnostics;
mod error;
mod hash;
mod helpers;
mod inputs;
mod job;
mod kit;
mod limits;
mod loader;
mod process;
mod runner;
mod sandbox;
mod scratch;
mod system;
mod toolchain;
mod vet;

pub use block::{Block, END_MARKER, START_MARKER, between_markers, with_syntax};
#[doc(hidden)]
pub use error::{BlockError as Fault, BlockErrorKind as FaultKind};
pub use error::{BlockError, BlockErrorKind, Error};
pub use evolve_core::{Case, CaseError, Matrix};
pub use hash::digest;
pub use helpers::{Helper, helpers_of, splice_helpers, without_spliced_helpers};
pub use inputs::{Candidate, Inputs, Kept, Reads, Timing};
pub use kit::{Crate, Kit};
pub use limits::Limits;
pub use loader::{Construction, Notes};
pub use process::Cancel;
pub use runner::{Library, Runner, Trial};
pub use sandbox::{Confinement, serve_if_child};
