//! Steering a search across a plateau by its 4-cycles, which are the 2×2 submatrices of ones.
//!
//! Of two matrices with as many ones, the one with fewer cycles spreads its rows more evenly, as a
//! design does, and is likelier to have room for more. They cost far less to count than violations.
//!
//! Only what two rows share beyond the usual counts: many fine matrices have rows that share nothing.

use super::tolerance::tolerance;
use crate::combinatorics::bits;

/// How readily a move that adds cycles is taken, as a share of the usual change.
const TEMPERATURE: f32 = 0.2;
/// Moves of fewer cells are judged more mildly: they mostly polish a matrix that is even already.
const FEW_CELLS: f32 = 10.0;
/// The weight of the latest move in the usual change.
const LATEST: f32 = 0.05;

#[derive(Clone)]
pub(super) struct Cycles {
    /// The rows that the move changes, and the first row of each orbit among them.
    changed: u64,
    firsts: u64,
    /// By its first row, the length of each of those orbits.
    lengths: [u8; 64],
    /// The mean size of recent changes, for each cell moved.
    usual: f32,
    /// What two rows may share before it counts.
    pub free: u32,
}

impl Cycles {
    pub fn new() -> Cycles {
        Cycles {
            changed: 0,
            firsts: 0,
            lengths: [0; 64],
            usual: 0.0,
            free: 0,
        }
    }

    #[inline(always)]
    pub fn begin_move(&mut self) {
        (self.changed, self.firsts) = (0, 0);
    }

    /// Notes that the move changes this orbit of rows.
    #[inline(always)]
    pub fn add(&mut self, rows: u64) {
        let first = rows.trailing_zeros() as usize & 63;
        self.changed |= rows;
        self.firsts |= 1 << first;
        self.lengths[first] = rows.count_ones() as u8;
    }

    /// What judging the move costs, in a matrix of this many rows.
    #[inline(always)]
    pub fn steps(&self, height: usize) -> u64 {
        u64::from(self.firsts.count_ones()) * (2 + height as u64 / 8)
    }

    /// Whether to take the move, which shifts so many ones.
    #[inline(always)]
    pub fn allows(&mut self, before: &[u64], after: &[u64], cells: usize, random: u64) -> bool {
        let change = self.change(before, after) as f32 / cells as f32;
        let weight = if self.usual == 0.0 { 1.0 } else { LATEST };
        self.usual += weight * (change.abs() - self.usual);
        let temperature = TEMPERATURE * (FEW_CELLS / cells as f32).max(1.0);
        change <= tolerance(temperature * self.usual, random)
    }

    /// The change in the sum, over ordered pairs of rows, of the square of what they share beyond what is free.
    #[inline(always)]
    fn change(&self, before: &[u64], after: &[u64]) -> i64 {
        let square = |shared: u64| i64::from(shared.count_ones().saturating_sub(self.free)).pow(2);
        let mut change = 0;
        for row in bits(self.firsts) {
            let (old, new) = (before[row], after[row]);
            let mut sum = square(old) - square(new);
            for (other, (before, after)) in before.iter().zip(after).enumerate() {
                // A pair of changed rows is met from both ends, and any other only from this one.
                let doubling = !self.changed >> other & 1;
                sum += (square(after & new) - square(before & old)) << doubling;
            }
            change += i64::from(self.lengths[row & 63]) * sum;
        }
        change
    }
}

#[test]
fn the_first_row_of_an_orbit_gives_the_change_of_the_whole_sum() {
    use crate::combinatorics::combinations;
    use crate::rng::Rng;
    use crate::symmetry::Symmetry;
    let whole = |rows: &[u64], free: u32| -> i64 {
        let pairs = combinations(rows.len(), 2).map(|pair| rows[pair[0]] & rows[pair[1]]);
        (pairs.map(|shared| 2 * i64::from(shared.count_ones().saturating_sub(free)).pow(2))).sum()
    };
    let mut rng = Rng::new(3);
    for _ in 0..100 {
        let (m, n) = (rng.range(2..30), rng.range(2..65));
        let orbits = Symmetry::random_group(m, n, 1..40, &mut rng).orbits();
        let (mut rows, mut cycles) = (vec![0_u64; m], Cycles::new());
        for _ in 0..10 {
            let before = rows.clone();
            cycles.free = rng.below(n / 3 + 1) as u32;
            cycles.begin_move();
            for _ in 0..3 {
                let orbit = &orbits[rng.below(orbits.len())];
                orbit.iter().for_each(|&(i, j)| rows[i] ^= 1 << j);
                cycles.add(orbit.iter().fold(0, |all, &(i, _)| all | 1 << i));
            }
            assert_eq!(
                cycles.change(&before, &rows),
                whole(&rows, cycles.free) - whole(&before, cycles.free)
            );
        }
    }
}
