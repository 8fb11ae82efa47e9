//! Seeded draws.

use fastrand::Rng;

/// A generator that depends only on these numbers, so a resumed run draws as an unbroken one would.
pub fn stream(path: &[u64]) -> Rng {
    let step = |state: u64, &part: &u64| Rng::with_seed(state ^ part).u64(..);
    Rng::with_seed(path.iter().fold(0, step))
}

/// A seed for a block, short enough to type, that depends only on these numbers.
pub fn seed(path: &[u64]) -> u64 {
    stream(path).u32(..).into()
}

/// An item drawn in proportion to its weight.
pub fn weighted<T>(items: Vec<(T, f64)>, rng: &mut Rng) -> Option<T> {
    let mut left = rng.f64() * items.iter().map(|(_, weight)| weight).sum::<f64>();
    let mut drawn = None;
    for (item, weight) in items.into_iter().filter(|(_, weight)| *weight > 0.0) {
        drawn = Some(item);
        left -= weight;
        if left < 0.0 {
            break;
        }
    }
    drawn
}

/// A number whose logarithm is uniform between those of `low` and `high`.
pub fn log_uniform(low: f64, high: f64, rng: &mut Rng) -> f64 {
    low * (high / low).powf(rng.f64())
}
