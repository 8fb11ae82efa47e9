//! The harness's own failures. A block's failure is an outcome, not an error.

use std::io;
use std::path::Path;

/// Why work could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad usage or unreadable input.
    #[error("{0}")]
    Input(String),
    /// The machine or a provider failed.
    #[error("{0}")]
    Environment(String),
    /// The user stopped the work before there was anything to resume.
    #[error("interrupted")]
    Interrupted,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Returns an [`Error::Input`].
#[macro_export]
macro_rules! refuse {
    ($($format:tt)*) => { return Err($crate::error::Error::Input(format!($($format)*))) };
}
pub use refuse;

impl From<evolve_runner::Error> for Error {
    fn from(error: evolve_runner::Error) -> Error {
        match error {
            evolve_runner::Error::Cancelled => Error::Interrupted,
            error => Error::Environment(error.to_string()),
        }
    }
}

impl From<evolve_runner::CaseError> for Error {
    fn from(error: evolve_runner::CaseError) -> Error {
        Error::Input(error.to_string())
    }
}

/// Names the path in an I/O error, and says whose fault it is.
pub trait Io<T> {
    fn reading(self, path: &Path) -> Result<T>;
    fn writing(self, path: &Path) -> Result<T>;
}

impl<T> Io<T> for io::Result<T> {
    fn reading(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Input(format!("cannot read {}: {cause}", path.display())))
    }

    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|cause| {
            Error::Environment(format!("cannot write {}: {cause}", path.display()))
        })
    }
}
