//! Simulated annealing, on single cells or on a symmetry's orbits.

use super::best::Best;
use super::orbits::Orbits;
use super::step_limit::StepLimit;
use super::tolerance::tolerance;
use super::walk::Walk;
use crate::findings::Call;
use crate::kernel::{Board, CostTable, is_valid};
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::symmetry::Symmetry;

/// The energy of one unit of excess, where a one is worth 1.
const PENALTY: f32 = 1.05;
/// The same on orbits, where passing through violations helps more.
const ORBIT_PENALTY: f32 = 0.85;
/// The final temperature.
const COLD: f32 = 0.12;
/// Proposals between changes of temperature.
const BATCH: u64 = 128;

impl Matrix {
    /// Anneals single cells; heat 0.15 polishes, 0.25 starts afresh.
    #[track_caller]
    pub fn anneal(&self, heat: f64, steps: u64, rng: &mut Rng) -> Matrix {
        let call = Call::begin("anneal");
        let Some(mut table) = CostTable::within(self, steps / 2) else {
            let (cells, start) = Orbits::fit(&Symmetry::trivial(), self);
            return call.ends_with(Walk::whole(cells, &start, steps, rng));
        };
        let (m, n) = (table.board.g.m as u64, table.board.g.n as u64);
        let mut best = Best::new(&table.board, table.value());
        let mut budget = StepLimit::new(0, if m * n == 0 { 0 } else { steps });
        while let Some(used) = budget.used(table.board.steps) {
            let temperature = temperature(heat, used);
            for _ in 0..BATCH {
                let random = rng.next_u64();
                let i = ((random & 0xffff) * m) >> 16;
                let j = ((random >> 16 & 0xffff) * n) >> 16;
                let cell = (i as usize, j as usize);
                let loss_if_set = PENALTY * table.cost(cell) as f32 - 1.0;
                let sign = u32::from(table.board.get(cell)) << 31;
                let loss = f32::from_bits(loss_if_set.to_bits() ^ sign);
                if loss <= tolerance(temperature, random) {
                    if table.cost(cell) != 1 {
                        best.offer(&table.board, table.value());
                    }
                    table.flip(cell);
                    if budget.is_spent(table.board.steps) {
                        break;
                    }
                }
            }
            table.board.steps += BATCH;
        }
        best.offer(&table.board, table.value());
        let g = table.board.restore(&best.state);
        call.ends_with(g.repair(rng).fill(rng))
    }

    /// The same on orbits; heat about 0.4.
    ///
    /// It begins with the orbits that this matrix mostly fills. Lines beyond the symmetry's size
    /// are fixed points, and a matrix smaller than the symmetry grows to fit it.
    #[track_caller]
    pub fn anneal_under(
        &self,
        symmetry: &Symmetry,
        heat: f64,
        steps: u64,
        rng: &mut Rng,
    ) -> Matrix {
        let call = Call::begin("anneal_under");
        let (orbits, start) = Orbits::fit(symmetry, self);
        let mut board = Board::new(&start);
        let excess = if is_valid(&start) {
            Some(0)
        } else {
            board.excess()
        };
        let (mut ones, Some(mut excess)) = (start.ones() as i64, excess) else {
            return call.ends_with(orbits.finish(&start, rng));
        };
        let mut best = Best::new(&board, ones - excess);
        // For each orbit, a floor under the excess that flipping it adds, until the next move.
        let mut floors = vec![i64::MIN; orbits.len()];
        let mut budget = StepLimit::new(0, if floors.is_empty() { 0 } else { steps });
        while let Some(used) = budget.used(board.steps) {
            let temperature = temperature(heat, used);
            for _ in 0..BATCH / 4 {
                let random = rng.next_u64();
                let index = (((random & 0xffff_ffff) * orbits.len() as u64) >> 32) as usize;
                let size = orbits.size(index) as i64;
                let is_set = board.get(orbits.first(index));
                let gain = if is_set { -size } else { size };
                // The change is judged per cell, so that large and small orbits freeze together.
                let slack = tolerance(temperature, random) * size as f32;
                let limit = ((gain as f32 + slack) / ORBIT_PENALTY).floor() as i64;
                if floors[index] > limit {
                    continue;
                }
                if budget.is_spent(board.steps) {
                    break;
                }
                match excess_change(&mut board, &orbits, index, limit, excess == 0) {
                    change if change > limit => floors[index] = change,
                    change => {
                        if change > gain {
                            best.offer(&board, ones - excess);
                        }
                        orbits.cells(index).for_each(|cell| board.flip(cell));
                        (ones, excess) = (ones + gain, excess + change);
                        floors.fill(i64::MIN);
                        floors[index] = -change;
                        board.steps += size as u64 + 4;
                    }
                }
            }
            board.steps += BATCH / 2;
        }
        best.offer(&board, ones - excess);
        call.ends_with(orbits.finish(&board.restore(&best.state), rng))
    }
}

/// How the excess changes if the orbit is flipped: exact up to `limit`, and a floor beyond it.
///
/// By symmetry all the orbit's cells now cost the same. Setting some can only raise the cost of
/// the rest, and clearing some can only lower it, so one cell bounds the whole change.
#[inline]
fn excess_change(board: &mut Board, orbits: &Orbits, orbit: usize, limit: i64, valid: bool) -> i64 {
    let (size, cells) = (orbits.size(orbit) as i64, orbits.cells(orbit));
    let (sign, cap) = match board.get(orbits.first(orbit)) {
        true if valid => return 0,
        true => (-1, u32::MAX),
        false => (1, limit as u32),
    };
    let first = sign * i64::from(board.cost(orbits.first(orbit), cap / size as u32));
    let mut change = first * size;
    if sign == -1 && first == 0 {
        return 0;
    }
    let mut flipped = 0;
    for (cell, next) in cells.clone().zip(cells.clone().skip(1)) {
        if change > limit {
            break;
        }
        board.flip(cell);
        flipped += 1;
        change += sign * i64::from(board.cost(next, cap)) - first;
    }
    cells.take(flipped).for_each(|cell| board.flip(cell));
    board.steps += flipped as u64;
    change
}

/// Falls from `heat` in such a way that its inverse rises evenly.
fn temperature(heat: f64, used: f32) -> f32 {
    let hot = (heat as f32).clamp(0.01, 100.0);
    1.0 / ((1.0 - used) / hot + used / COLD.min(hot))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_orbits_change_is_exact_within_the_limit_and_a_floor_beyond_it() {
        let mut rng = Rng::new(3);
        for _ in 0..200 {
            crate::context::forbid(rng.range(2..7), rng.range(2..7));
            let (m, n) = (rng.range(6..13), rng.range(6..15));
            let symmetry = Symmetry::random_group(m, n, 2..13, &mut rng);
            let noise = Matrix::from_fn(m, n, |_, _| rng.unit() < 0.6);
            let (orbits, start) = Orbits::fit(&symmetry, &noise);
            let mut board = Board::new(&start);
            let (orbit, before) = (rng.below(orbits.len()), board.excess().unwrap());
            let limit = rng.below(40) as i64
                * if board.get(orbits.first(orbit)) {
                    -1
                } else {
                    1
                };
            let claimed = excess_change(&mut board, &orbits, orbit, limit, before == 0);
            orbits.cells(orbit).for_each(|cell| board.flip(cell));
            let change = board.excess().unwrap() - before;
            assert!(claimed == change || (limit < claimed && claimed < change));
        }
    }
}
