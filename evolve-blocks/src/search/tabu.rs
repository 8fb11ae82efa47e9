//! Tabu search at a fixed number of ones: move them about until the excess is gone.

use super::best::Best;
use super::orbits::Orbits;
use super::step_limit::StepLimit;
use crate::kernel::{Cell, CostTable};
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::symmetry::Symmetry;

impl Matrix {
    /// Tabu search for one more one, and then the next. The strongest search on cells.
    #[track_caller]
    pub fn tabu(&self, steps: u64, rng: &mut Rng) -> Matrix {
        self.tabu_under(&Symmetry::trivial(), steps, rng)
    }

    /// The same on orbits.
    #[track_caller]
    pub fn tabu_under(&self, symmetry: &Symmetry, steps: u64, rng: &mut Rng) -> Matrix {
        let mut walk = Walk::new(symmetry, self);
        let mut best = Best::new(&walk.table.board, walk.table.value());
        let mut budget = StepLimit::new(walk.table.board.steps, steps);
        while budget.used(walk.table.board.steps).is_some() && walk.toward(best.value + 1, rng) {
            best.offer(&walk.table.board, walk.table.value());
        }
        walk.orbits
            .finish(&walk.table.board.restore(&best.state), "tabu", rng)
    }

    /// A prospect: `extra` more ones, with few violations.
    pub fn prospect(&self, extra: usize, steps: u64, rng: &mut Rng) -> Matrix {
        let target = (self.ones() + extra).min(self.m * self.n) as i64;
        let mut walk = Walk::new(&Symmetry::trivial(), self);
        while walk.table.ones < target {
            walk.flip_best(false, rng);
        }
        let mut best = Best::new(&walk.table.board, walk.table.value());
        let mut budget = StepLimit::new(walk.table.board.steps, steps);
        while best.value < target && budget.used(walk.table.board.steps).is_some() {
            walk.toward(target, rng);
            if walk.table.ones == target {
                best.offer(&walk.table.board, walk.table.value());
            }
        }
        walk.table.board.restore(&best.state)
    }
}

struct Walk {
    table: Box<CostTable>,
    orbits: Orbits,
    /// The cleared orbits, and the set ones.
    sides: [Vec<Entry>; 2],
    moves: u32,
}

#[derive(Clone, Copy)]
struct Entry {
    orbit: usize,
    first: Cell,
    tabu_until: u32,
}

impl Walk {
    fn new(symmetry: &Symmetry, g: &Matrix) -> Walk {
        let (orbits, start) = Orbits::fit(symmetry, g);
        let table = CostTable::new(&start);
        let mut sides = [(); 2].map(|()| Vec::with_capacity(orbits.len()));
        for orbit in 0..orbits.len() {
            let first = orbits.get(orbit)[0];
            sides[usize::from(table.board.get(first))].push(Entry {
                orbit,
                first,
                tabu_until: 0,
            });
        }
        Walk {
            table,
            orbits,
            sides,
            moves: 0,
        }
    }

    /// Sets an orbit when short of `target` ones, and clears one otherwise.
    fn toward(&mut self, target: i64, rng: &mut Rng) -> bool {
        self.flip_best(self.table.ones >= target, rng)
    }

    /// Clears the costliest set orbit, or sets the cheapest clear one. False if there is none.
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
        for &cell in self.orbits.get(entry.orbit) {
            self.table.flip(cell);
        }
        self.moves = self.moves.wrapping_add(1);
        // Tenures must be this short: at 10 to 40 moves the walk no longer settles.
        let tenure = if clearing { 1..6 } else { 2..7 };
        entry.tabu_until = self.moves.wrapping_add(rng.range(tenure) as u32);
        self.sides[usize::from(!clearing)].push(entry);
        true
    }
}

/// Sixteen bits that look random, and differ from move to move.
fn tie_breaker(at: usize, salt: u32) -> u32 {
    salt.wrapping_add(at as u32).wrapping_mul(salt) >> 16
}

#[test]
fn the_largest_salt_does_not_overflow() {
    assert_eq!(tie_breaker(4_095, u32::MAX), 0xffff);
}
