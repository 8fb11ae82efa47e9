//! What one candidate may use.

use std::time::Duration;

/// What one candidate may use.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Time to compile.
    pub build_time: Duration,
    /// Time to run. The DSL's searches stop a little earlier, and return their best.
    pub run_time: Duration,
    /// Address space while running.
    pub memory_bytes: u64,
}

impl Limits {
    /// The limits that go with a time to run.
    pub fn new(run_time: Duration) -> Limits {
        Limits {
            build_time: run_time.clamp(Duration::from_secs(10), Duration::from_secs(60)),
            run_time,
            memory_bytes: 1 << 30,
        }
    }

    /// The margin covers starting the child and finishing the block, on a busy machine too.
    pub(crate) fn search_time(self) -> Duration {
        let margin = (self.run_time / 10).max(Duration::from_secs(1));
        self.run_time - margin.min(self.run_time / 2)
    }
}
