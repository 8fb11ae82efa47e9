//! A search's allowance of steps, which also ends when time does.

use crate::clock::out_of_time;

/// Steps between readings of the clock: well under a millisecond.
const BETWEEN_READINGS: u64 = 100_000;

pub(crate) struct StepLimit {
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

    /// Whether the search must stop, when the meter reads `now`.
    #[inline]
    pub fn is_spent(&mut self, now: u64) -> bool {
        if now >= self.next_reading {
            self.next_reading = now + BETWEEN_READINGS;
            if out_of_time() {
                self.steps = 0;
            }
        }
        now - self.start >= self.steps
    }

    /// The share used when the meter reads `now`, or `None` when the search must stop.
    #[inline]
    pub fn used(&mut self, now: u64) -> Option<f32> {
        (!self.is_spent(now)).then(|| (now - self.start) as f32 / self.steps as f32)
    }
}
