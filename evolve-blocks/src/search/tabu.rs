//! Tabu search at a fixed number of ones: move them about until the excess is gone.

use super::best::Best;
use super::orbits::Orbits;
use super::step_limit::StepLimit;
use super::tally::Plan;
use super::tenure::{tenure, tie_breaker};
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
            None => Tabu::new(orbits, &start, steps / SET_UPS, steps),
        };
        let Some(mut tabu) = tabu else {
            return call.ends_with(self.walk_under(symmetry, steps, rng));
        };
        let mut best = Best::new(&tabu.table.board, tabu.table.value());
        while tabu.toward(best.value + 1, rng) {
            best.offer(&tabu.table.board, tabu.table.value());
        }
        let state = tabu.table.board.restore(&best.state);
        call.ends_with(tabu.orbits.finish(&state, rng))
    }

    /// A prospect: `extra` more ones, with few violations.
    pub fn prospect(&self, extra: usize, steps: u64, rng: &mut Rng) -> Matrix {
        let target = (self.ones() + extra).min(self.m * self.n) as i64;
        let (orbits, start) = Orbits::fit(&Symmetry::trivial(), self);
        let Some(mut tabu) = Tabu::new(orbits, &start, u64::MAX, u64::MAX) else {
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

struct Tabu {
    table: Box<CostTable>,
    orbits: Orbits,
    /// The cleared orbits, and the set ones.
    sides: [Vec<Listed>; 2],
    moves: u32,
    limit: StepLimit,
}

#[derive(Clone, Copy)]
struct Listed {
    orbit: usize,
    first: Cell,
    tabu_until: u32,
}

impl Tabu {
    /// `None` unless it can be set up within `set_up` steps for each cell of an orbit, and in time.
    fn new(orbits: Orbits, start: &Matrix, set_up: u64, steps: u64) -> Option<Tabu> {
        let table = CostTable::within(start, set_up / orbits.longest().max(1) as u64)?;
        let mut sides = [(); 2].map(|()| Vec::with_capacity(orbits.len()));
        for orbit in 0..orbits.len() {
            let first = orbits.first(orbit);
            sides[usize::from(table.board.get(first))].push(Listed {
                orbit,
                first,
                tabu_until: 0,
            });
        }
        Some(Tabu {
            table,
            orbits,
            sides,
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
        let side = &mut self.sides[usize::from(clearing)];
        let sign = if clearing { -1 } else { 1 };
        let salt = rng.next_u64() as u32 | 1;
        // One key orders the entries by tabu, then cost, then at random, and names the winner.
        let keys = side.iter().enumerate().map(|(at, entry)| {
            let tabu = i64::from(entry.tabu_until > self.moves);
            let cost = i64::from(sign * self.table.cost(entry.first));
            let random = i64::from(tie_breaker(at, salt));
            (tabu << 60) + (cost << 28) + (random << 12) + at as i64
        });
        let Some(key) = keys.min() else {
            return false;
        };
        self.table.board.steps += side.len() as u64 / 2;
        let mut entry = side.swap_remove((key & 0xfff) as usize);
        for cell in self.orbits.cells(entry.orbit) {
            if self.limit.is_spent(self.table.board.steps) {
                return false;
            }
            self.table.flip(cell);
        }
        self.moves = self.moves.wrapping_add(1);
        entry.tabu_until = self.moves.wrapping_add(tenure(clearing, rng));
        self.sides[usize::from(!clearing)].push(entry);
        true
    }
}
