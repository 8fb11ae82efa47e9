//! The matrix that blocks build, and the questions one can ask of a cell.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::combinatorics::{bits, low_bits};
use crate::context;
use crate::origin::{OrbitSizes, Origin, Source};
use crate::row_sets::RowSets;

/// A 0/1 matrix of at most 64×64. It is `Copy`.
#[derive(Clone, Copy)]
#[must_use = "this returns a new matrix and leaves the old one as it was: assign the result"]
pub struct Matrix {
    pub(crate) m: usize,
    pub(crate) n: usize,
    // Both views hold the same cells, and every bit outside m×n is zero.
    pub(crate) rows: [u64; 64],
    pub(crate) cols: [u64; 64],
    /// It takes no part in comparisons.
    pub(crate) origin: Origin,
}

impl Matrix {
    /// m rows, n columns.
    #[track_caller]
    pub fn zeros(m: usize, n: usize) -> Matrix {
        assert!(m <= 64 && n <= 64, "{m}×{n} is beyond the limit of 64×64");
        let (rows, cols) = ([0; 64], [0; 64]);
        Matrix {
            m,
            n,
            rows,
            cols,
            origin: Origin::NONE,
        }
    }

    /// Cell (i, j) is f(i, j).
    #[track_caller]
    pub fn from_fn(m: usize, n: usize, mut f: impl FnMut(usize, usize) -> bool) -> Matrix {
        Matrix::tabulate(m, n, &mut f)
    }

    #[track_caller]
    fn tabulate(m: usize, n: usize, f: &mut dyn FnMut(usize, usize) -> bool) -> Matrix {
        let mut g = Matrix::zeros(m, n);
        for i in 0..m {
            for j in 0..n {
                g.set(i, j, f(i, j));
            }
        }
        g
    }

    /// From rows like "0110".
    #[track_caller]
    pub fn from_rows(rows: &[&str]) -> Matrix {
        let n = rows.first().map_or(0, |row| row.len());
        for (i, row) in rows.iter().enumerate() {
            let well_formed = row.len() == n && row.bytes().all(|c| c == b'0' || c == b'1');
            assert!(well_formed, "row {i} is not {n} digits 0 or 1: {row:?}");
        }
        Matrix::from_fn(rows.len(), n, |i, j| rows[i].as_bytes()[j] == b'1')
    }

    /// From row masks; bit j is column j.
    #[track_caller]
    pub fn from_masks(n: usize, rows: &[u64]) -> Matrix {
        let mut g = Matrix::zeros(rows.len(), n);
        for (i, &row) in rows.iter().enumerate() {
            for j in bits(row) {
                g.set(i, j, true);
            }
        }
        g
    }

    /// Number of rows.
    #[inline]
    pub fn m(&self) -> usize {
        self.m
    }

    /// Number of columns.
    #[inline]
    pub fn n(&self) -> usize {
        self.n
    }

    /// Row i, column j.
    #[inline]
    #[track_caller]
    pub fn get(&self, i: usize, j: usize) -> bool {
        if i >= self.m || j >= self.n {
            self.outside(i, j);
        }
        self.rows[i] >> j & 1 == 1
    }

    /// In place; does not check validity.
    #[inline]
    #[track_caller]
    pub fn set(&mut self, i: usize, j: usize, one: bool) {
        let change = u64::from(self.get(i, j) != one);
        self.rows[i] ^= change << j;
        self.cols[j] ^= change << i;
    }

    #[cold]
    #[track_caller]
    fn outside(&self, i: usize, j: usize) -> ! {
        panic!("cell ({i}, {j}) is outside a {}×{} matrix", self.m, self.n)
    }

    /// As a bit mask.
    #[inline]
    #[track_caller]
    pub fn row(&self, i: usize) -> u64 {
        self.rows[..self.m][i]
    }

    /// As a bit mask.
    #[inline]
    #[track_caller]
    pub fn col(&self, j: usize) -> u64 {
        self.cols[..self.n][j]
    }

    /// Ones in row i.
    #[inline]
    #[track_caller]
    pub fn row_degree(&self, i: usize) -> usize {
        self.row(i).count_ones() as usize
    }

    /// Ones in column j.
    #[inline]
    #[track_caller]
    pub fn col_degree(&self, j: usize) -> usize {
        self.col(j).count_ones() as usize
    }

    /// Ones in all.
    pub fn ones(&self) -> usize {
        (0..self.m).map(|i| self.row_degree(i)).sum()
    }

    /// Up to `most` violations, each as a mask of s rows and one of all the columns that they share.
    pub fn violations(&self, most: usize) -> Vec<(u64, u64)> {
        let ((s, t), mut found) = (context::forbidden(), Vec::new());
        self.each_full_set(low_bits(self.m), u64::MAX, 0, s, t, &mut |rows, cols| {
            found.push((rows, cols));
            found.len() < most
        });
        found.truncate(most);
        found
    }

    /// This matrix, marked with where it came from.
    pub(crate) fn with_origin(mut self, origin: Origin) -> Matrix {
        self.origin = origin;
        self
    }

    /// This matrix, marked as the source of whatever is made from it, unless it is still so near an
    /// earlier, more symmetric source that this describes it more briefly.
    pub(crate) fn marked_as_source(mut self, symmetry: Option<OrbitSizes>) -> Matrix {
        let cells = |symmetry: Option<OrbitSizes>| symmetry.map_or(1, |sizes| sizes.cells);
        let is_briefer = |old: &Source| {
            cells(old.symmetry) > cells(symmetry) && {
                context::spend((self.m * self.n / 2) as u64);
                old.entries_for(&self.rows[..self.m], self.n) < self.ones() / cells(symmetry)
            }
        };
        if !self.origin.source.as_ref().is_some_and(is_briefer) {
            self.origin.source = Some(Source::new(self.rows, (self.m, self.n), symmetry));
        }
        self
    }

    /// The symmetric matrix that it was cut or polished from, or else the first to be resized.
    ///
    /// Its lines are in such an order that this matrix came from its top left corner.
    pub fn source(&self) -> Option<Matrix> {
        let source = self.origin.source.as_ref()?;
        let (rows, cols) = (source.in_order(0, self.m), source.in_order(1, self.n));
        let g = Matrix::from_fn(rows.len(), cols.len(), |i, j| source.get(rows[i], cols[j]));
        let m = g.rows.iter().rposition(|&row| row != 0)? + 1;
        let n = g.cols.iter().rposition(|&col| col != 0)? + 1;
        Some(Matrix { m, n, ..g })
    }

    /// A one here would be in no violation.
    #[track_caller]
    pub fn can_set(&self, i: usize, j: usize) -> bool {
        self.count_obstacles(i, j, 0) == 0
    }

    /// How many sets of S rows a one here would violate.
    #[track_caller]
    pub fn cost(&self, i: usize, j: usize) -> usize {
        self.count_obstacles(i, j, u32::MAX) as usize
    }

    #[track_caller]
    fn count_obstacles(&self, i: usize, j: usize, cap: u32) -> u32 {
        let (s, t) = context::forbidden();
        let others = RowSets {
            among: self.col(j) & !(1 << i),
            common: self.row(i) & !(1 << j),
            size: s - 1,
            least: t as u32 - 1,
        };
        let count = others.count(&self.rows, cap);
        context::spend(count.steps);
        count.sets
    }

    /// The other ones in those violations.
    #[track_caller]
    pub fn conflicts(&self, i: usize, j: usize) -> Vec<(usize, usize)> {
        let ((s, t), mut involved) = (context::forbidden(), [0; 64]);
        let (among, common) = (self.col(j) & !(1 << i), self.row(i) & !(1 << j));
        self.each_full_set(among, common, 0, s - 1, t - 1, &mut |rows, cols| {
            bits(rows | 1 << i).for_each(|row| involved[row] |= cols | 1 << j);
            true
        });
        involved[i] &= !(1 << j);
        (0..self.m)
            .flat_map(|row| bits(involved[row]).map(move |col| (row, col)))
            .collect()
    }

    /// Visits each way to extend `chosen` by `more` rows from `among` that share `width` of the
    /// `common` columns. Stops, and returns false, as soon as `visit` does.
    fn each_full_set(
        &self,
        mut among: u64,
        common: u64,
        chosen: u64,
        more: usize,
        width: usize,
        visit: &mut impl FnMut(u64, u64) -> bool,
    ) -> bool {
        if more == 0 {
            return visit(chosen, common);
        }
        context::spend(u64::from(among.count_ones()));
        bits(among).all(|row| {
            among &= !(1 << row);
            let common = common & self.rows[row];
            (common.count_ones() as usize) < width
                || self.each_full_set(among, common, chosen | 1 << row, more - 1, width, visit)
        })
    }
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Matrix) -> bool {
        (self.m, self.n, &self.rows) == (other.m, other.n, &other.rows)
    }
}

impl Eq for Matrix {}

impl Hash for Matrix {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.n, &self.rows[..self.m]).hash(state);
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for i in 0..self.m {
            for j in 0..self.n {
                write!(f, "{}", u8::from(self.get(i, j)))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}×{}\n{self}", self.m, self.n)
    }
}
