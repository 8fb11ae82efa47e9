//! A classical construction, by name. Its matrix is built only when it is asked for.

use std::fmt;
use std::rc::Rc;

use crate::context;
use crate::matrix::Matrix;

/// A geometry, design or algebraic graph, which need not be valid nor fit in 64×64.
#[derive(Clone)]
pub struct Design {
    name: String,
    m: usize,
    n: usize,
    cell: Rc<dyn Fn(usize, usize) -> bool>,
}

impl Design {
    /// The most lines on a side.
    pub(crate) const MAX_SIDE: usize = 128;

    pub(crate) fn new(
        name: String,
        (m, n): (usize, usize),
        cell: impl Fn(usize, usize) -> bool + 'static,
    ) -> Design {
        let cell = Rc::new(cell);
        Design { name, m, n, cell }
    }

    /// Like "complement of projective(3, 3)".
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Rows and columns, up to 128.
    pub fn size(&self) -> (usize, usize) {
        (self.m, self.n)
    }

    /// The share of ones in a row, without building it.
    pub fn density(&self) -> f64 {
        context::spend(5 * self.n as u64);
        let ones = (0..self.n).filter(|&j| (self.cell)(self.m - 1, j)).count();
        ones as f64 / self.n as f64
    }

    /// Its matrix, with the lightest lines deleted down to 64×64.
    pub fn matrix(&self) -> Matrix {
        let (mut lines, mut degrees) = (
            [Vec::from_iter(0..self.m), Vec::from_iter(0..self.n)],
            [[0; Design::MAX_SIDE]; 2],
        );
        let mut rows = vec![0_u128; self.m];
        for (i, j) in (0..self.m).flat_map(|i| (0..self.n).map(move |j| (i, j))) {
            let one = (self.cell)(i, j);
            rows[i] |= u128::from(one) << j;
            degrees[0][i] += u32::from(one);
            degrees[1][j] += u32::from(one);
        }
        context::spend((6 * self.m * self.n) as u64);
        while lines[0].len().max(lines[1].len()) > 64 {
            let side = usize::from(lines[1].len() > lines[0].len());
            let lightest = (0..lines[side].len()).min_by_key(|&at| degrees[side][lines[side][at]]);
            let line = lines[side].remove(lightest.unwrap_or(0));
            for &other in &lines[1 - side] {
                let (i, j) = if side == 0 {
                    (line, other)
                } else {
                    (other, line)
                };
                degrees[1 - side][other] -= (rows[i] >> j & 1) as u32;
            }
        }
        let cell = |i: usize, j: usize| rows[lines[0][i]] >> lines[1][j] & 1 == 1;
        Matrix::from_fn(lines[0].len(), lines[1].len(), cell)
    }

    /// The whole matrix, which must fit.
    #[track_caller]
    pub(crate) fn whole(&self) -> Matrix {
        context::spend((6 * self.m * self.n) as u64);
        Matrix::from_fn(self.m, self.n, &*self.cell)
    }

    pub(crate) fn complement(&self) -> Design {
        let (name, cell) = (format!("complement of {}", self.name), self.cell.clone());
        Design::new(name, self.size(), move |i, j| !cell(i, j))
    }

    pub(crate) fn transposed(&self) -> Design {
        let (name, cell) = (format!("transpose of {}", self.name), self.cell.clone());
        Design::new(name, (self.n, self.m), move |i, j| cell(j, i))
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}, {}×{}", self.name, self.m, self.n)
    }
}
