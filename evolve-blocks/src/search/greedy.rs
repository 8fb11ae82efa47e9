//! Greedy steps: filling and repairing.

use std::collections::BinaryHeap;

use super::step_limit::StepLimit;
use crate::combinatorics::bits;
use crate::findings::Call;
use crate::kernel::{Board, Cell, is_valid};
use crate::matrix::Matrix;
use crate::rng::Rng;

impl Matrix {
    /// Sets every cell that can be set, in random order.
    #[track_caller]
    pub fn fill(&self, rng: &mut Rng) -> Matrix {
        let _call = Call::begin("fill");
        let mut board = Board::new(self);
        let zeros = board.cells_that_are(false);
        fill(&mut board, zeros, rng);
        board.matrix().as_valid_as(self).observed()
    }

    /// Clears the costliest ones until valid.
    #[track_caller]
    pub fn repair(&self, rng: &mut Rng) -> Matrix {
        let _call = Call::begin("repair");
        if is_valid(self) {
            return self.marked_valid().observed();
        }
        let mut board = Board::new(self);
        let ones = board.cells_that_are(true);
        repair(&mut board, ones, rng);
        board.matrix().marked_valid().observed()
    }
}

/// Sets those of the `zeros` that fit.
pub(super) fn fill(board: &mut Board, mut zeros: Vec<Cell>, rng: &mut Rng) {
    rng.shuffle(&mut zeros);
    board.steps += zeros.len() as u64;
    let mut blocked = [0_u64; 64];
    for (i, j) in zeros {
        if blocked[i & 63] >> j & 1 == 0 {
            match board.blocked_with((i, j), (i, j)) {
                Some(cells) => bits(cells.rows).for_each(|i| blocked[i & 63] |= cells.cols),
                None => board.flip((i, j)),
            }
        }
    }
}

/// Clears some of the `ones` until none is in a violation.
pub(super) fn repair(board: &mut Board, ones: Vec<Cell>, rng: &mut Rng) {
    // Counting beyond this would make repairing a large, dense matrix take minutes.
    const CAP: u32 = 255;
    let mut clock = StepLimit::new(0, u64::MAX);
    // Once time is up, any one in a violation will do.
    let mut cost = |board: &mut Board, cell| match clock.is_spent(board.steps) {
        true => u32::from(!board.is_free(cell)),
        false => board.cost(cell, CAP).min(CAP),
    };
    let mut queue: BinaryHeap<(u32, u64, Cell)> = ones
        .into_iter()
        .map(|cell| (cost(board, cell), rng.next_u64(), cell))
        .filter(|&(cost, ..)| cost > 0)
        .collect();
    // Costs only fall, so a cell whose queued cost still holds is the costliest.
    while let Some((queued, tie_break, cell)) = queue.pop() {
        match cost(board, cell) {
            0 => {}
            now if now == queued => board.flip(cell),
            now => queue.push((now, tie_break, cell)),
        }
    }
}
