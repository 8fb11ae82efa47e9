//! A seeded generator. Its sequence is part of every recorded result, so it must never change.

use std::ops::Range;

/// A seeded random generator (SplitMix64).
#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
    /// The same seed gives the same numbers.
    pub fn new(seed: u64) -> Rng {
        Rng(seed)
    }

    /// 64 random bits.
    #[inline]
    pub fn next_u64(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        mix(self.0)
    }

    /// Uniform in 0..n.
    #[inline]
    #[track_caller]
    pub fn below(&mut self, n: usize) -> usize {
        assert!(n > 0, "cannot draw from an empty range or slice");
        ((u128::from(self.next_u64()) * n as u128) >> 64) as usize
    }

    /// Uniform in the range.
    #[inline]
    #[track_caller]
    pub fn range(&mut self, range: Range<usize>) -> usize {
        range.start + self.below(range.len())
    }

    /// Uniform in [0, 1).
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A random element.
    #[track_caller]
    pub fn pick<X: Clone>(&mut self, items: &[X]) -> X {
        items[self.below(items.len())].clone()
    }

    /// In place.
    pub fn shuffle<X>(&mut self, items: &mut [X]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// An index drawn in proportion to its weight.
    pub(crate) fn weighted(&mut self, weights: &[f64]) -> usize {
        let mut left = self.unit() * weights.iter().sum::<f64>();
        let drawn = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        drawn.unwrap_or(0)
    }

    /// A number of the range whose logarithm is uniform, or its start if it is empty.
    ///
    /// It draws by rejection, since `powf` need not round alike on every machine.
    pub(crate) fn log_uniform(&mut self, range: Range<usize>) -> usize {
        let least = range.start.max(1);
        loop {
            let drawn = self.range(least..range.end.clamp(least + 1, 1_000 * least));
            if self.below(drawn) < least {
                return drawn;
            }
        }
    }

    pub(crate) fn permutation(&mut self, n: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..n).collect();
        self.shuffle(&mut order);
        order
    }
}

/// Scrambles a word, one to one.
#[inline]
pub(crate) fn mix(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}
