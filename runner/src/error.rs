//! The two ways to fail: through the block, or through the machine.

use std::io;
use std::path::PathBuf;

/// Why a block gave no matrices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct BlockError {
    /// What went wrong.
    pub kind: BlockErrorKind,
    /// The details, with line numbers that count from the top of the block.
    pub message: String,
}

/// The kinds of [`BlockError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockErrorKind {
    /// It broke a rule for blocks, and was not compiled.
    Rejected,
    /// It is not valid Rust.
    CompileError,
    /// It panicked.
    Panic,
    /// Building or running it took too long.
    Timeout,
    /// Building or running it took too much memory.
    OutOfMemory,
    /// Its process ended in some other way without a result.
    Crash,
    /// A matrix was not M×N.
    WrongShape,
}

impl BlockErrorKind {
    pub(crate) fn because(self, message: impl Into<String>) -> BlockError {
        BlockError {
            kind: self,
            message: message.into(),
        }
    }
}

/// A failure that is not the block's doing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The compiler or linker is missing or unfit. The text names the cure.
    #[error("{0}")]
    Toolchain(String),
    /// The system lacks Landlock or seccomp. The text says why.
    #[error(
        "{0}. Or pass --unconfined, which gives every block your own access to files and the network"
    )]
    CannotConfine(String),
    /// Something that the runner set up with is no longer as it was. The text says what.
    #[error("{0} while evolve was running. Starting evolve again sets everything up afresh")]
    Changed(String),
    /// A child process could not be set up.
    #[error("cannot start a candidate: {0}")]
    Child(String),
    /// A file or process operation failed.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file, folder or program.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The caller cancelled the work.
    #[error("cancelled")]
    Cancelled,
}

/// Names the path in an I/O error.
pub(crate) trait At<T> {
    fn at(self, path: impl Into<PathBuf>) -> Result<T, Error>;
}

impl<T, E: Into<io::Error>> At<T> for Result<T, E> {
    fn at(self, path: impl Into<PathBuf>) -> Result<T, Error> {
        self.map_err(|cause| Error::Io {
            path: path.into(),
            cause: cause.into(),
        })
    }
}
