//! Work on other threads: running it, interrupting it, and letting it speak to the user.

use std::sync::Arc;

use evolve_runner::Cancel;
use tokio_util::sync::CancellationToken;

use super::error::{Error, Result};

/// Tells the user something, apart from results.
pub type Notifier = Arc<dyn Fn(&str) + Send + Sync>;

/// Does the runner's work on a thread that may block, and cancels it if the future is dropped.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce(&Cancel) -> Result<T> + Send + 'static,
) -> Result<T> {
    struct CancelOnDrop(Cancel);
    impl Drop for CancelOnDrop {
        fn drop(&mut self) {
            self.0.cancel();
        }
    }
    let guard = CancelOnDrop(Cancel::default());
    let cancel = guard.0.clone();
    joined(tokio::task::spawn_blocking(move || work(&cancel)).await)
}

pub async fn unless_interrupted<T>(
    interrupt: &CancellationToken,
    work: impl Future<Output = Result<T>>,
) -> Result<T> {
    (interrupt.run_until_cancelled(work).await).unwrap_or(Err(Error::Interrupted))
}

/// The cores that this process may use.
pub fn default_jobs() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// What `--jobs` asks for, up to more than any machine has cores.
pub fn capped(jobs: std::num::NonZeroUsize) -> usize {
    jobs.get().min(4_096)
}

/// The value of a finished task. A task's panic is a bug, so it goes on unwinding.
pub fn joined<T>(result: Result<T, tokio::task::JoinError>) -> T {
    result.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}
