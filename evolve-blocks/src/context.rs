//! What the frame around a block sets up: the case, the step meter and the clock.
//!
//! These are per thread, so that a block can write `g.fill(..)` without naming its case.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// When [`out_of_time`] turns true.
#[derive(Clone, Copy)]
enum Deadline {
    Never,
    At(Instant),
    /// From this reading of the clock on. A passed instant becomes one, so it can be replayed.
    Reading(u64),
}

thread_local! {
    static FORBIDDEN: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
    static SIZE: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
    static STEPS: Cell<u64> = const { Cell::new(0) };
    static READINGS: Cell<u64> = const { Cell::new(0) };
    static DEADLINE: Cell<Deadline> = const { Cell::new(Deadline::Never) };
}

/// True when the time limit is near; poll it in long loops of your own.
pub fn out_of_time() -> bool {
    let reading = READINGS.get() + 1;
    READINGS.set(reading);
    match DEADLINE.get() {
        Deadline::Reading(cutoff) => reading >= cutoff,
        Deadline::At(instant) if Instant::now() >= instant => {
            DEADLINE.set(Deadline::Reading(reading));
            true
        }
        Deadline::At(_) | Deadline::Never => false,
    }
}

/// Sets the forbidden submatrix, `s` rows by `t` columns, for this thread.
pub fn forbid(s: usize, t: usize) {
    assert!(
        (2..=6).contains(&s) && (2..=6).contains(&t),
        "s and t must be from 2 to 6"
    );
    FORBIDDEN.set(Some((s, t)));
}

pub(crate) fn forbidden() -> (usize, usize) {
    FORBIDDEN
        .get()
        .expect("outside a block, call `frame::forbid` first")
}

pub(crate) fn set_size(m: usize, n: usize) {
    SIZE.set(Some((m, n)));
}

/// M and N, inside a block.
pub(crate) fn size() -> Option<(usize, usize)> {
    SIZE.get()
}

pub(crate) fn steps() -> u64 {
    STEPS.get()
}

pub(crate) fn spend(steps: u64) {
    STEPS.set(STEPS.get() + steps);
}

/// Makes time run out at the same reading of the clock as in a recorded run.
#[doc(hidden)]
pub fn replay(cutoff: Option<u64>) {
    DEADLINE.set(cutoff.map_or(Deadline::Never, Deadline::Reading));
}

/// Makes time run out after `millis`.
pub(crate) fn start_clock(millis: u64) {
    DEADLINE.set(Deadline::At(Instant::now() + Duration::from_millis(millis)));
}

/// The reading of the clock at which time ran out, if it did.
pub(crate) fn cutoff() -> Option<u64> {
    match DEADLINE.get() {
        Deadline::Reading(cutoff) => Some(cutoff),
        Deadline::At(_) | Deadline::Never => None,
    }
}
