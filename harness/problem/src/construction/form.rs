//! A construction, and the matrix that it builds.

use evolve_core::{Case, Matrix};
use serde::{Deserialize, Serialize};

use super::group::{Generator, Group};
use super::lines::{Cell, sides, tabulate};
use crate::check;

/// In a `rows`×`columns` matrix, set the orbits of the `base` cells. Delete those lines, add empty
/// ones at the end up to m×n, and then `clear` and `set` those cells. All count from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Construction {
    pub m: usize,
    pub n: usize,
    pub rows: usize,
    pub columns: usize,
    pub generators: Vec<Generator>,
    pub base: Vec<Cell>,
    pub delete_rows: Vec<usize>,
    pub delete_columns: Vec<usize>,
    pub clear: Vec<Cell>,
    pub set: Vec<Cell>,
}

/// For each row and each column of a matrix, which line of a larger one it is, if any.
pub type Places = [Vec<Option<usize>>; 2];

/// The places of a matrix that is the top left corner of one with these sides.
pub fn in_corner(matrix: &Matrix, larger: [usize; 2]) -> Places {
    let own = sides(matrix);
    [0, 1].map(|side| {
        (0..own[side])
            .map(|k| (k < larger[side]).then_some(k))
            .collect()
    })
}

impl Construction {
    /// The shortest construction of a matrix, up to the order of its lines, from the orbits of a
    /// group on the lines at these places.
    pub(super) fn fit(matrix: &Matrix, group: &Group, places: &Places) -> Construction {
        // An orbit of lines that would all be deleted is left out from the start.
        let lines = [0, 1].map(|side| {
            let used = group.closure(side, places[side].iter().flatten().map(|k| 1 << k).sum());
            Vec::from_iter((0..group.sides[side]).filter(|k| used >> k & 1 == 1))
        });
        let group = group.on_lines(&lines);
        // The matrix's lines in their final order, and where in that each line of the group's is.
        let order = [0, 1].map(|side| {
            let mut order = Vec::from_iter(0..places[side].len());
            order.sort_by_key(|&k| places[side][k].unwrap_or(usize::MAX));
            order
        });
        let [row_at, column_at] = [0, 1].map(|side| {
            let position = |&line| {
                order[side]
                    .iter()
                    .position(|&k| places[side][k] == Some(line))
            };
            Vec::from_iter(lines[side].iter().map(position))
        });
        let target = tabulate(sides(matrix), |i, j| matrix.get(order[0][i], order[1][j]));

        let (mut base, mut built) = (Vec::new(), [0_u64; 64]);
        group.each_orbit(|orbit| {
            let kept = || {
                orbit
                    .iter()
                    .filter_map(|&[i, j]| row_at[i].zip(column_at[j]))
            };
            if 2 * kept().filter(|&(i, j)| target.get(i, j)).count() > kept().count() {
                base.push(orbit[0]);
                kept().for_each(|(i, j)| built[i] |= 1 << j);
            }
        });
        let wrong = |one: bool| {
            let cells = (0..target.m()).flat_map(|i| (0..target.n()).map(move |j| [i, j]));
            let is_wrong =
                |&[i, j]: &Cell| target.get(i, j) == one && (built[i] >> j & 1 == 1) != one;
            cells.filter(is_wrong).collect()
        };
        let deleted = |at: &[Option<usize>]| (0..at.len()).filter(|&k| at[k].is_none()).collect();
        Construction {
            m: matrix.m(),
            n: matrix.n(),
            rows: group.sides[0],
            columns: group.sides[1],
            generators: group.generators,
            base,
            delete_rows: deleted(&row_at),
            delete_columns: deleted(&column_at),
            clear: wrong(false),
            set: wrong(true),
        }
    }

    /// A matrix's ones, one by one.
    pub(super) fn listing(matrix: &Matrix) -> Construction {
        let (sides, generators) = (sides(matrix), Vec::new());
        Construction::fit(
            matrix,
            &Group { sides, generators },
            &in_corner(matrix, sides),
        )
    }

    /// With ones taken away until so many are left: first those that were set singly.
    pub(super) fn thinned_to(&self, ones: usize) -> Option<Construction> {
        let matrix = self.matrix();
        let (surplus, mut rows) = (matrix.ones().checked_sub(ones)?, matrix.masks().to_vec());
        let cells = (0..self.m).flat_map(|i| (0..self.n).map(move |j| [i, j]));
        let others = cells.filter(|cell @ &[i, j]| matrix.get(i, j) && !self.set.contains(cell));
        for [i, j] in self.set.iter().copied().chain(others).take(surplus) {
            rows[i] &= !(1 << j);
        }
        let thinned = Matrix::from_masks(self.n, rows)?;
        Some(Construction::fit(&thinned, &self.group(), &self.places()))
    }

    /// Its length: the base cells, deleted lines and single cells.
    pub fn entries(&self) -> usize {
        let lines = self.delete_rows.len() + self.delete_columns.len();
        self.base.len() + lines + self.clear.len() + self.set.len()
    }

    /// Whether it has at most a quarter as many entries as ones.
    pub fn is_short(&self) -> bool {
        4 * self.entries() <= self.matrix().ones()
    }

    pub(super) fn group(&self) -> Group {
        Group {
            sides: [self.rows, self.columns],
            generators: self.generators.clone(),
        }
    }

    /// Where the lines of its matrix are in its symmetric matrix.
    pub(super) fn places(&self) -> Places {
        let kept = |all: usize, deleted: &[usize], wanted: usize| {
            let kept = (0..all).filter(|k| !deleted.contains(k)).map(Some);
            kept.chain(std::iter::repeat(None)).take(wanted).collect()
        };
        [
            kept(self.rows, &self.delete_rows, self.m),
            kept(self.columns, &self.delete_columns, self.n),
        ]
    }

    /// How many empty rows and columns are added.
    pub fn added(&self) -> [usize; 2] {
        (self.places()).map(|places| places.iter().filter(|place| place.is_none()).count())
    }

    /// The orbits of the base cells, before any line is deleted.
    pub fn symmetric_matrix(&self) -> Matrix {
        let (mut rows, mut pending) = (vec![0_u64; self.rows], self.base.clone());
        while let Some([i, j]) = pending.pop() {
            if rows[i] >> j & 1 == 0 {
                rows[i] |= 1 << j;
                pending.extend(self.generators.iter().map(|Generator([p, q])| [p[i], q[j]]));
            }
        }
        Matrix::from_masks(self.columns, rows).expect("no side is above 64")
    }

    pub fn matrix(&self) -> Matrix {
        let (symmetric, [rows, columns]) = (self.symmetric_matrix(), self.places());
        let one = |i: usize, j: usize| {
            rows[i]
                .zip(columns[j])
                .is_some_and(|(i, j)| symmetric.get(i, j))
        };
        let mut masks = tabulate([self.m, self.n], one).masks().to_vec();
        self.clear.iter().for_each(|&[i, j]| masks[i] &= !(1 << j));
        self.set.iter().for_each(|&[i, j]| masks[i] |= 1 << j);
        Matrix::from_masks(self.n, masks).expect("its cells are within its size")
    }

    /// Rebuilds its matrix, and has the trusted check say whether that proves this lower bound.
    pub fn proves(&self, case: Case, ones: usize) -> bool {
        check::proves(&self.matrix(), case, ones)
    }

    pub fn transposed(&self) -> Construction {
        let turned = |cells: &[Cell]| cells.iter().map(|&[i, j]| [j, i]).collect();
        let swapped = |Generator([p, q]): &Generator| Generator([q.clone(), p.clone()]);
        Construction {
            m: self.n,
            n: self.m,
            rows: self.columns,
            columns: self.rows,
            generators: self.generators.iter().map(swapped).collect(),
            base: turned(&self.base),
            delete_rows: self.delete_columns.clone(),
            delete_columns: self.delete_rows.clone(),
            clear: turned(&self.clear),
            set: turned(&self.set),
        }
    }
}
