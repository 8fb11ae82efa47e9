//! The evolved code. Everything outside the markers is the frame.

#![allow(warnings)]
// A step returns a new matrix, so dropping its result is always a mistake.
#![deny(unused_must_use)]

use crate::frame::*;
use evolve_blocks::prelude::*;

// EVOLVE-BLOCK-START
// EVOLVE-BLOCK-END

pub(crate) fn enter_block() -> (evolve_blocks::prelude::Matrix, evolve_blocks::prelude::Matrix) {
    crate::frame::as_recorded(construct_graphs())
}
