//! Subsets and bit masks.

use std::iter;

/// The positions of the set bits.
#[inline]
pub fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    iter::from_fn(move || {
        let position = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        position
    })
}

/// Every k-subset of 0..n.
pub fn combinations(n: usize, k: usize) -> impl Iterator<Item = Vec<usize>> {
    let first = (k <= n).then(|| (0..k).collect::<Vec<_>>());
    iter::successors(first, move |subset| {
        let movable = (0..k).rfind(|&at| subset[at] < n - k + at)?;
        let tail = (subset[movable] + 1..).take(k - movable);
        Some(subset[..movable].iter().copied().chain(tail).collect())
    })
}

/// A mask of the lowest `n` bits.
#[inline]
pub(crate) fn low_bits(n: usize) -> u64 {
    if n >= 64 { u64::MAX } else { (1 << n) - 1 }
}

pub(crate) fn binomial(n: usize, k: usize) -> u64 {
    (0..k).fold(1, |product, i| {
        product * n.saturating_sub(i) as u64 / (i as u64 + 1)
    })
}

/// The lowest `count` ones of the mask.
#[inline(always)]
pub(crate) fn lowest(mask: u64, count: usize) -> u64 {
    mask ^ (0..count).fold(mask, |rest, _| rest & rest.wrapping_sub(1))
}
