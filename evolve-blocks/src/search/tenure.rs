//! What the tabu searches share: how long a move is barred, and how ties fall.

use crate::rng::Rng;

/// For how many moves a flip may not be undone. At 10 to 40, a search no longer settles.
#[inline(always)]
pub(super) fn tenure(clearing: bool, rng: &mut Rng) -> u32 {
    rng.range(if clearing { 1..6 } else { 2..7 }) as u32
}

/// Sixteen bits that look random, and differ from move to move.
#[inline(always)]
pub(super) fn tie_breaker(at: usize, salt: u32) -> u32 {
    salt.wrapping_add(at as u32).wrapping_mul(salt) >> 16
}

#[test]
fn the_largest_salt_does_not_overflow() {
    assert_eq!(tie_breaker(4_095, u32::MAX), 0xffff);
}
