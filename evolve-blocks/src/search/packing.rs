//! A valid matrix that is a union of orbits, and the one move that changes it.
//!
//! One cell decides whether a whole orbit fits, since the symmetry carries a violation through any
//! of its cells to all the others. Most moves are refused without even that, for a remembered reason.

use super::cycles::Cycles;
use super::orbits::Orbits;
use super::reasons::Reasons;
use crate::clock::out_of_time;
use crate::combinatorics::{bits, low_bits, lowest};
use crate::context;
use crate::kernel;
use crate::matrix::Matrix;
use crate::origin::Origin;
use crate::rng::Rng;
use crate::row_sets::RowSets;

/// A move is given up after meeting this many new violations.
const MAX_CHECKS: usize = 3;

#[derive(Clone)]
pub(super) struct Packing {
    pub orbits: Orbits,
    /// In the orbits' orientation, as are `s` and `t`.
    rows: [u64; 64],
    /// The rows as they would be after the move that is being judged.
    trial: [u64; 64],
    m: usize,
    n: usize,
    origin: Box<Origin>,
    transposed: bool,
    s: usize,
    t: usize,
    /// The orbits that are set, as bits.
    pub set: Vec<u64>,
    pub ones: usize,
    reasons: Reasons,
    cycles: Cycles,
    /// The orbits that the latest move cleared.
    pub cleared: Vec<usize>,
    /// Room for sets of orbits.
    scratch: [Vec<u64>; 2],
    /// Work that is not yet on the block's meter.
    pub steps: u64,
}

impl Packing {
    /// Takes as many of the orbits that `start` fills as fit, in random order.
    pub fn new(orbits: Orbits, start: &Matrix, rng: &mut Rng) -> Packing {
        let transposed = kernel::is_better_transposed(start.m, start.n);
        let (g, (s, t)) = match (transposed, context::forbidden()) {
            (true, (s, t)) => (start.transposed(), (t, s)),
            (false, shape) => (*start, shape),
        };
        let none = vec![0; orbits.len().div_ceil(64)];
        let mut packing = Packing {
            reasons: Reasons::new(orbits.len()),
            cycles: Cycles::new(),
            ones: g.ones(),
            set: none.clone(),
            scratch: [none.clone(), none],
            cleared: Vec::new(),
            steps: 300 + 3 * orbits.len() as u64,
            orbits,
            rows: g.rows,
            trial: g.rows,
            m: g.m,
            n: g.n,
            origin: Box::new(g.origin),
            transposed,
            s,
            t,
        };
        let is_wanted = |&orbit: &usize| {
            let (i, j) = packing.orbits.first(orbit);
            g.get(i, j)
        };
        let mut wanted = Vec::from_iter((0..packing.orbits.len()).filter(is_wanted));
        (wanted.iter()).for_each(|orbit| packing.set[orbit / 64] |= 1 << (orbit % 64));
        if !wanted.is_empty() && !kernel::is_valid(start) {
            rng.shuffle(&mut wanted);
            wanted.iter().for_each(|&orbit| packing.flip(orbit));
            for (at, orbit) in wanted.into_iter().enumerate() {
                if at % 64 == 0 && out_of_time() {
                    break;
                }
                packing.insert(orbit, 0, rng);
            }
        }
        packing
    }

    #[inline(always)]
    pub fn is_set(&self, orbit: usize) -> bool {
        self.set[orbit / 64] >> (orbit % 64) & 1 == 1
    }

    /// The matrix of these orbits, and of the frozen cells.
    pub fn matrix(&self, set: &[u64]) -> Matrix {
        let mut rows = self.rows;
        for (word, (now, then)) in self.set.iter().zip(set).enumerate() {
            for bit in bits(now ^ then) {
                flip_cells(&mut rows, &self.orbits, 64 * word + bit);
            }
        }
        let mut g = Matrix::zeros(self.m, self.n).with_origin(*self.origin);
        (g.rows, g.cols) = (rows, transposed(rows));
        context::spend(100);
        if self.transposed { g.transposed() } else { g }
    }

    /// The same, marked valid unless its frozen cells may not be.
    pub fn valid_matrix(&self, set: &[u64]) -> Matrix {
        let g = self.matrix(set);
        if self.orbits.has_frozen {
            g
        } else {
            g.marked_valid()
        }
    }

    /// Ends a search at these orbits, and adds single cells.
    #[track_caller]
    pub fn finish(&self, set: &[u64], rng: &mut Rng) -> Matrix {
        self.orbits.finish(&self.valid_matrix(set), rng)
    }

    /// Changes an orbit, with no check.
    #[inline(always)]
    pub fn flip(&mut self, orbit: usize) {
        self.mark(orbit);
        flip_cells(&mut self.rows, &self.orbits, orbit);
        self.steps += 1 + self.orbits.size(orbit) as u64 / 8;
    }

    /// Enters a change of an orbit's cells.
    #[inline(always)]
    fn mark(&mut self, orbit: usize) {
        let size = self.orbits.size(orbit);
        self.ones = self.ones + size - 2 * size * usize::from(self.is_set(orbit));
        self.set[orbit / 64] ^= 1 << (orbit % 64);
    }

    /// Sets a clear orbit, if it finds others of at most `allowance` cells whose clearing makes room.
    #[inline]
    pub fn insert(&mut self, orbit: usize, allowance: usize, rng: &mut Rng) -> bool {
        let mut holding = self.reasons.holding(orbit, &self.set);
        self.steps += 3 + self.set.len() as u64 / 2;
        let random = rng.next_u64();
        for _ in 0..MAX_CHECKS {
            if !self.choose_cleared(orbit, holding, allowance, rng) {
                return false;
            }
            if !self.try_exchange(orbit, random) {
                return false;
            }
            if !self.find_reason(orbit) {
                self.rows = self.trial;
                (0..self.cleared.len()).for_each(|at| self.mark(self.cleared[at]));
                self.mark(orbit);
                self.pass_reasons_on(orbit, holding);
                return true;
            }
            holding |= 1 << self.reasons.learn(orbit, &self.scratch[0], holding);
        }
        false
    }

    /// The rows, and enough empty ones to fill whole vectors.
    #[inline(always)]
    fn height(&self) -> usize {
        self.m.next_multiple_of(4).min(64)
    }

    /// Makes the move in `trial`. Says whether it is worth a check: an even exchange seldom is if
    /// it adds 4-cycles.
    #[inline(always)]
    fn try_exchange(&mut self, orbit: usize, random: u64) -> bool {
        self.trial = self.rows;
        self.cycles.begin_move();
        let mut cells = 0;
        for &moved in self.cleared.iter().chain([&orbit]) {
            (self.cycles).add(flip_cells(&mut self.trial, &self.orbits, moved));
            cells += self.orbits.size(moved);
        }
        self.steps += 3 + cells as u64 / 8;
        let (size, height) = (self.orbits.size(orbit), self.height());
        if cells != 2 * size {
            return true;
        }
        self.steps += self.cycles.steps(height);
        // Two random rows of this density would share as much.
        let degree = self.ones as f32 / self.m as f32;
        self.cycles.free = (degree * degree / self.n as f32 + 0.5) as u32;
        (self.cycles).allows(&self.rows[..height], &self.trial[..height], size, random)
    }

    /// Chooses orbits within the allowance that meet all these reasons, greedily.
    #[inline(always)]
    fn choose_cleared(
        &mut self,
        orbit: usize,
        mut left: u64,
        mut allowance: usize,
        rng: &mut Rng,
    ) -> bool {
        self.cleared.clear();
        let (reasons, common) = (self.reasons.of(orbit), &mut self.scratch[0]);
        while left != 0 {
            let affordable = self.orbits.count_within(allowance);
            if affordable == 0 {
                return false;
            }
            let common = &mut common[..affordable.div_ceil(64)];
            common.fill(u64::MAX);
            common[(affordable - 1) / 64] = low_bits((affordable - 1) % 64 + 1);
            // Narrow the choice by each reason in turn, unless that leaves none.
            let (random, mut met) = (rng.next_u64(), 0);
            let later = left & u64::MAX << (random >> 61);
            for slot in bits(later | (left ^ later) << 32).map(|bit| bit % 8) {
                let shared = common.iter().zip(reasons).map(|(a, b)| a & b[slot]);
                let is_met = shared.fold(0, |any, word| any | word) != 0;
                let ignored = u64::from(is_met).wrapping_sub(1);
                (common.iter_mut().zip(reasons)).for_each(|(a, b)| *a &= b[slot] | ignored);
                met |= u64::from(is_met) << slot;
            }
            self.steps += 4 + u64::from(left.count_ones()) * (2 + common.len() as u64) / 3;
            if met == 0 || (met != left && allowance < 2 * self.orbits.size(0)) {
                return false;
            }
            let chosen = random_member(common, random as u32);
            self.cleared.push(chosen);
            allowance -= self.orbits.size(chosen);
            left &= !self.reasons.naming(orbit, chosen);
        }
        true
    }

    /// Whether this set orbit is in a violation. If so, the others in it go to `scratch[0]`.
    #[inline(always)]
    fn find_reason(&mut self, orbit: usize) -> bool {
        // Frozen cells need not be symmetric, and then every cell must be checked.
        let checked = if self.orbits.has_frozen {
            usize::MAX
        } else {
            1
        };
        let height = self.height();
        for (i, j) in self.orbits.cells(orbit).take(checked) {
            let others = RowSets {
                among: rows_with(1 << j, &self.trial[..height]) & !(1 << i),
                common: self.trial[i] & !(1 << j),
                size: self.s - 1,
                least: self.t as u32 - 1,
            };
            let count = others.count(&self.trial, 0);
            self.steps += count.steps + 4;
            if count.sets == 0 {
                continue;
            }
            let cols = lowest(count.shared, self.t - 1);
            let rows = others.among & rows_with(cols, &self.trial[..height]);
            let reason = &mut self.scratch[0];
            reason.fill(0);
            for row in bits(lowest(rows, self.s - 1) | 1 << i) {
                let members = bits(cols | 1 << j).filter_map(|col| self.orbits.at((row, col)));
                members.for_each(|member| reason[member / 64] |= 1 << (member % 64));
            }
            reason[orbit / 64] &= !(1 << (orbit % 64));
            self.steps += (10 + self.s * self.t / 2 + reason.len()) as u64;
            return true;
        }
        false
    }

    /// What kept the orbit out now keeps out the ones that made room for it.
    fn pass_reasons_on(&mut self, orbit: usize, holding: u64) {
        for &cleared in &self.cleared {
            let mut keep = 0;
            for slot in bits(holding & self.reasons.naming(orbit, cleared)).take(3) {
                let reason = &mut self.scratch[1];
                (reason.iter_mut().zip(self.reasons.of(orbit))).for_each(|(a, b)| *a = b[slot]);
                reason[cleared / 64] &= !(1 << (cleared % 64));
                reason[orbit / 64] |= 1 << (orbit % 64);
                keep |= 1 << self.reasons.learn(cleared, reason, keep);
                self.steps += 3 + reason.len() as u64;
            }
        }
    }
}

/// Returns the rows that it has changed.
#[inline(always)]
fn flip_cells(rows: &mut [u64; 64], orbits: &Orbits, orbit: usize) -> u64 {
    let mut changed = 0;
    for (i, j) in orbits.cells(orbit) {
        rows[i] ^= 1 << j;
        changed |= 1 << i;
    }
    changed
}

/// The rows that have ones in all of these columns.
#[inline(always)]
fn rows_with(cols: u64, rows: &[u64]) -> u64 {
    let rows = rows.iter().enumerate();
    rows.fold(0, |found, (i, row)| {
        found | u64::from(row & cols == cols) << i
    })
}

/// Exchanges the off-diagonal blocks of side 32, then those of side 16 within each block, and so on.
fn transposed(mut rows: [u64; 64]) -> [u64; 64] {
    for side in [32, 16, 8, 4, 2, 1] {
        let left_halves = u64::MAX / ((1 << side) + 1);
        for upper in (0..32).map(|i| i + i / side * side) {
            let change = ((rows[upper] >> side) ^ rows[upper + side]) & left_halves;
            rows[upper] ^= change << side;
            rows[upper + side] ^= change;
        }
    }
    rows
}

/// A member of a set that is not empty.
#[inline(always)]
fn random_member(set: &[u64], random: u32) -> usize {
    let size: u32 = set.iter().map(|word| word.count_ones()).sum();
    let mut place = ((u64::from(random) * u64::from(size)) >> 32) as u32;
    for (at, &word) in set.iter().enumerate() {
        match place.checked_sub(word.count_ones()) {
            Some(later) => place = later,
            None => {
                return 64 * at + (word ^ lowest(word, place as usize)).trailing_zeros() as usize;
            }
        }
    }
    unreachable!("the place is below the size")
}
