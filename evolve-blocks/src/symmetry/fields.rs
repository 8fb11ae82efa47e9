//! Symmetries whose lines are copies of a finite field. They fit their size, and seldom force two
//! lines to be alike, so more of them pay than of a random group's actions.

use super::action::Symmetry;
use super::permutation::COLS;
use crate::context;
use crate::field::Field;
use crate::rng::Rng;

/// Fields with many symmetries, which are drawn more often than the rest.
const RICH_FIELDS: [usize; 11] = [4, 8, 8, 9, 9, 16, 16, 16, 25, 27, 32];

/// The lines of one side: some copies of a field, and a few spare lines.
struct Layout {
    copies: usize,
    spare: usize,
}

impl Layout {
    /// A random layout for GF(q), if it comes to about `side` lines.
    fn random(q: usize, side: usize, rng: &mut Rng) -> Option<Layout> {
        let (copies, spare) = (side / q + rng.below(2), rng.pick(&[0, 0, 0, 1, 1, 2, 3, 4]));
        let sizes = side - 1 - side / 12..=(side + side / 5).min(COLS);
        (copies > 0 && sizes.contains(&(copies * q + spare))).then_some(Layout { copies, spare })
    }

    /// Applies `map` within each copy, and moves the copies and the spare lines in cycles of this length.
    fn permutation(&self, map: &[usize], cycle: usize) -> Vec<usize> {
        let q = map.len();
        let next = |i: usize, all: usize| {
            if i < all - all % cycle {
                i - i % cycle + (i + 1) % cycle
            } else {
                i
            }
        };
        let copied = (0..self.copies * q).map(|x| next(x / q, self.copies) * q + map[x % q]);
        copied
            .chain((0..self.spare).map(|x| self.copies * q + next(x, self.spare)))
            .collect()
    }
}

/// The translations of a random field and a semilinear map or two, if copies of the field about fill each side.
pub(crate) fn of_a_field(m: usize, n: usize, rng: &mut Rng) -> Option<Symmetry> {
    context::spend(20);
    let q = if rng.below(2) == 0 {
        rng.pick(&RICH_FIELDS)
    } else {
        rng.range(5..COLS)
    };
    let (rows, cols) = (Layout::random(q, m, rng)?, Layout::random(q, n, rng)?);
    let field = Field::exists(q).then(|| Field::new(q))?;
    let prime = field.characteristic();
    let degree = q.ilog(prime) as usize;
    let on_both =
        |map: Vec<usize>, cycle| (rows.permutation(&map, cycle), cols.permutation(&map, cycle));
    let translation = |k| on_both((0..q).map(|x| field.add(x, field.exp(k))).collect(), 1);
    let mut generators: Vec<_> = (0..degree).map(translation).collect();
    let divisors: Vec<usize> = (1..q).filter(|k| (q - 1).is_multiple_of(*k)).collect();
    for _ in 0..rng.range(1..3) {
        let factor = field.exp(rng.pick(&divisors) % (q - 1));
        let frobenius = prime.pow((rng.below(2) * rng.below(degree)) as u32);
        let map = (0..q)
            .map(|x| field.mul(factor, field.pow(x, frobenius)))
            .collect();
        generators.push(on_both(map, 1 + rng.below(rows.copies.max(cols.copies))));
    }
    context::spend(300 * generators.len() as u64);
    Some(Symmetry::generated(&generators))
}
