//! Greedy steps: filling and repairing.

use std::collections::BinaryHeap;

use crate::kernel::{Board, Cell};
use crate::matrix::Matrix;
use crate::rng::Rng;

impl Matrix {
    /// Sets every cell that can be set, in random order.
    pub fn fill(&self, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(self);
        fill(&mut board, rng);
        board.matrix()
    }

    /// Clears the costliest ones until valid.
    pub fn repair(&self, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(self);
        repair(&mut board, rng);
        board.matrix()
    }

    /// Repairs and fills, as every search that passes through violations must at its end.
    pub(crate) fn repair_and_fill(&self, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(self);
        repair(&mut board, rng);
        fill(&mut board, rng);
        board.matrix()
    }
}

fn fill(board: &mut Board, rng: &mut Rng) {
    let mut zeros = board.cells_that_are(false);
    rng.shuffle(&mut zeros);
    for cell in zeros {
        if board.is_free(cell) {
            board.flip(cell);
        }
    }
}

fn repair(board: &mut Board, rng: &mut Rng) {
    // Counting beyond this would make repairing a large, dense matrix take minutes.
    const CAP: u32 = 255;
    let cost = |board: &mut Board, cell| board.cost(cell, CAP).min(CAP);
    let mut queue: BinaryHeap<(u32, u64, Cell)> = (board.cells_that_are(true).into_iter())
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
