//! The best state that a search has met.

use crate::kernel::Board;
use crate::matrix::Matrix;

/// The latest state of the highest value.
pub(super) struct Best {
    pub state: Matrix,
    pub value: i64,
}

impl Best {
    pub fn new(board: &Board, value: i64) -> Best {
        let state = board.g;
        Best { state, value }
    }

    #[inline]
    pub fn offer(&mut self, board: &Board, value: i64) {
        if value >= self.value {
            (self.state.rows, self.state.cols) = (board.g.rows, board.g.cols);
            self.value = value;
        }
    }
}
