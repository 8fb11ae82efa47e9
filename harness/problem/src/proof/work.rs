//! The limits on long work, and how it reports.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use evolve_core::search::Goal;
use evolve_support::error::{Error, Result};
use evolve_support::tasks;

#[derive(Clone, Copy)]
pub struct Work<'a> {
    pub threads: usize,
    /// The most bytes for lists of matrices.
    pub memory: usize,
    /// Whether the user has asked to stop.
    pub stop: &'a (dyn Fn() -> bool + Sync),
    /// It is called often, and from any thread.
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

#[derive(Clone, Copy, Debug)]
pub enum Progress {
    /// Of the cases that need it, the smaller ones included.
    Counting {
        done: usize,
        all: usize,
        left: Option<Duration>,
    },
    /// Of the cases asked for that were open.
    Searching {
        round: usize,
        closed: usize,
        open: usize,
    },
    /// Of the values of m + n, from the greatest down.
    Writing { done: usize, all: usize },
    /// Of the lists.
    Replaying { done: usize, all: usize },
}

impl Work<'_> {
    /// On every core, with half of the machine's memory.
    pub fn silent() -> Work<'static> {
        Work {
            threads: tasks::default_jobs(),
            memory: machine_memory().unwrap_or(8 << 30) / 2,
            stop: &|| false,
            progress: &|_| (),
        }
    }

    pub(super) fn is_stopped(&self) -> bool {
        (self.stop)()
    }

    pub(super) fn report(&self, progress: Progress) {
        (self.progress)(progress);
    }

    /// Maps the items on all threads, and keeps their order.
    pub(super) fn map<A: Sync, B: Send>(
        &self,
        items: &[A],
        f: impl Fn(&A) -> Result<B> + Sync,
    ) -> Result<Vec<B>> {
        let next = AtomicUsize::new(0);
        let one = |at| match self.is_stopped() {
            true => Err(Error::Interrupted),
            false => Ok((at, f(&items[at])?)),
        };
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let indices = indices.take_while(|&at| at < items.len());
            indices.map(one).collect::<Result<Vec<_>>>()
        };
        let parts = std::thread::scope(|scope| {
            let threads = (0..self.threads.min(items.len())).map(|_| scope.spawn(work));
            let joined = Vec::from_iter(threads)
                .into_iter()
                .map(|thread| thread.join());
            joined
                .map(|part| part.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect::<Result<Vec<_>>>()
        })?;
        let mut all = Vec::from_iter(parts.into_iter().flatten());
        all.sort_by_key(|&(at, _)| at);
        Ok(all.into_iter().map(|(_, result)| result).collect())
    }
}

/// What a list of so many matrices takes.
pub(super) fn bytes_to_hold(goal: Goal, matrices: usize) -> usize {
    matrices.saturating_mul(4 * goal.case.n)
}

/// While it is built it stands twice, with room to grow and an index.
pub(super) fn bytes_to_build(goal: Goal, matrices: usize) -> usize {
    bytes_to_hold(goal, matrices).saturating_mul(3)
}

/// The least of the machine's memory and this process's share, where Linux tells them.
fn machine_memory() -> Option<usize> {
    let first_number = |path| {
        let text = std::fs::read_to_string(path).ok()?;
        text.split_whitespace()
            .find_map(|word| word.parse::<usize>().ok())
    };
    let whole = first_number("/proc/meminfo")? << 10;
    Some(first_number("/sys/fs/cgroup/memory.max").map_or(whole, |share| share.min(whole)))
}
