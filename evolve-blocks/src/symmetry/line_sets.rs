//! A symmetry's orbits on pairs and triples of lines.

use std::cmp::Reverse;

use super::action::{Symmetry, unpacked};
use super::permutation::{COLS, POINTS, Permutation};
use crate::combinatorics::{bits, low_bits};

impl Symmetry {
    /// A set of 2 or 3 rows, or columns, from each orbit of such sets. A few orbits come twice.
    ///
    /// A pair has its second line twice.
    pub(crate) fn line_sets(&self, size: usize, of_columns: bool) -> Vec<[usize; 3]> {
        let (offset, lines) = if of_columns {
            (COLS, self.n)
        } else {
            (0, self.m)
        };
        let on_both_sides = |generator: &Permutation| {
            Permutation::from_fn(POINTS, |x| {
                x / COLS * COLS + generator.of(offset + x % COLS) - offset
            })
        };
        let on_pairs = Symmetry::new(
            lines,
            lines,
            self.generators.iter().map(on_both_sides).collect(),
        );
        let (pairs, mut orbits) = on_pairs.cell_orbits(false);
        orbits.sort_by_key(|&(_, length)| Reverse(length));

        // A triple is listed with the first orbit that has one of its pairs.
        let mut unlisted: [u64; 64] = std::array::from_fn(|line| low_bits(lines) & !(1 << line));
        let mut sets = Vec::new();
        for (start, length) in orbits {
            let orbit = &pairs[start.into()..][..length.into()];
            let (a, b) = unpacked(orbit[0]);
            if unlisted[a] >> b & 1 == 0 {
                continue;
            }
            let thirds = if size == 2 {
                1 << b
            } else {
                unlisted[a] & unlisted[b]
            };
            sets.extend(bits(thirds).map(|c| [a, b, c]));
            for (a, b) in orbit.iter().copied().map(unpacked) {
                unlisted[a] &= !(1 << b);
                unlisted[b] &= !(1 << a);
            }
        }
        sets
    }
}

#[test]
fn the_images_of_the_listed_sets_are_all_the_sets() {
    use crate::combinatorics::binomial;
    use std::collections::BTreeSet;
    let mut rng = crate::rng::Rng::new(1);
    for _ in 0..60 {
        let (m, n) = (rng.range(1..20), rng.range(1..20));
        let (size, of_columns) = (rng.range(2..4), rng.below(2) == 0);
        let symmetry = Symmetry::random_group(m, n, 1..40, &mut rng);
        let (offset, lines) = if of_columns { (COLS, n) } else { (0, m) };
        let (mut pending, mut reached) = (symmetry.line_sets(size, of_columns), BTreeSet::new());
        while let Some(set) = pending.pop() {
            if reached.insert(BTreeSet::from(set)) {
                let image =
                    |generator: &Permutation| set.map(|line| generator.of(offset + line) - offset);
                pending.extend(symmetry.generators.iter().map(image));
            }
        }
        assert!(reached.iter().all(|set| set.len() == size));
        assert_eq!(reached.len() as u64, binomial(lines, size));
    }
}
