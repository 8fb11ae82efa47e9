//! How long the tabu searches bar a move.

use crate::rng::Rng;

/// For how many moves a flip may not be undone. At 10 to 40, a search no longer settles.
#[inline(always)]
pub(super) fn tenure(clearing: bool, rng: &mut Rng) -> u32 {
    rng.range(if clearing { 1..6 } else { 2..7 }) as u32
}
