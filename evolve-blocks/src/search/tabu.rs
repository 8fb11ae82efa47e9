//! Tabu search at a fixed number of ones: move them about until the excess is gone.

use super::best::Best;
use super::orbits::Orbits;
use super::step_limit::StepLimit;
use super::tally::Plan;
use super::tenure::tenure;
use super::walk::Walk;
use crate::findings::Call;
use crate::kernel::{Cell, CostTable};
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::symmetry::Symmetry;

/// A search needs at least this many times the steps of its set-up, for each cell that a move flips.
const SET_UPS: u64 = 5;

impl Matrix {
    /// Tabu search for one more one, and then the next. The strongest search on cells.
    #[track_caller]
    pub fn tabu(&self, steps: u64, rng: &mut Rng) -> Matrix {
        self.tabu_under(&Symmetry::trivial(), steps, rng)
    }

    /// The same on orbits. Every search `_under` a symmetry ends by adding single cells outside it.
    ///
    /// A [`Walk`](super::Walk) stands in where it does better: where the steps would allow only a few
    /// moves, and on long orbits where s or t is at most 3.
    #[track_caller]
    pub fn tabu_under(&self, symmetry: &Symmetry, steps: u64, rng: &mut Rng) -> Matrix {
        let call = Call::begin("tabu");
        let (orbits, start) = Orbits::fit(symmetry, self);
        let tabu = match Plan::of(&orbits) {
            Some(_) => None,
            None => Tabu::new(&orbits, &start, steps / SET_UPS, steps),
        };
        let Some(mut tabu) = tabu else {
            return call.ends_with(Walk::whole(orbits, &start, steps, rng));
        };
        let mut best = Best::new(&tabu.table.board, tabu.table.value());
        while tabu.toward(best.value + 1, rng) {
            best.offer(&tabu.table.board, tabu.table.value());
        }
        let state = tabu.table.board.restore(&best.state);
        call.ends_with(orbits.finish(&state, rng))
    }

    /// A prospect: `extra` more ones, with few violations.
    pub fn prospect(&self, extra: usize, steps: u64, rng: &mut Rng) -> Matrix {
        let target = (self.ones() + extra).min(self.m * self.n) as i64;
        let (orbits, start) = Orbits::fit(&Symmetry::trivial(), self);
        let Some(mut tabu) = Tabu::new(&orbits, &start, u64::MAX, u64::MAX) else {
            return *self;
        };
        while tabu.table.ones < target && tabu.toward(target, rng) {}
        let mut best = Best::new(&tabu.table.board, tabu.table.value());
        tabu.limit = StepLimit::new(0, steps);
        while best.value < target && tabu.toward(target, rng) {
            if tabu.table.ones == target {
                best.offer(&tabu.table.board, tabu.table.value());
            }
        }
        tabu.table.board.restore(&best.state)
    }
}

struct Tabu<'a> {
    table: Box<CostTable>,
    orbits: &'a Orbits,
    /// For each row, the first cells of the orbits that may be flipped.
    open: [u64; 64],
    /// The other first cells, each with the move from which it is open again.
    barred: Vec<(u64, Cell)>,
    moves: u64,
    limit: StepLimit,
}

impl Tabu<'_> {
    /// `None` unless it can be set up within `set_up` steps for each cell of an orbit, and in time.
    fn new<'a>(orbits: &'a Orbits, start: &Matrix, set_up: u64, steps: u64) -> Option<Tabu<'a>> {
        let table = CostTable::within(start, set_up / orbits.longest().max(1) as u64)?;
        let mut open = [0; 64];
        for (i, j) in (0..orbits.len()).map(|orbit| orbits.first(orbit)) {
            open[i] |= 1 << j;
        }
        Some(Tabu {
            table,
            orbits,
            open,
            barred: Vec::new(),
            moves: 0,
            limit: StepLimit::new(0, steps),
        })
    }

    /// Sets an orbit when short of `target` ones, and clears one otherwise.
    fn toward(&mut self, target: i64, rng: &mut Rng) -> bool {
        self.flip_best(self.table.ones >= target, rng)
    }

    /// Clears the costliest set orbit, or sets the cheapest clear one. False if there is none, or
    /// the steps run out.
    fn flip_best(&mut self, clearing: bool, rng: &mut Rng) -> bool {
        let random = rng.next_u64();
        let mut best_from = |moves| {
            self.reopen(moves);
            self.table.best_flip(&self.open, clearing, random)
        };
        let Some((i, j)) = best_from(0).or_else(|| best_from(u64::MAX)) else {
            return false;
        };
        let orbit = self.orbits.at((i, j)).expect("no open cell is frozen");
        for cell in self.orbits.cells(orbit) {
            if self.limit.is_spent(self.table.board.steps) {
                return false;
            }
            self.table.flip(cell);
        }
        self.moves += 1;
        self.open[i] &= !(1 << j);
        let until = self.moves + u64::from(tenure(clearing, rng));
        self.barred.push((until, (i, j)));
        true
    }

    /// Opens the cells that are barred for no more than so many further moves.
    fn reopen(&mut self, moves: u64) {
        self.barred.retain(|&(until, (i, j))| {
            let is_due = until.saturating_sub(self.moves) <= moves;
            self.open[i] |= u64::from(is_due) << j;
            !is_due
        });
    }
}
