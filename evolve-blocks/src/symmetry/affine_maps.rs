//! Symmetries whose lines are copies of a ring, as in a difference family with multipliers.
//!
//! They need no list of a group's elements, and seldom force two lines to be alike, so more of them
//! pay than of a random group's actions.

use std::ops::Range;

use super::action::Symmetry;
use super::permutation::{COLS, Permutation};
use super::ring::Ring;
use crate::context;
use crate::rng::Rng;

/// How often a ring is drawn, beside a field, if it is none.
const OTHER_RING: f64 = 0.35;
/// The lines that a side may have beside its copies of the ring.
const SPARE_LINES: [usize; 9] = [0, 0, 0, 1, 1, 1, 2, 3, 4];
/// The chance of a second multiplier, and the chance that one also moves the copies in cycles.
const SECOND_MULTIPLIER: f64 = 0.25;
const CYCLING: f64 = 0.5;
/// A cycle may leave at most this share of the copies in place, unless it divides its multiplier's order.
const LEFT_IN_PLACE: f64 = 0.25;
/// The usual share by which the sides are off, times the orbits: only a very regular matrix is worth a deep cut.
const REACH: f64 = 7.0;

/// Draws groups of affine maps for about one size.
pub(crate) struct AffineMaps {
    size: [usize; 2],
    rings: Vec<Ring>,
    weights: Vec<f64>,
}

impl AffineMaps {
    pub fn near(m: usize, n: usize) -> AffineMaps {
        let rings = Vec::from_iter((3..sides_near(m.min(n)).end.max(4)).map(Ring::new));
        let weight = |ring: &Ring| if ring.is_field() { 1.0 } else { OTHER_RING };
        AffineMaps {
            size: [m, n],
            weights: rings.iter().map(weight).collect(),
            rings,
        }
    }

    /// The translations of a random ring and a multiplier or two, if they seem to suit the size and
    /// to leave that many orbits of cells. Most draws do not, and those cost little.
    pub fn draw(&self, orbits: &Range<usize>, rng: &mut Rng) -> Option<Symmetry> {
        context::spend(25);
        let ring = &self.rings[rng.weighted(&self.weights)];
        let rows = Layout::random(ring.size, self.size[0], rng)?;
        let cols = Layout::random(ring.size, self.size[1], rng)?;
        let (mut maps, mut order) = (Vec::new(), ring.size);
        for _ in 0..1 + usize::from(rng.unit() < SECOND_MULTIPLIER) {
            let multiplier = ring.random_multiplier(rng);
            let cycle = random_cycle(multiplier.order, [rows.copies, cols.copies], rng);
            let period = (1..)
                .map(|k| k * multiplier.order)
                .find(|k| k % cycle == 0)?;
            // Each power that leaves the copies in place makes two lines agree once in every copy.
            if 2 * (period / cycle - 1) > ring.size {
                return None;
            }
            order *= period;
            maps.push((multiplier, cycle));
        }
        let guess = rows.lines() * cols.lines() / order + rows.copies * cols.copies / 2;
        let misfit = rows.misfit(self.size[0]) + cols.misfit(self.size[1]);
        let is_near = rng.unit() < nearness(misfit * guess as f64 / REACH);
        if !is_near || guess >= orbits.end || 2 * guess < orbits.start {
            return None;
        }
        let translations = ring.translations().map(|map| (map, 1));
        let multipliers = maps
            .into_iter()
            .map(|(by, cycle)| (ring.permutation(by), cycle));
        let generators = translations.chain(multipliers).map(|(map, cycle)| {
            let mut both = rows.permutation(&map, cycle, &cols);
            both.embed(COLS, &cols.permutation(&map, cycle, &rows), cols.lines());
            context::spend(150);
            both
        });
        Some(Symmetry::new(
            rows.lines(),
            cols.lines(),
            generators.collect(),
        ))
    }
}

/// The numbers of lines that are worth a search, for a side of the case.
fn sides_near(side: usize) -> Range<usize> {
    side - 1 - side / 16..(side + side / 2).min(COLS) + 1
}

/// A chance that falls from 1 to about a third at 1, and to 0 at about 4. It is like e^−x, which
/// need not round alike on every machine.
fn nearness(x: f64) -> f64 {
    (1.0 - 0.24 * x) / (1.0 + 1.2 * x)
}

/// The length of the cycles in which a multiplier of this order moves the copies.
fn random_cycle(order: usize, [rows, cols]: [usize; 2], rng: &mut Rng) -> usize {
    if rng.unit() >= CYCLING {
        return 1;
    }
    let suits = |&cycle: &usize| {
        let left = (rows % cycle + cols % cycle) as f64 / (rows + cols) as f64;
        order.is_multiple_of(cycle) || left <= LEFT_IN_PLACE
    };
    match &Vec::from_iter((2..=rows.max(cols)).filter(suits))[..] {
        [] => 1,
        cycles => rng.pick(cycles),
    }
}

/// The lines of one side: some copies of a ring, and a few spare lines.
struct Layout {
    ring: usize,
    copies: usize,
    spare: usize,
}

impl Layout {
    /// A random layout for a ring of this size, if it comes to about `side` lines.
    fn random(ring: usize, side: usize, rng: &mut Rng) -> Option<Layout> {
        let layout = Layout {
            ring,
            copies: side / ring + rng.below(2),
            spare: rng.pick(&SPARE_LINES),
        };
        (layout.copies > 0 && sides_near(side).contains(&layout.lines())).then_some(layout)
    }

    fn lines(&self) -> usize {
        self.copies * self.ring + self.spare
    }

    /// The share by which it misses this many lines.
    fn misfit(&self, side: usize) -> f64 {
        self.lines().abs_diff(side) as f64 / side as f64
    }

    /// Applies `map` within each copy, and moves the copies in cycles of this length.
    ///
    /// The spare lines move too, unless that makes them agree on most of the other side.
    fn permutation(&self, map: &Permutation, cycle: usize, other: &Layout) -> Permutation {
        let next = |i: usize, all: usize| match i < all - all % cycle {
            true => i - i % cycle + (i + 1) % cycle,
            false => i,
        };
        let (mut permutation, copied) = (Permutation::identity(), self.copies * self.ring);
        for copy in 0..self.copies {
            let [from, to] = [copy, next(copy, self.copies)].map(|copy| copy * self.ring);
            (0..self.ring).for_each(|x| permutation.set(from + x, to + map.of(x)));
        }
        if 2 * (other.copies % cycle) < other.copies {
            (0..self.spare).for_each(|x| permutation.set(copied + x, copied + next(x, self.spare)));
        }
        permutation
    }
}
