//! A group that permutes a matrix's rows and columns together.

use std::ops::Range;
use std::sync::Arc;

use super::cosets::Action;
use super::families::rotation;
use super::permutation::{self, COLS, Permutation, random_subgroup};
use super::{automorphism, order};
use crate::combinatorics::{bits, low_bits};
use crate::findings::Call;
use crate::matrix::Matrix;
use crate::rng::Rng;

/// A group acting on rows and columns.
#[derive(Clone, Debug)]
pub struct Symmetry {
    pub(crate) m: usize,
    pub(crate) n: usize,
    pub(super) generators: Vec<Permutation>,
    /// If known, the actions of a group with these generators.
    pub(super) actions: Option<Arc<[Action]>>,
    /// For each row, the cells that searches leave as they are.
    pub(crate) frozen: [u64; 64],
}

impl Symmetry {
    pub(super) fn new(m: usize, n: usize, generators: Vec<Permutation>) -> Symmetry {
        Symmetry {
            m,
            n,
            generators,
            actions: None,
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
    #[track_caller]
    pub fn subgroup(&self, orders: Range<usize>, rng: &mut Rng) -> Symmetry {
        let _call = Call::begin("subgroup");
        let most = orders.end.saturating_sub(1).min(10_000);
        let generators = random_subgroup(&self.generators, rng.log_uniform(orders), most, rng);
        Symmetry {
            generators,
            actions: None,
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

    /// Its rows and columns.
    pub fn size(&self) -> (usize, usize) {
        (self.m, self.n)
    }

    /// As `generated` takes them.
    pub fn generators(&self) -> Vec<(Vec<usize>, Vec<usize>)> {
        let images = |generator: &Permutation, offset: usize, count: usize| {
            Vec::from_iter((0..count).map(|line| generator.of(offset + line) - offset))
        };
        let pair = |generator| {
            (
                images(generator, 0, self.m),
                images(generator, COLS, self.n),
            )
        };
        self.generators.iter().map(pair).collect()
    }

    /// The orbits of cells.
    pub fn orbits(&self) -> Vec<Vec<(usize, usize)>> {
        let (cells, spans) = self.cell_orbits(false);
        let orbit = |(start, size): (u16, u16)| {
            let cells = cells[start.into()..][..size.into()].iter();
            Vec::from_iter(cells.map(|&cell| unpacked(cell)))
        };
        spans.into_iter().map(orbit).collect()
    }

    /// With fixed lines added, up to m×n.
    pub(crate) fn on_size(&self, m: usize, n: usize) -> Symmetry {
        Symmetry {
            m,
            n,
            ..self.clone()
        }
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
        Symmetry {
            actions: self.actions.clone(),
            ..Symmetry::new(size[0], size[1], generators)
        }
    }

    /// Adds an orbit of rows (side 0) or of columns (side 1).
    #[track_caller]
    pub(super) fn append(&mut self, side: usize, action: &Action) {
        let lines = if side == 0 { &mut self.m } else { &mut self.n };
        assert!(
            *lines + action.degree <= COLS,
            "these actions take more than 64 lines"
        );
        for (generator, part) in self.generators.iter_mut().zip(&action.generators) {
            generator.embed(side * COLS + *lines, part, action.degree);
        }
        *lines += action.degree;
    }
}

/// The row and column of a cell of [`Symmetry::cell_orbits`].
#[inline(always)]
pub(crate) fn unpacked(cell: u16) -> (usize, usize) {
    (usize::from(cell / 64 % 64), usize::from(cell % 64))
}

impl Matrix {
    /// Its full group of symmetries.
    ///
    /// For a few very regular matrices with little symmetry, the search gives up with a subgroup.
    #[track_caller]
    pub fn automorphisms(&self) -> Symmetry {
        let _call = Call::begin("automorphisms");
        Symmetry::new(self.m, self.n, automorphism::generators(self))
    }

    /// A hash that permuting lines does not change.
    pub fn invariant(&self) -> u64 {
        automorphism::invariant(self)
    }
}
