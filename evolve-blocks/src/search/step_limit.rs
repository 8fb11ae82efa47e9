//! A search's allowance of steps, which also ends when time does.

use crate::context::out_of_time;

/// Steps between readings of the clock: well under a millisecond.
const BETWEEN_READINGS: u64 = 100_000;

pub(super) struct StepLimit {
    start: u64,
    steps: u64,
    next_reading: u64,
}

impl StepLimit {
    /// Allows `steps` more on a meter that now reads `start`.
    pub fn new(start: u64, steps: u64) -> StepLimit {
        StepLimit {
            start,
            steps,
            next_reading: start,
        }
    }

    /// The share used when the meter reads `now`, or `None` when the search must stop.
    #[inline]
    pub fn used(&mut self, now: u64) -> Option<f32> {
        if now >= self.next_reading {
            self.next_reading = now + BETWEEN_READINGS;
            if out_of_time() {
                self.steps = 0;
            }
        }
        let spent = now - self.start;
        (spent < self.steps).then(|| spent as f32 / self.steps as f32)
    }
}
