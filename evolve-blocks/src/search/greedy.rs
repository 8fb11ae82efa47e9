//! Greedy steps: filling and repairing.

use std::collections::BinaryHeap;

use crate::kernel::{Board, Cell};
use crate::matrix::Matrix;
use crate::rng::Rng;

impl Matrix {
    /// Sets every cell that can be set, in random order.
    pub fn fill(&self, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(self);
        let zeros = board.cells_that_are(false);
        fill(&mut board, zeros, rng);
        board.matrix().observed()
    }

    /// Clears the costliest ones until valid.
    pub fn repair(&self, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(self);
        let ones = board.cells_that_are(true);
        repair(&mut board, ones, rng);
        board.matrix().observed()
    }
}

/// Sets those of the `zeros` that fit.
pub(super) fn fill(board: &mut Board, mut zeros: Vec<Cell>, rng: &mut Rng) {
    rng.shuffle(&mut zeros);
    for cell in zeros {
        if board.is_free(cell) {
            board.flip(cell);
        }
    }
}

/// Clears some of the `ones` until none is in a violation, and says whether it cleared any.
pub(super) fn repair(board: &mut Board, ones: Vec<Cell>, rng: &mut Rng) -> bool {
    // Counting beyond this would make repairing a large, dense matrix take minutes.
    const CAP: u32 = 255;
    let cost = |board: &mut Board, cell| board.cost(cell, CAP).min(CAP);
    let mut queue: BinaryHeap<(u32, u64, Cell)> = ones
        .into_iter()
        .map(|cell| (cost(board, cell), rng.next_u64(), cell))
        .filter(|&(cost, ..)| cost > 0)
        .collect();
    let has_violation = !queue.is_empty();
    // Costs only fall, so a cell whose queued cost still holds is the costliest.
    while let Some((queued, tie_break, cell)) = queue.pop() {
        match cost(board, cell) {
            0 => {}
            now if now == queued => board.flip(cell),
            now => queue.push((now, tie_break, cell)),
        }
    }
    has_violation
}
