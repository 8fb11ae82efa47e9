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
    /// If there is one, the searches stop after this much CPU time, and not by the wall.
    pub cpu_time: Option<Duration>,
}

impl Limits {
    /// The limits that go with a time to run.
    pub fn new(run_time: Duration) -> Limits {
        Limits {
            build_time: run_time.clamp(Duration::from_secs(10), Duration::from_secs(60)),
            run_time,
            memory_bytes: 1 << 30,
            cpu_time: None,
        }
    }

    /// The limits that go with a CPU time. Those by the wall leave room for a very busy machine.
    pub fn of_cpu(cpu_time: Duration) -> Limits {
        Limits {
            build_time: Duration::from_secs(120),
            cpu_time: Some(cpu_time),
            ..Limits::new(20 * cpu_time + Duration::from_secs(10))
        }
    }

    /// The CPU time after which a block that has not returned is killed.
    pub fn last_cpu_moment(self) -> Option<Duration> {
        let cpu_time = self.cpu_time?;
        Some(cpu_time + cpu_time / 8 + Duration::from_millis(125))
    }

    /// The margin covers starting the child and finishing the block, on a busy machine too.
    pub(crate) fn search_time(self) -> Duration {
        let margin = (self.run_time / 10).max(Duration::from_secs(1));
        (self.cpu_time).unwrap_or(self.run_time - margin.min(self.run_time / 2))
    }
}
