//! Greedy steps: fill, repair, and the paper's rip-up and repair.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::budget::Budget;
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

    /// Clears a few ones and refills, again and again, keeping ties.
    pub fn rip_up_and_repair(&self, rip: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(&self.settle(rng));
        let (mut ones, mut zeros) = (board.cells_that_are(true), board.cells_that_are(false));
        let mut refilled = Vec::with_capacity(ones.len() + zeros.len());
        let mut budget = Budget::new(board.steps, steps);
        while budget.used(board.steps).is_some() {
            let count = rng.range(rip.start..rip.end.max(rip.start + 1));
            let (kept, old_zeros) = (ones.len().saturating_sub(count), zeros.len());
            while ones.len() > kept {
                let cell = ones.swap_remove(rng.below(ones.len()));
                board.flip(cell);
                zeros.push(cell);
            }
            // The cleared cells come last, or most rounds would only put them back.
            rng.shuffle(&mut zeros[..old_zeros]);
            refilled.clear();
            refilled.extend(zeros.iter().filter(|&&cell| try_set(&mut board, cell)));
            if refilled.len() < zeros.len() - old_zeros {
                refilled.iter().for_each(|&cell| board.flip(cell));
                zeros[old_zeros..].iter().for_each(|&cell| board.flip(cell));
            }
            ones.extend(zeros.extract_if(.., |cell| board.get(*cell)));
            board.steps += zeros.len() as u64 + 1;
        }
        board.matrix()
    }

    /// Repairs and fills. Every search ends with this.
    pub(crate) fn settle(&self, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(self);
        repair(&mut board, rng);
        fill(&mut board, rng);
        board.matrix()
    }
}

#[inline(always)]
fn try_set(board: &mut Board, cell: Cell) -> bool {
    let free = board.is_free(cell);
    if free {
        board.flip(cell);
    }
    free
}

fn fill(board: &mut Board, rng: &mut Rng) {
    let mut zeros = board.cells_that_are(false);
    rng.shuffle(&mut zeros);
    for cell in zeros {
        try_set(board, cell);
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
