//! What the frame around a block calls.

use std::panic::catch_unwind;

use crate::context;
pub use crate::context::{forbid, out_of_time, replay};
use crate::matrix::Matrix;

/// What crosses the C ABI: whether the block returned, its steps, its cutoff or 0, and then the
/// height, width and 64 row masks of each matrix.
#[doc(hidden)]
pub type Packet = [u64; 3 + 2 * 66];

/// Runs a block for the loader. It lives here so that it is not compiled again for each candidate.
#[doc(hidden)]
pub fn serve(block: fn() -> (Matrix, Matrix), millis: u64, packet: &mut Packet) {
    context::start_clock(millis);
    let Ok((construction, prospect)) = catch_unwind(block) else {
        return;
    };

    let (head, body) = packet.split_at_mut(3);
    head.copy_from_slice(&[1, context::steps(), context::cutoff().unwrap_or(0)]);
    for (words, g) in body.chunks_mut(66).zip([construction, prospect]) {
        words[..2].copy_from_slice(&[g.m as u64, g.n as u64]);
        words[2..].copy_from_slice(&g.rows);
    }
}
