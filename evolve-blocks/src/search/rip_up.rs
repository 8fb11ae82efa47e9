//! The paper's rip-up and repair, on single cells or on a symmetry's orbits.
//!
//! The matrix stays valid throughout. Then one cell's cost decides whether a whole orbit fits, since
//! the symmetry carries a violation through any of its cells to all the others.

use std::ops::Range;

use super::orbits::Orbits;
use super::step_limit::StepLimit;
use crate::kernel::{Board, Cell};
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::symmetry::Symmetry;

impl Matrix {
    /// Clears a few ones and refills, again and again, keeping ties.
    pub fn rip_up_and_repair(&self, rip: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
        let cells = Symmetry::generated(&[]);
        self.repair(rng).rip_up_under(&cells, rip, steps, rng)
    }

    /// The same on orbits; rip 2..6. The strongest search under large groups, or for S, T ≥ 4.
    pub fn rip_up_under(
        &self,
        symmetry: &Symmetry,
        rip: Range<usize>,
        steps: u64,
        rng: &mut Rng,
    ) -> Matrix {
        let (orbits, start) = Orbits::fit(symmetry, self);
        let mut packing = Packing::new(&orbits, &start, rng);
        let mut budget = StepLimit::new(packing.board.steps, steps);
        while budget.used(packing.board.steps).is_some() {
            let count = rng.range(rip.start..rip.end.max(rip.start + 1));
            packing.rip_up_and_refill(count, rng);
        }
        packing.board.matrix().fill(rng)
    }
}

/// A valid matrix that is a union of orbits.
struct Packing<'a> {
    board: Board,
    set: Vec<&'a [Cell]>,
    clear: Vec<&'a [Cell]>,
    /// The orbits that the current round has set.
    refilled: Vec<&'a [Cell]>,
}

impl<'a> Packing<'a> {
    /// Takes as many of the orbits of `start` as fit, in random order.
    fn new(orbits: &'a Orbits, start: &Matrix, rng: &mut Rng) -> Packing<'a> {
        let mut board = Board::new(&Matrix::zeros(start.m, start.n));
        let mut all: Vec<&[Cell]> = (0..orbits.len()).map(|k| orbits.get(k)).collect();
        rng.shuffle(&mut all);
        let (set, clear) = all.into_iter().partition(|orbit| {
            let (i, j) = board.orient(orbit[0]);
            start.get(i, j) && try_set(&mut board, orbit)
        });
        Packing {
            board,
            set,
            clear,
            refilled: Vec::with_capacity(orbits.len()),
        }
    }

    /// One round, which is undone if it loses ones.
    fn rip_up_and_refill(&mut self, count: usize, rng: &mut Rng) {
        let Packing {
            board,
            set,
            clear,
            refilled,
        } = self;
        // The ripped orbits come last, or most rounds would only put them back.
        rng.shuffle(clear);
        let first_ripped = clear.len();
        for _ in 0..count.min(set.len()) {
            clear.push(set.swap_remove(rng.below(set.len())));
        }
        let ripped = &clear[first_ripped..];
        ripped.iter().for_each(|orbit| flip(board, orbit));
        refilled.clear();
        refilled.extend(clear.iter().filter(|orbit| try_set(board, orbit)));

        let ones = |orbits: &[&[Cell]]| orbits.iter().map(|orbit| orbit.len()).sum::<usize>();
        if ones(refilled) < ones(ripped) {
            (refilled.iter().chain(ripped)).for_each(|orbit| flip(board, orbit));
        }
        set.extend(clear.extract_if(.., |orbit| board.get(orbit[0])));
        board.steps += clear.len() as u64 + 1;
    }
}

#[inline(always)]
fn try_set(board: &mut Board, orbit: &[Cell]) -> bool {
    let (first, rest) = orbit.split_at(1);
    flip(board, rest);
    let fits = board.is_free(first[0]);
    flip(board, if fits { first } else { rest });
    fits
}

#[inline(always)]
fn flip(board: &mut Board, cells: &[Cell]) {
    cells.iter().for_each(|&cell| board.flip(cell));
    board.steps += cells.len() as u64 / 2;
}
