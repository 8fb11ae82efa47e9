//! A symmetry's orbits of cells, laid out for a search.

use super::greedy::{fill, repair};
use crate::combinatorics::{bits, low_bits};
use crate::context;
use crate::kernel::{self, Board, Cell};
use crate::matrix::Matrix;
use crate::origin::OrbitSizes;
use crate::rng::Rng;
use crate::symmetry::{Symmetry, unpacked};

/// The mark of a cell in no orbit.
const FROZEN: u16 = u16::MAX;

/// The orbits that a search may change, shortest first, in a board's orientation.
#[derive(Clone)]
pub(super) struct Orbits {
    /// Cell (i, j) is 64·i + j.
    cells: Vec<u16>,
    /// Where each orbit starts in `cells`, and its size.
    spans: Vec<(u16, u16)>,
    orbit_at: Vec<u16>,
    pub symmetry: Symmetry,
    pub has_frozen: bool,
}

impl Orbits {
    /// The orbits, and the matrix nearest to `g` that is symmetric outside its frozen cells.
    pub fn fit(symmetry: &Symmetry, g: &Matrix) -> (Orbits, Matrix) {
        let mut g = g.padded(symmetry.m, symmetry.n);
        let symmetry = symmetry.on_size(g.m, g.n);
        let transposed = kernel::is_better_transposed(g.m, g.n);
        let (cells, mut spans) = symmetry.cell_orbits(transposed);
        let in_matrix = |&cell: &u16| match (transposed, unpacked(cell)) {
            (true, (i, j)) => (j, i),
            (false, cell) => cell,
        };
        let all = spans.len();
        if g.ones() > 0 || symmetry.frozen != [0; 64] {
            spans.retain(|&(start, size)| {
                let orbit = || cells[start.into()..][..size.into()].iter().map(in_matrix);
                let count =
                    |rows: &[u64; 64]| orbit().filter(|&(i, j)| rows[i] >> j & 1 == 1).count();
                let (is_free, ones) = (count(&symmetry.frozen) == 0, count(&g.rows));
                if is_free && 0 < ones && ones < size.into() {
                    orbit().for_each(|(i, j)| g.set(i, j, 2 * ones > size.into()));
                }
                is_free
            });
            context::spend((g.m * g.n / 2) as u64);
        }
        spans.sort_unstable_by_key(|&(start, size)| (size, start));
        let mut orbit_at = vec![FROZEN; 64 * if transposed { g.n } else { g.m }];
        for (orbit, &(start, size)) in (0..).zip(&spans) {
            for &cell in &cells[start.into()..][..size.into()] {
                orbit_at[usize::from(cell)] = orbit;
            }
        }
        let orbits = Orbits {
            has_frozen: spans.len() < all,
            cells,
            spans,
            orbit_at,
            symmetry,
        };
        (orbits, g)
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    #[inline(always)]
    pub fn size(&self, orbit: usize) -> usize {
        self.spans[orbit].1.into()
    }

    /// The size of the longest.
    pub fn longest(&self) -> usize {
        self.spans.last().map_or(0, |&(_, size)| size.into())
    }

    /// How many have at most this many cells.
    #[inline(always)]
    pub fn count_within(&self, cells: usize) -> usize {
        match cells >= self.longest() {
            true => self.len(),
            false => (self.spans).partition_point(|&(_, size)| usize::from(size) <= cells),
        }
    }

    #[inline(always)]
    pub fn first(&self, orbit: usize) -> Cell {
        unpacked(self.cells[usize::from(self.spans[orbit].0)])
    }

    #[inline(always)]
    pub fn cells(&self, orbit: usize) -> impl Iterator<Item = Cell> + Clone {
        let (start, size) = self.spans[orbit];
        let cells = &self.cells[start.into()..][..size.into()];
        cells.iter().map(|&cell| unpacked(cell))
    }

    /// The orbit of a cell that is not frozen.
    #[inline(always)]
    pub fn at(&self, (i, j): Cell) -> Option<usize> {
        let orbit = self.orbit_at[64 * i + j];
        (orbit != FROZEN).then_some(orbit.into())
    }

    /// The largest share of two lines in which the symmetry forces them to agree.
    pub fn overlap(&self) -> f64 {
        let (mut m, mut n) = self.symmetry.size();
        let mut sides = self.symmetry.line_orbits(m, n);
        if kernel::is_better_transposed(m, n) {
            (m, n) = (n, m);
            sides.reverse();
        }
        let mut most = 0.0_f64;
        for (orbits, length, apart, along) in [(&sides[0], n, 64, 1), (&sides[1], m, 1, 64)] {
            for &orbit in orbits {
                let first = orbit.trailing_zeros() as usize;
                let at = |line: usize, k: usize| self.orbit_at[line * apart + k * along];
                for other in bits(orbit & !low_bits(first + 1)) {
                    let same = (0..length).filter(|&k| at(first, k) == at(other, k));
                    most = most.max(same.count() as f64 / length as f64);
                }
            }
        }
        context::spend((m * n / 2) as u64);
        most
    }

    /// `g`, marked as what a search under this symmetry gave.
    pub fn marked(&self, g: Matrix) -> Matrix {
        let ends = |mut orbits: Vec<u64>| {
            orbits.sort_by_key(|orbit| orbit.count_zeros());
            (orbits.iter().rev()).fold(0_u64, |ends, orbit| {
                (ends << 1 | 1) << (orbit.count_ones() - 1)
            })
        };
        match self.longest() {
            0 | 1 => g,
            cells => g.marked_as_source(Some(OrbitSizes {
                cells,
                lines: self.symmetry.line_orbits(g.m, g.n).map(ends),
            })),
        }
    }

    /// Ends a search at this state: repairs it, and fills it cell by cell.
    ///
    /// While the matrix is symmetric, an orbit's first cell speaks for the others.
    #[track_caller]
    pub fn finish(&self, state: &Matrix, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(state);
        let worth_trying = |board: &mut Board, one: bool, by_first: bool| -> Vec<Cell> {
            let mut cells = Vec::new();
            for orbit in 0..self.len() {
                let first = self.first(orbit);
                if !by_first {
                    cells.extend(self.cells(orbit).filter(|&cell| board.get(cell) == one));
                } else if board.get(first) == one && board.is_free(first) != one {
                    cells.extend(self.cells(orbit));
                }
            }
            cells
        };
        let mut is_symmetric = !self.has_frozen && self.longest() > 1;
        if !kernel::is_valid(state) {
            let costly = worth_trying(&mut board, true, is_symmetric);
            repair(&mut board, costly, rng);
            is_symmetric = false;
        }
        let source = self.marked(board.matrix());
        assert!(
            !self.has_frozen || kernel::is_valid(&source),
            "the frozen cells hold a violation, which no search can mend"
        );
        let zeros = worth_trying(&mut board, false, is_symmetric);
        fill(&mut board, zeros, rng);
        board.matrix().with_origin(source.origin)
    }
}
