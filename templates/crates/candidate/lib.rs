//! One candidate: a block, and the entry points through which a loader calls it.

mod block;
mod frame;
mod inputs;

use evolve_blocks::frame::{accept, answer, serve, Packet, Request};

/// Runs the block on its frozen case and inputs, telling its searches to stop after `millis`.
#[no_mangle]
pub extern "C" fn evolve_construct(millis: u64, packet: &mut Packet) {
    frame::accept_frozen_inputs();
    serve(block::enter_block, inputs::LINES_ABOVE_BLOCK, millis, packet);
}

/// Runs the block on the request's case and inputs. Unless it is general, the case must be its own.
///
/// # Safety
///
/// The request must point to as many inputs as it says.
#[no_mangle]
pub unsafe extern "C" fn evolve_construct_for(request: &Request, packet: &mut Packet) {
    accept(request);
    answer(block::enter_block, inputs::LINES_ABOVE_BLOCK, packet);
}
