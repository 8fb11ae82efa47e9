//! A group that permutes a matrix's rows and columns together.

use std::ops::Range;

use super::families::rotation;
use super::permutation::{self, COLS, Permutation, random_subgroup};
use super::{automorphism, order};
use crate::combinatorics::{bits, low_bits};
use crate::context;
use crate::kernel::Cell;
use crate::matrix::Matrix;
use crate::rng::Rng;

/// A group acting on rows and columns.
#[derive(Clone, Debug)]
pub struct Symmetry {
    pub(crate) m: usize,
    pub(crate) n: usize,
    pub(super) generators: Vec<Permutation>,
    /// For each row, the cells that searches leave as they are.
    pub(crate) frozen: [u64; 64],
}

impl Symmetry {
    pub(super) fn new(m: usize, n: usize, generators: Vec<Permutation>) -> Symmetry {
        Symmetry {
            m,
            n,
            generators,
            frozen: [0; 64],
        }
    }

    /// No symmetry at all.
    pub fn trivial() -> Symmetry {
        Symmetry::new(0, 0, Vec::new())
    }

    /// Cyclic, with these cycle lengths on the rows and on the columns.
    #[track_caller]
    pub fn cycles(rows: &[usize], cols: &[usize]) -> Symmetry {
        let (m, n) = (rows.iter().sum::<usize>(), cols.iter().sum::<usize>());
        assert!(m.max(n) <= COLS, "{m}×{n} is beyond the limit of 64×64");
        let mut generator = Permutation::identity();
        for (mut offset, lengths) in [(0, rows), (COLS, cols)] {
            for &length in lengths {
                generator.embed(offset, &rotation(length), length);
                offset += length;
            }
        }
        Symmetry::new(m, n, vec![generator])
    }

    /// From (row permutation, column permutation) pairs.
    #[track_caller]
    pub fn generated(generators: &[(Vec<usize>, Vec<usize>)]) -> Symmetry {
        let mut symmetry = Symmetry::trivial();
        for (rows, cols) in generators {
            let mut both = Permutation::from_images(rows, COLS);
            both.embed(COLS, &Permutation::from_images(cols, COLS), cols.len());
            symmetry.generators.push(both);
            (symmetry.m, symmetry.n) = (symmetry.m.max(rows.len()), symmetry.n.max(cols.len()));
        }
        symmetry
    }

    /// A random cyclic group of g's own symmetries; it may be trivial.
    pub fn of(g: &Matrix, rng: &mut Rng) -> Symmetry {
        Symmetry::new(
            g.m,
            g.n,
            random_subgroup(&automorphism::generators(g), 2, COLS, rng),
        )
    }

    /// Its number of elements.
    ///
    /// It saturates at `u64::MAX`.
    pub fn order(&self) -> u64 {
        order::order(&self.generators)
    }

    /// A random subgroup, with its order in the range or else below it.
    pub fn subgroup(&self, orders: Range<usize>, rng: &mut Rng) -> Symmetry {
        let most = orders.end.saturating_sub(1).min(10_000);
        let generators = random_subgroup(&self.generators, rng.log_uniform(orders), most, rng);
        Symmetry {
            generators,
            ..*self
        }
    }

    /// Searches under it will not change the cells that are 1 in `cells`, nor their orbits.
    pub fn freezing(&self, cells: &Matrix) -> Symmetry {
        let frozen = std::array::from_fn(|i| self.frozen[i] | cells.rows[i]);
        Symmetry {
            frozen,
            ..self.clone()
        }
    }

    /// The orbits of cells.
    pub fn orbits(&self) -> Vec<Vec<(usize, usize)>> {
        let mut orbits = Vec::new();
        self.each_orbit(self.m, self.n, &mut |orbit| orbits.push(orbit.to_vec()));
        orbits
    }

    /// Visits the orbits of an m×n matrix that is at least as large as the symmetry.
    pub(crate) fn each_orbit(&self, m: usize, n: usize, visit: &mut dyn FnMut(&[Cell])) {
        let (mut unseen, mut orbit) = ([low_bits(n); 64], Vec::new());
        for row in 0..m {
            while let Some(col) = bits(unseen[row]).next() {
                unseen[row] &= !(1 << col);
                orbit.clear();
                orbit.push((row, col));
                let mut next = 0;
                while let Some(&(i, j)) = orbit.get(next) {
                    for generator in &self.generators {
                        let (i, j) = (generator.of(i) % COLS, generator.of(COLS + j) % COLS);
                        if unseen[i] >> j & 1 == 1 {
                            unseen[i] &= !(1 << j);
                            orbit.push((i, j));
                        }
                    }
                    next += 1;
                }
                visit(&orbit);
            }
        }
        context::spend(((3 + self.generators.len() / 2) * m * n) as u64);
    }

    /// The orbits of m rows and of n columns, as masks.
    pub(crate) fn line_orbits(&self, m: usize, n: usize) -> [Vec<u64>; 2] {
        [(0, m), (COLS, n)].map(|(offset, count)| {
            let orbits = permutation::orbits(&self.generators, offset..offset + count);
            orbits
                .into_iter()
                .map(|orbit| (orbit >> offset) as u64)
                .collect()
        })
    }

    /// The action on new lines: each mask is an orbit to copy, or 0 for a fixed line.
    pub(crate) fn on_copies_of(&self, orbits: &[Vec<u64>; 2]) -> Symmetry {
        let (mut generators, mut size) =
            (vec![Permutation::identity(); self.generators.len()], [0; 2]);
        for (side, offset) in [0, COLS].into_iter().enumerate() {
            for &orbit in &orbits[side] {
                let place = |line: usize| {
                    offset + size[side] + (orbit & low_bits(line)).count_ones() as usize
                };
                for (new, old) in generators.iter_mut().zip(&self.generators) {
                    bits(orbit).for_each(|line| {
                        new.set(place(line), place(old.of(offset + line) - offset))
                    });
                }
                size[side] += orbit.count_ones().max(1) as usize;
            }
        }
        Symmetry::new(size[0], size[1], generators)
    }
}

impl Matrix {
    /// Its full group of symmetries.
    ///
    /// For a few very regular matrices with little symmetry, the search gives up with a subgroup.
    pub fn automorphisms(&self) -> Symmetry {
        Symmetry::new(self.m, self.n, automorphism::generators(self))
    }

    /// A hash that permuting lines does not change.
    pub fn invariant(&self) -> u64 {
        automorphism::invariant(self)
    }
}
