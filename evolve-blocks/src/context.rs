//! What the frame around a block sets up: the case, the seed and the step meter.
//!
//! These are per thread, so that a block can write `g.fill(..)` without naming its case.

use std::cell::Cell;

thread_local! {
    static FORBIDDEN: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
    static SIZE: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
    static SEED: Cell<u64> = const { Cell::new(0) };
    static STEPS: Cell<u64> = const { Cell::new(0) };
}

/// (m, n, s, t).
pub fn case() -> (usize, usize, usize, usize) {
    let (m, n) = size().expect("only a block has a case");
    let (s, t) = forbidden();
    (m, n, s, t)
}

/// For `Rng::new`; it differs from one evaluation to the next.
pub fn seed() -> u64 {
    SEED.get()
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

pub(crate) fn set_seed(seed: u64) {
    SEED.set(seed);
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
