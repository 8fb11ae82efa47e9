//! A symmetry's orbits on cells, found a whole row at a time.

use super::action::Symmetry;
use super::permutation::{COLS, Permutation};
use crate::context;

/// A number below 64 for each line.
type Table = [u8; 64];

impl Symmetry {
    /// The cells orbit by orbit, with (i, j) as 64·i + j, and each orbit's start and size.
    pub(crate) fn cell_orbits(&self, transposed: bool) -> (Vec<u16>, Vec<(u16, u16)>) {
        let (m, n, offsets) = match transposed {
            true => (self.n, self.m, [COLS, 0]),
            false => (self.m, self.n, [0, COLS]),
        };
        let tables = |generator: &Permutation| -> [Table; 2] {
            offsets.map(|offset| std::array::from_fn(|k| (generator.of(offset + k) % COLS) as u8))
        };
        let generators = Vec::from_iter(self.generators.iter().map(tables));
        let (mut cells, mut spans) = (vec![0; m * n], Vec::new());
        let (mut reached, mut rows, mut end) = (0_u64, Vec::with_capacity(m), 0);
        for first in 0..m {
            if reached >> first & 1 == 1 {
                continue;
            }
            let leaders = follow_row(first, &generators, n, &mut rows);
            let mut places = [0; 64];
            (leaders[..n].iter()).for_each(|&leader| places[at(leader)] += rows.len() as u16);
            for place in places[..n].iter_mut().filter(|size| **size > 0) {
                spans.push((end, *place));
                (*place, end) = (end, end + *place);
            }
            for (i, origins) in &rows {
                reached |= 1 << i;
                for (j, &origin) in (0..).zip(&origins[..n]) {
                    let place = &mut places[at(leaders[at(origin)])];
                    cells[usize::from(*place)] = 64 * u16::from(*i) + j;
                    *place += 1;
                }
            }
        }
        context::spend((100 + (2 + generators.len()) * m * n / 5) as u64);
        (cells, spans)
    }
}

/// Lists the orbit of a row in `rows`, each with the column of `first` that each of its cells comes from.
///
/// Returns, for each column, the least one whose cell of `first` is in the same orbit.
fn follow_row(
    first: usize,
    generators: &[[Table; 2]],
    n: usize,
    rows: &mut Vec<(u8, Table)>,
) -> Table {
    let mut leaders: Table = std::array::from_fn(|j| j as u8);
    let (mut places, mut next) = ([None; 64], 0);
    places[first] = Some(0);
    rows.clear();
    rows.push((first as u8, leaders));
    while let Some(&(row, origins)) = rows.get(next) {
        for [on_rows, on_cols] in generators {
            let image = on_rows[at(row)];
            let moved = on_cols[..n].iter().zip(origins);
            let Some(place) = places[at(image)] else {
                places[at(image)] = Some(rows.len() as u8);
                let mut origins = [0; 64];
                moved.for_each(|(&j, origin)| origins[at(j)] = origin);
                rows.push((image, origins));
                continue;
            };
            // A cell that is reached in two ways joins the two columns that it comes from.
            let known = &rows[at(place)].1;
            for (&j, origin) in moved {
                let (a, b) = (leaders[at(origin)], leaders[at(known[at(j)])]);
                if a != b {
                    leaders =
                        leaders.map(|leader| if leader == a.max(b) { a.min(b) } else { leader });
                }
            }
        }
        next += 1;
    }
    leaders
}

/// An index that needs no check.
#[inline(always)]
fn at(line: u8) -> usize {
    usize::from(line % 64)
}

#[test]
fn each_listed_orbit_is_all_the_images_of_its_first_cell() {
    use super::action::unpacked;
    use std::collections::BTreeSet;
    let mut rng = crate::rng::Rng::new(2);
    for _ in 0..100 {
        let (m, n, transposed) = (rng.range(1..65), rng.range(1..65), rng.below(2) == 0);
        let symmetry = Symmetry::random_group(m, n, 1..200, &mut rng);
        let (generators, (cells, spans)) =
            (symmetry.generators(), symmetry.cell_orbits(transposed));
        let cells = Vec::from_iter(cells.into_iter().map(unpacked).map(
            |(i, j)| match transposed {
                true => (j, i),
                false => (i, j),
            },
        ));
        assert_eq!(BTreeSet::from_iter(&cells).len(), m * n);
        let mut end = 0;
        for (start, size) in spans {
            let orbit = &cells[start.into()..][..size.into()];
            let (mut pending, mut images) = (vec![orbit[0]], BTreeSet::new());
            while let Some((i, j)) = pending.pop() {
                if images.insert((i, j)) {
                    pending.extend(generators.iter().map(|(rows, cols)| (rows[i], cols[j])));
                }
            }
            assert_eq!(
                (start, images),
                (end, BTreeSet::from_iter(orbit.iter().copied()))
            );
            end += size;
        }
        assert_eq!(usize::from(end), m * n);
    }
}
