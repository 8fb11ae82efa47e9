//! Tabu search on a tally: more ones than the best so far, moved about until they are valid.

use super::orbits::Orbits;
use super::tally::{LANES, MAX_ORBITS, Tally};
use super::tenure::tenure;
use crate::combinatorics::bits;
use crate::context;
use crate::rng::Rng;

/// The highest score that a key has room for.
const MAX_SCORE: u32 = (1 << 13) - 1;

#[derive(Clone)]
pub(super) struct Climb {
    pub tally: Tally,
    /// The orbits that are set, as bits.
    pub set: Vec<u64>,
    pub ones: usize,
    /// For each orbit, a factor that makes its score one for each cell, so that short orbits compare with long.
    scales: Vec<u32>,
    scores: Vec<[u8; LANES]>,
    tabu_until: Vec<u32>,
    moves: u32,
}

impl Climb {
    /// Sets these orbits, given as bits, on an empty tally.
    pub fn new(orbits: &Orbits, tally: Tally, set: &[u64]) -> Climb {
        let scale = |orbit| (16 * orbits.longest() / orbits.size(orbit)).min(1_000) as u32;
        let mut climb = Climb {
            tally,
            set: vec![0; set.len()],
            ones: 0,
            scales: (0..orbits.len()).map(scale).collect(),
            scores: vec![[0; LANES]; orbits.len().div_ceil(LANES)],
            tabu_until: vec![0; orbits.len()],
            moves: 0,
        };
        for (at, &word) in set.iter().enumerate() {
            for bit in bits(word) {
                climb.flip(orbits, 64 * at + bit);
                context::spend(climb.tally.move_steps / 2);
            }
        }
        climb
    }

    /// Clears the costliest orbit if it has more than `best` ones, and otherwise sets the cheapest.
    /// False if there is none.
    pub fn step(&mut self, orbits: &Orbits, best: usize, rng: &mut Rng) -> bool {
        let clearing = self.ones > best;
        match clearing {
            true => self.tally.gains_of_clearing(&mut self.scores),
            false => self.tally.costs_of_setting(&mut self.scores),
        }
        let Some(orbit) = self.choose(clearing, rng.next_u64() as u32 | 1) else {
            return false;
        };
        self.flip(orbits, orbit);
        self.moves = self.moves.wrapping_add(1);
        self.tabu_until[orbit] = self.moves.wrapping_add(tenure(clearing, rng));
        true
    }

    fn choose(&self, clearing: bool, salt: u32) -> Option<usize> {
        let (wanted, inverted) = if clearing {
            (u8::MAX, MAX_SCORE)
        } else {
            (0, 0)
        };
        let masks = self.tally.masks();
        let count = masks.len();
        let (scores, scales) = (&self.scores.as_flattened()[..count], &self.scales[..count]);
        let tabu_until = &self.tabu_until[..count];
        // One key orders the orbits by state, then tabu, then score, then at random, and names the winner.
        let keys = (0..count).map(|orbit| {
            let score = u32::from(scores[orbit]).wrapping_mul(scales[orbit]);
            u32::from(masks[orbit] != wanted) << 31
                | u32::from(tabu_until[orbit] > self.moves) << 30
                | (score.min(MAX_SCORE) ^ inverted) << 17
                | (tie_breaker(orbit, salt) >> 9) << 10
                | orbit as u32
        });
        let key = keys.fold(u32::MAX, u32::min);
        (key >> 31 == 0).then_some(key as usize % MAX_ORBITS)
    }

    fn flip(&mut self, orbits: &Orbits, orbit: usize) {
        match self.tally.masks()[orbit] {
            0 => self.ones += orbits.size(orbit),
            _ => self.ones -= orbits.size(orbit),
        }
        self.set[orbit / 64] ^= 1 << (orbit % 64);
        self.tally.flip(orbit);
    }
}

/// Sixteen bits that look random, and differ from move to move.
#[inline(always)]
fn tie_breaker(at: usize, salt: u32) -> u32 {
    salt.wrapping_add(at as u32).wrapping_mul(salt) >> 16
}

#[test]
fn the_largest_salt_does_not_overflow() {
    assert_eq!(tie_breaker(4_095, u32::MAX), 0xffff);
}
