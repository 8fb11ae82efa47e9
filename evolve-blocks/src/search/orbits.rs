//! A symmetry's orbits of cells, laid out for a search.

use crate::kernel::{Board, Cell};
use crate::matrix::Matrix;
use crate::symmetry::Symmetry;

pub(super) struct Orbits {
    cells: Vec<Cell>,
    /// Orbit k is `cells[starts[k]..starts[k + 1]]`.
    starts: Vec<usize>,
}

impl Orbits {
    /// The orbits in a board's orientation, and the symmetric matrix nearest to `g`.
    pub fn fit(symmetry: &Symmetry, g: &Matrix) -> (Orbits, Matrix) {
        let mut g = g.padded(symmetry.m, symmetry.n);
        let board = Board::new(&g);
        let (mut cells, mut starts) = (Vec::with_capacity(g.m * g.n), vec![0]);
        symmetry.each_orbit(g.m, g.n, &mut |orbit| {
            let ones = orbit.iter().filter(|&&(i, j)| g.get(i, j)).count();
            for &(i, j) in orbit {
                g.set(i, j, 2 * ones > orbit.len());
                cells.push(board.orient((i, j)));
            }
            starts.push(cells.len());
        });
        (Orbits { cells, starts }, g)
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &[Cell] {
        &self.cells[self.starts[index]..self.starts[index + 1]]
    }
}
