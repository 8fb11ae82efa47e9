//! What each orbit of cells adds to what each set of lines shares, where those sets have 2 or 3 lines.
//!
//! One set speaks for its whole orbit of sets, so the table is small. Unlike the cost of one cell,
//! it sees the violations that use an orbit twice, so a search on it needs far fewer moves.
//! With 4 lines or more, the table costs more than it saves.

use super::orbits::Orbits;
use crate::combinatorics::{binomial, bits};
use crate::{context, kernel};

/// The orbits that are judged at once.
pub(super) const LANES: usize = 32;
pub(super) const MAX_ORBITS: usize = 1 << 10;
/// A tally may have about this many times the sets that were planned.
const SPARE_SETS: usize = 4;
/// A move may take this many steps for each cell of an orbit. Beyond that, other searches do better.
const STEPS_PER_CELL: u64 = 130;

/// Which side's lines form the sets, and about what that costs.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    of_columns: bool,
    /// The lines in a set, and the cells in a line.
    size: usize,
    length: usize,
    /// The most lines of the other side that a set may share.
    allowed: usize,
    /// The orbits of sets, as if they were as long as the orbits of cells.
    sets: usize,
}

impl Plan {
    /// For the quicker side, if a tally seems to pay on either.
    pub fn of(orbits: &Orbits) -> Option<Plan> {
        if orbits.has_frozen || orbits.longest() < 2 || orbits.len() > MAX_ORBITS {
            return None;
        }
        let plans = [false, true].map(|of_columns| Plan::on_side(orbits, of_columns));
        let move_steps = |plan: &Plan| plan.move_steps(plan.sets, orbits);
        let quicker = plans.into_iter().flatten().min_by_key(move_steps);
        quicker.filter(|plan| move_steps(plan) < STEPS_PER_CELL * orbits.longest() as u64)
    }

    fn on_side(orbits: &Orbits, of_columns: bool) -> Option<Plan> {
        let ((m, n), (s, t)) = (orbits.symmetry.size(), context::forbidden());
        let (lines, length, size, limit) = if of_columns {
            (n, m, t, s)
        } else {
            (m, n, s, t)
        };
        (size <= lines.min(3)).then(|| Plan {
            of_columns,
            size,
            length,
            allowed: limit - 1,
            sets: (binomial(lines, size) as usize * orbits.len()).div_ceil(m * n),
        })
    }

    pub fn set_up_steps(&self) -> u64 {
        (2_000 + self.sets * self.length * self.size) as u64
    }

    fn move_steps(&self, sets: usize, orbits: &Orbits) -> u64 {
        let (terms, vectors) = (
            sets * self.length * self.size / orbits.len(),
            orbits.len().div_ceil(LANES),
        );
        (15 + orbits.len() / 6 + sets * (4 + vectors) / 20 + terms / 3) as u64
    }

    /// With no orbit set. `None` if there are far more sets than planned, as when the symmetry
    /// moves few lines of this side.
    pub fn tally(&self, orbits: &Orbits) -> Option<Tally> {
        let sets = orbits.symmetry.line_sets(self.size, self.of_columns);
        (sets.len() <= SPARE_SETS * (self.sets + 10)).then(|| Tally::new(orbits, self, sets))
    }

    /// For each of its lines, the orbit of each cell.
    fn lines(&self, orbits: &Orbits) -> Vec<Vec<u16>> {
        let (m, n) = orbits.symmetry.size();
        let count = if self.of_columns { n } else { m };
        let is_turned = self.of_columns != kernel::is_better_transposed(m, n);
        let orbit = |line, k| {
            orbits
                .at(if is_turned { (k, line) } else { (line, k) })
                .expect("no cell is frozen") as u16
        };
        Vec::from_iter(
            (0..count).map(|line| Vec::from_iter((0..self.length).map(|k| orbit(line, k)))),
        )
    }
}

/// A line that a set shares if an orbit and these others are all set.
#[derive(Clone, Copy)]
struct Term {
    set: u16,
    /// Where there are fewer, the number of orbits stands in, and counts as set.
    others: [u16; 2],
}

#[derive(Clone)]
pub(super) struct Tally {
    /// What a search spends on choosing and making one flip.
    pub move_steps: u64,
    size: usize,
    /// The most lines that a set may share.
    allowed: u8,
    /// For each orbit, all ones if it is set, and otherwise 0. The stand-in comes last.
    masks: Vec<u8>,
    /// For each set, the lines that it shares. Zeros fill the last word.
    shared: Vec<u8>,
    /// For each set, a row like `masks`: by how much flipping that orbit changes what it shares.
    changes: Vec<u8>,
    /// For each orbit, the terms that it is in.
    terms: Vec<Vec<Term>>,
}

impl Tally {
    fn new(orbits: &Orbits, plan: &Plan, sets: Vec<[usize; 3]>) -> Tally {
        let (lines, count) = (plan.lines(orbits), orbits.len());
        let usual = sets.len() * plan.length * plan.size / count;
        let mut tally = Tally {
            move_steps: plan.move_steps(sets.len(), orbits),
            size: plan.size,
            allowed: plan.allowed as u8,
            masks: [vec![0; count], vec![u8::MAX]].concat(),
            shared: vec![0; sets.len().next_multiple_of(8)],
            // The last row is read in whole vectors too.
            changes: vec![0; sets.len().next_multiple_of(8) * (count + 1) + LANES],
            terms: Vec::from_iter((0..count).map(|_| Vec::with_capacity(usual + usual / 2))),
        };
        for (set, members) in (0..).zip(sets) {
            let [first, second, third] = members.map(|line| &lines[line]);
            for ((&a, &b), &c) in first.iter().zip(second).zip(third) {
                tally.enter(set, [a, b, c]);
            }
        }
        context::spend((500 + usual * count) as u64);
        tally
    }

    /// Enters a line that the set shares if these orbits are set. They need not differ.
    #[inline(always)]
    fn enter(&mut self, set: u16, [a, b, c]: [u16; 3]) {
        let (none, width) = (self.terms.len() as u16, self.masks.len());
        let mut add =
            |orbit: u16, others| self.terms[usize::from(orbit)].push(Term { set, others });
        let other = if a == b { c } else { b };
        if a == other {
            self.changes[usize::from(set) * width + usize::from(a)] += 1;
        } else if a == c || other == c {
            add(a, [other, none]);
            add(other, [a, none]);
        } else {
            add(a, [b, c]);
            add(b, [a, c]);
            add(c, [a, b]);
        }
    }

    /// For each orbit, all ones if it is set, and otherwise 0.
    #[inline(always)]
    pub fn masks(&self) -> &[u8] {
        &self.masks[..self.masks.len() - 1]
    }

    #[inline(always)]
    pub fn is_valid(&self) -> bool {
        self.shared.iter().fold(0, |most, &shared| shared.max(most)) <= self.allowed
    }

    pub fn flip(&mut self, orbit: usize) {
        let (sign, width) = (self.masks[orbit] | 1, self.masks.len());
        self.masks[orbit] ^= u8::MAX;
        for (shared, changes) in self.shared.iter_mut().zip(self.changes.chunks_exact(width)) {
            *shared = shared.wrapping_add(sign.wrapping_mul(changes[orbit]));
        }
        let (changes, masks) = (&mut self.changes[..], &self.masks[..]);
        let mut add = |term: &Term, member: u16, amount: u8| {
            let change = &mut changes[usize::from(term.set) * width + usize::from(member)];
            *change = change.wrapping_add(amount);
        };
        if self.size == 2 {
            return self.terms[orbit]
                .iter()
                .for_each(|term| add(term, term.others[0], sign));
        }
        for term in &self.terms[orbit] {
            let [a, b] = term.others;
            add(term, a, sign & masks[usize::from(b)]);
            add(term, b, sign & masks[usize::from(a)]);
        }
    }

    /// For each clear orbit, the excess that setting it adds, up to 255. Other entries mean nothing.
    pub fn costs_of_setting(&self, costs: &mut [[u8; LANES]]) {
        // Several vectors at a time, since finding a set's row costs as much as using it.
        let (mut first, costs) = (0, costs.as_flattened_mut());
        while first < costs.len() {
            first += match (costs.len() - first) / LANES {
                1 => self.write_costs::<LANES>(first, costs),
                2 | 3 => self.write_costs::<{ 2 * LANES }>(first, costs),
                _ => self.write_costs::<{ 4 * LANES }>(first, costs),
            };
        }
    }

    /// The costs of `K` orbits from the first on. Returns `K`.
    #[inline(always)]
    fn write_costs<const K: usize>(&self, first: usize, costs: &mut [u8]) -> usize {
        let mut sums = [0_u8; K];
        for (set, &shared) in self.shared.iter().enumerate() {
            let changes = &self.changes[set * self.masks.len() + first..][..K];
            let room = self.allowed.saturating_sub(shared);
            for (sum, change) in sums.iter_mut().zip(changes) {
                *sum = sum.saturating_add(change.saturating_sub(room));
            }
        }
        costs[first..][..K].copy_from_slice(&sums);
        K
    }

    /// Likewise, the excess that clearing a set orbit removes.
    pub fn gains_of_clearing(&self, gains: &mut [[u8; LANES]]) {
        gains.fill([0; LANES]);
        for (word, shared) in self.shared.chunks(64).enumerate() {
            let eights = shared.as_chunks().0.iter().rev();
            let violated = eights.fold(0, |all, &eight| all << 8 | above(self.allowed, eight));
            for set in bits(violated).map(|k| 64 * word + k) {
                let excess = self.shared[set] - self.allowed;
                let row = self.changes[set * self.masks.len()..]
                    .as_chunks::<LANES>()
                    .0;
                for (gains, changes) in gains.iter_mut().zip(row) {
                    *gains =
                        std::array::from_fn(|k| gains[k].saturating_add(changes[k].min(excess)));
                }
            }
        }
    }
}

/// As bits, the bytes that are above the limit. All are below 128.
#[inline(always)]
fn above(limit: u8, bytes: [u8; 8]) -> u64 {
    let carried = u64::from_le_bytes(bytes) + u64::from_le_bytes([127 - limit; 8]);
    // The product gathers the top bit of each byte.
    (carried & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56
}

#[test]
fn a_tally_foresees_each_flip_and_agrees_with_the_plain_check() {
    use crate::matrix::Matrix;
    use crate::rng::Rng;
    use crate::symmetry::Symmetry;
    let excess = |tally: &Tally| -> u32 {
        let each = tally
            .shared
            .iter()
            .map(|shared| shared.saturating_sub(tally.allowed));
        each.map(u32::from).sum()
    };
    let (mut rng, mut verdicts) = (Rng::new(5), [0; 2]);
    for _ in 0..200 {
        let (m, n, of_columns) = (rng.range(3..15), rng.range(1..65), rng.below(2) == 0);
        let (size, limit) = (rng.range(2..4), rng.range(2..7));
        let ((m, n), (s, t)) = if of_columns {
            ((n, m), (limit, size))
        } else {
            ((m, n), (size, limit))
        };
        context::forbid(s, t);
        let (orbits, mut g) = Orbits::fit(
            &Symmetry::random_group(m, n, 1..30, &mut rng),
            &Matrix::zeros(0, 0),
        );
        let (plan, sets) = (
            Plan::on_side(&orbits, of_columns).unwrap(),
            orbits.symmetry.line_sets(size, of_columns),
        );
        let mut tally = Tally::new(&orbits, &plan, sets);
        let mut scores = vec![[0; LANES]; orbits.len().div_ceil(LANES)];
        for _ in 0..40 {
            let (orbit, before) = (rng.below(orbits.len()), excess(&tally));
            let was_set = tally.masks()[orbit] != 0;
            match was_set {
                true => tally.gains_of_clearing(&mut scores),
                false => tally.costs_of_setting(&mut scores),
            }
            tally.flip(orbit);
            assert_eq!(
                u32::from(scores.as_flattened()[orbit]),
                excess(&tally).abs_diff(before).min(255)
            );
            for (i, j) in orbits.cells(orbit) {
                let (i, j) = if kernel::is_better_transposed(m, n) {
                    (j, i)
                } else {
                    (i, j)
                };
                g.set(i, j, !was_set);
            }
            assert_eq!(tally.is_valid(), g.violations(1).is_empty(), "{g:?}");
            verdicts[usize::from(tally.is_valid())] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1_000), "{verdicts:?}");
}
