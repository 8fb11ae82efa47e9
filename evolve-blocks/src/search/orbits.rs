//! A symmetry's orbits of cells, laid out for a search.

use super::greedy::{fill, repair};
use crate::kernel::{Board, Cell};
use crate::matrix::Matrix;
use crate::origin::OrbitSizes;
use crate::rng::Rng;
use crate::symmetry::Symmetry;

/// The orbits that a search may change, in a board's orientation.
pub(super) struct Orbits {
    cells: Vec<Cell>,
    /// Orbit k is `cells[starts[k]..starts[k + 1]]`.
    starts: Vec<usize>,
    /// `None` if every orbit is one cell.
    sizes: Option<OrbitSizes>,
    has_frozen: bool,
}

impl Orbits {
    /// The orbits, and the matrix nearest to `g` that is symmetric outside its frozen cells.
    pub fn fit(symmetry: &Symmetry, g: &Matrix) -> (Orbits, Matrix) {
        let mut g = g.padded(symmetry.m, symmetry.n);
        let board = Board::new(&g);
        let (mut cells, mut starts, mut longest) = (Vec::with_capacity(g.m * g.n), vec![0], 0);
        symmetry.each_orbit(g.m, g.n, &mut |orbit| {
            let count = |rows: &[u64; 64]| {
                orbit
                    .iter()
                    .filter(|&&(i, j)| rows[i & 63] >> j & 1 == 1)
                    .count()
            };
            if count(&symmetry.frozen) > 0 {
                return;
            }
            let ones = count(&g.rows);
            if 0 < ones && ones < orbit.len() {
                orbit
                    .iter()
                    .for_each(|&(i, j)| g.set(i, j, 2 * ones > orbit.len()));
            }
            cells.extend(orbit.iter().map(|&cell| board.orient(cell)));
            starts.push(cells.len());
            longest = orbit.len().max(longest);
        });
        let ends = |mut orbits: Vec<u64>| {
            orbits.sort_by_key(|orbit| orbit.count_zeros());
            (orbits.iter().rev()).fold(0_u64, |ends, orbit| {
                (ends << 1 | 1) << (orbit.count_ones() - 1)
            })
        };
        let sizes = (longest > 1).then(|| OrbitSizes {
            cells: longest,
            lines: symmetry.line_orbits(g.m, g.n).map(ends),
        });
        let has_frozen = cells.len() < g.m * g.n;
        (
            Orbits {
                cells,
                starts,
                sizes,
                has_frozen,
            },
            g,
        )
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &[Cell] {
        &self.cells[self.starts[index]..self.starts[index + 1]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Cell]> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn has_frozen(&self) -> bool {
        self.has_frozen
    }

    /// Ends a search at this state: repairs it, and fills it cell by cell.
    ///
    /// While the matrix is symmetric, an orbit's first cell speaks for the others.
    #[track_caller]
    pub fn finish(&self, state: &Matrix, search: &'static str, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(state);
        let worth_trying = |board: &mut Board, one: bool| -> Vec<Cell> {
            let mut chosen = self
                .iter()
                .filter(|orbit| board.get(orbit[0]) == one)
                .collect::<Vec<_>>();
            chosen.retain(|orbit| self.has_frozen || board.is_free(orbit[0]) != one);
            chosen.concat()
        };
        let costly = worth_trying(&mut board, true);
        let is_symmetric = !repair(&mut board, costly, rng);
        let zeros = match is_symmetric {
            true => worth_trying(&mut board, false),
            false => self
                .cells
                .iter()
                .copied()
                .filter(|&cell| !board.get(cell))
                .collect(),
        };
        let source = self
            .sizes
            .map(|_| board.matrix().marked_as_source(self.sizes));
        fill(&mut board, zeros, rng);
        let g = board.matrix().made_from(source.as_ref().unwrap_or(state));
        assert!(
            !self.has_frozen || crate::kernel::is_valid(&g),
            "the frozen cells hold a violation, which no search can mend"
        );
        g.reported(search)
    }
}
