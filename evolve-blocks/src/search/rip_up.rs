//! The paper's rip-up and repair, on single cells or on a symmetry's orbits.
//!
//! The matrix stays valid throughout. Then one cell decides whether a whole orbit fits, since the
//! symmetry carries a violation through any of its cells to all the others.

use std::ops::Range;

use super::obstacles::Obstacles;
use super::orbits::Orbits;
use super::step_limit::StepLimit;
use crate::combinatorics::bits;
use crate::kernel::{Board, Cell};
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::symmetry::Symmetry;

/// An orbit of this many cells is quicker to flip as a whole matrix.
const LONG_ORBIT: usize = 8;

impl Matrix {
    /// Clears a few ones and refills, again and again, keeping ties.
    #[track_caller]
    pub fn rip_up_and_repair(&self, rip: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
        self.repair(rng)
            .rip_up_under(&Symmetry::trivial(), rip, steps, rng)
    }

    /// The same on orbits; rip 2..6. The strongest search under large groups, or for S, T ≥ 4.
    ///
    /// With few orbits it ends early, once more rounds are unlikely to help.
    #[track_caller]
    pub fn rip_up_under(
        &self,
        symmetry: &Symmetry,
        rip: Range<usize>,
        steps: u64,
        rng: &mut Rng,
    ) -> Matrix {
        let (orbits, start) = Orbits::fit(symmetry, self);
        let mut packing = Packing::new(&orbits, &start, rng);
        let mut limit = StepLimit::new(packing.board.steps, steps);
        let (patience, mut fruitless) = (packing.pieces.len().pow(2), 0);
        while fruitless < patience && limit.used(packing.board.steps).is_some() {
            let count = rng.range(rip.start..rip.end.max(rip.start + 1));
            fruitless = if packing.rip_up_and_refill(count, rng) {
                0
            } else {
                fruitless + 1
            };
        }
        orbits.finish(&packing.board.matrix(), "rip_up", rng)
    }
}

/// An orbit that is valid by itself.
struct Piece<'a> {
    cells: &'a [Cell],
    mask: Option<Box<Matrix>>,
}

/// A valid matrix that is a union of orbits.
struct Packing<'a> {
    board: Board,
    pieces: Vec<Piece<'a>>,
    /// The piece that holds each cell, if one does.
    piece_at: Box<[[Option<u16>; 64]; 64]>,
    obstacles: Obstacles,
    set: Vec<usize>,
    clear: Vec<usize>,
    /// The pieces that the current round has cleared, and those that it has set.
    ripped: Vec<usize>,
    refilled: Vec<usize>,
    /// Frozen cells need not be symmetric, and then every cell of a piece must be checked.
    checks_every_cell: bool,
}

impl<'a> Packing<'a> {
    /// Takes as many of the orbits of `start` as fit, in random order.
    fn new(orbits: &'a Orbits, start: &Matrix, rng: &mut Rng) -> Packing<'a> {
        let mut board = Board::new(start);
        let (wanted, mut pieces) = (board.g, Vec::new());
        for cells in orbits.iter() {
            let piece = Piece::new(cells);
            if board.get(cells[0]) {
                piece.flip(&mut board);
            }
            pieces.push(piece);
        }
        pieces.retain(|piece| {
            piece.flip(&mut board);
            let fits = board.obstacle(piece.cells[0]).is_none();
            piece.flip(&mut board);
            fits
        });
        let mut piece_at = Box::new([[None; 64]; 64]);
        for (index, piece) in (0..).zip(&pieces) {
            piece
                .cells
                .iter()
                .for_each(|&(i, j)| piece_at[i & 63][j & 63] = Some(index));
        }
        board.steps += (start.m * start.n + 30 * pieces.len()) as u64;
        let mut packing = Packing {
            board,
            piece_at,
            obstacles: Obstacles::new(pieces.len()),
            set: Vec::new(),
            clear: Vec::new(),
            ripped: Vec::new(),
            refilled: Vec::new(),
            checks_every_cell: orbits.has_frozen(),
            pieces,
        };
        (packing.set, packing.clear) =
            rng.permutation(packing.pieces.len())
                .into_iter()
                .partition(|&piece| {
                    let (i, j) = packing.pieces[piece].cells[0];
                    wanted.get(i, j) && packing.try_set(piece)
                });
        packing
    }

    /// One round, which is undone if it loses ones. Says whether it gained any.
    fn rip_up_and_refill(&mut self, count: usize, rng: &mut Rng) -> bool {
        self.ripped.clear();
        self.refilled.clear();
        for _ in 0..count.min(self.set.len()) {
            let piece = self.set.swap_remove(rng.below(self.set.len()));
            self.ripped.push(piece);
            self.flip(piece);
        }
        // The ripped pieces come last, or most rounds would only put them back.
        rng.shuffle(&mut self.clear);
        self.board.steps += self.clear.len() as u64 + 10;
        self.clear.extend(&self.ripped);
        for at in 0..self.clear.len() {
            if self.refilled.is_empty() && at + self.ripped.len() == self.clear.len() {
                break;
            }
            if self.try_set(self.clear[at]) {
                self.refilled.push(self.clear[at]);
            }
        }

        let ones = |pieces: &[usize]| {
            pieces
                .iter()
                .map(|&k| self.pieces[k].cells.len())
                .sum::<usize>()
        };
        let (gained, lost) = (ones(&self.refilled), ones(&self.ripped));
        if gained < lost {
            (0..self.refilled.len()).for_each(|at| self.flip(self.refilled[at]));
            (0..self.ripped.len()).for_each(|at| self.flip(self.ripped[at]));
        }
        let is_set = |piece: &mut usize| self.board.get(self.pieces[*piece].cells[0]);
        self.set.extend(self.clear.extract_if(.., is_set));
        gained > lost
    }

    #[inline(always)]
    fn try_set(&mut self, piece: usize) -> bool {
        self.board.steps += self.obstacles.steps_to_ask();
        !self.obstacles.block(piece) && self.try_on_board(piece)
    }

    fn try_on_board(&mut self, piece: usize) -> bool {
        self.flip(piece);
        let cells = self.pieces[piece].cells;
        let mut checked = cells[..if self.checks_every_cell {
            cells.len()
        } else {
            1
        }]
            .iter();
        let Some((&(i, j), (rows, cols))) =
            checked.find_map(|cell| Some((cell, self.board.obstacle(*cell)?)))
        else {
            return true;
        };
        self.flip(piece);
        let cols = bits(cols)
            .take(self.board.allowed as usize)
            .fold(1 << j, |cols, j| cols | 1 << j);
        let violation = bits(rows | 1 << i).flat_map(|i| bits(cols).map(move |j| (i, j)));
        let involved = violation.filter_map(|(i, j)| self.piece_at[i & 63][j & 63]);
        self.board.steps += self.obstacles.learn(piece, involved.map(usize::from));
        false
    }

    #[inline(always)]
    fn flip(&mut self, piece: usize) {
        self.pieces[piece].flip(&mut self.board);
        self.obstacles.flip(piece);
    }
}

impl Piece<'_> {
    fn new(cells: &[Cell]) -> Piece<'_> {
        let mask = (cells.len() >= LONG_ORBIT).then(|| {
            let mut mask = Box::new(Matrix::zeros(64, 64));
            cells.iter().for_each(|&(i, j)| mask.set(i, j, true));
            mask
        });
        Piece { cells, mask }
    }

    #[inline(always)]
    fn flip(&self, board: &mut Board) {
        match &self.mask {
            Some(mask) => board.flip_all(mask),
            None => self.cells.iter().for_each(|&cell| board.flip(cell)),
        }
        board.steps += self.cells.len().min(LONG_ORBIT) as u64 / 2;
    }
}
