//! Groups that permute a matrix's rows and columns together.

mod automorphism;
mod group;
mod permutation;

use std::ops::Range;

use crate::context;
use crate::kernel::Cell;
use crate::matrix::Matrix;
use crate::rng::Rng;
use group::Group;
use permutation::{Permutation, rotation, side_by_side};

/// A group acting on rows and columns.
#[derive(Clone, Debug)]
pub struct Symmetry {
    pub(crate) m: usize,
    pub(crate) n: usize,
    generators: Vec<(Permutation, Permutation)>,
}

impl Symmetry {
    /// Cyclic, with these cycle lengths on the rows and on the columns.
    #[track_caller]
    pub fn cycles(rows: &[usize], cols: &[usize]) -> Symmetry {
        Symmetry::generated(&[(rotation(rows), rotation(cols))])
    }

    /// From (row permutation, column permutation) pairs.
    #[track_caller]
    pub fn generated(generators: &[(Vec<usize>, Vec<usize>)]) -> Symmetry {
        let (mut m, mut n) = (0, 0);
        for (rows, cols) in generators {
            for images in [rows, cols] {
                assert!(
                    images.len() <= 64 && (0..images.len()).all(|x| images.contains(&x)),
                    "not a permutation of at most 64 lines: {images:?}"
                );
            }
            (m, n) = (m.max(rows.len()), n.max(cols.len()));
        }
        let generators = generators.to_vec();
        Symmetry { m, n, generators }
    }

    /// A random cyclic group on m×n, with its order in the range.
    #[track_caller]
    pub fn random_cyclic(m: usize, n: usize, orders: Range<usize>, rng: &mut Rng) -> Symmetry {
        let order = draw_order(orders, m.max(n), rng);
        let lengths: Vec<usize> = (1..=order).filter(|&k| order.is_multiple_of(k)).collect();
        let (rows, cols) = draw_orbits(m, n, &lengths, rng);
        let lengths_of = |picks: Vec<usize>| picks.iter().map(|&k| lengths[k]).collect::<Vec<_>>();
        Symmetry::cycles(&lengths_of(rows), &lengths_of(cols))
    }

    /// The same with abelian, dihedral, Frobenius, affine and other groups; orders up to 200.
    #[track_caller]
    pub fn random_group(m: usize, n: usize, orders: Range<usize>, rng: &mut Rng) -> Symmetry {
        let Some(group) = Group::random(orders.clone(), m.max(n), rng) else {
            return Symmetry::random_cyclic(m, n, orders, rng);
        };
        let actions = group.random_actions(m.max(n), rng);
        let degrees: Vec<usize> = actions.iter().map(|action| action[0].len()).collect();
        let (rows, cols) = draw_orbits(m, n, &degrees, rng);
        let join = |picks: &[usize], generator: usize| {
            side_by_side(picks.iter().map(|&k| actions[k][generator].clone()))
        };
        let generators: Vec<_> = (0..actions[0].len())
            .map(|generator| (join(&rows, generator), join(&cols, generator)))
            .collect();
        Symmetry::generated(&generators)
    }

    /// A random cyclic group of g's own symmetries; it may be trivial.
    pub fn of(g: &Matrix, rng: &mut Rng) -> Symmetry {
        Symmetry::generated(automorphism::random(g, rng).as_slice())
    }

    /// The orbits of cells.
    pub fn orbits(&self) -> Vec<Vec<(usize, usize)>> {
        let mut orbits = Vec::new();
        self.each_orbit(self.m, self.n, &mut |orbit| orbits.push(orbit.to_vec()));
        orbits
    }

    /// Visits the orbits of an m×n matrix that is at least as large as the symmetry.
    pub(crate) fn each_orbit(&self, m: usize, n: usize, visit: &mut dyn FnMut(&[Cell])) {
        let image = |images: &[usize], x: usize| images.get(x).copied().unwrap_or(x);
        let mut seen = Matrix::zeros(m, n);
        let mut orbit = Vec::new();
        for (i, j) in (0..m).flat_map(|i| (0..n).map(move |j| (i, j))) {
            if seen.get(i, j) {
                continue;
            }
            seen.set(i, j, true);
            orbit.clear();
            orbit.push((i, j));
            let mut next = 0;
            while let Some(&(i, j)) = orbit.get(next) {
                for (rows, cols) in &self.generators {
                    let (i, j) = (image(rows, i), image(cols, j));
                    if !seen.get(i, j) {
                        seen.set(i, j, true);
                        orbit.push((i, j));
                    }
                }
                next += 1;
            }
            visit(&orbit);
        }
        context::spend(4 * (m * n) as u64);
    }
}

/// An order from the range, or the nearest one that is from 1 to `most`.
fn draw_order(orders: Range<usize>, most: usize, rng: &mut Rng) -> usize {
    let least = orders.start.clamp(1, most.max(1));
    rng.range(least..orders.end.min(most + 1).max(least + 1))
}

/// Splits the rows and the columns into orbits, as indices into `sizes`, which must include 1.
///
/// Long orbits are favoured, and half the time the columns start with the rows' orbits, since the
/// two sides of a good matrix tend to look alike.
fn draw_orbits(m: usize, n: usize, sizes: &[usize], rng: &mut Rng) -> (Vec<usize>, Vec<usize>) {
    let bias = rng.pick(&[2, 3, 5]);
    let split = |mut left: usize, first: &[usize], rng: &mut Rng| {
        let mut first = first.iter().copied();
        let mut picks = Vec::new();
        while left > 0 {
            let pick = first.find(|&k| sizes[k] <= left).unwrap_or_else(|| {
                let weight = |&size: &usize| if size <= left { size.pow(bias) } else { 0 } as f64;
                rng.weighted(&sizes.iter().map(weight).collect::<Vec<_>>())
            });
            picks.push(pick);
            left -= sizes[pick];
        }
        picks
    };
    let rows = split(m, &[], rng);
    let copied = if rng.below(2) == 0 { &rows[..] } else { &[] };
    let cols = split(n, copied, rng);
    (rows, cols)
}
