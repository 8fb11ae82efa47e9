//! One candidate: a block, and the entry point through which the loader calls it.

mod block;
mod frame;
mod inputs;

use evolve_blocks::frame::{Packet, serve};

/// Runs the block, telling its searches to stop after `millis`.
#[no_mangle]
pub extern "C" fn evolve_construct(millis: u64, packet: &mut Packet) {
    serve(block::enter_block, inputs::LINES_ABOVE_BLOCK, millis, packet);
}
