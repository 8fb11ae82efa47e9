//! A matrix under search, which works out a cell's cost when asked.

use super::popcount::Lanes;
use crate::combinatorics::{binomial, bits};
use crate::context;
use crate::matrix::Matrix;

/// A row and a column. A board takes them in its own orientation.
pub(crate) type Cell = (usize, usize);

pub(crate) struct Board {
    /// Transposed when that leaves fewer sets of rows to look at.
    pub g: Matrix,
    transposed: bool,
    pub(super) lanes: Lanes,
    pub(super) s: usize,
    /// The most columns that s rows may share: t − 1.
    pub allowed: u32,
    /// Work so far. It goes on the block's meter when the board is dropped.
    pub steps: u64,
}

/// As `Matrix::is_valid`, but quicker for a large matrix.
pub(crate) fn is_valid(g: &Matrix) -> bool {
    let mut board = Board::new(g);
    // A one that is in no violation can go, which makes the later checks cheaper.
    board.cells_that_are(true).into_iter().all(|cell| {
        board.flip(cell);
        board.is_free(cell)
    })
}

impl Board {
    pub fn new(g: &Matrix) -> Board {
        let (s, t) = context::forbidden();
        let transposed = binomial(g.n, t) < binomial(g.m, s);
        let (g, s, t) = match transposed {
            true => (g.transposed(), t, s),
            false => (*g, s, t),
        };
        let mut lanes = Lanes::new(g.m, g.n);
        (0..g.m).for_each(|i| lanes.store(i, g.rows[i]));
        Board {
            g,
            transposed,
            lanes,
            s,
            allowed: t as u32 - 1,
            steps: (g.m * g.n) as u64,
        }
    }

    /// Turns one of this board's states back to the caller's orientation.
    pub fn restore(&self, state: &Matrix) -> Matrix {
        match self.transposed {
            true => state.transposed(),
            false => *state,
        }
    }

    pub fn matrix(&self) -> Matrix {
        self.restore(&self.g)
    }

    /// The board's name for the caller's cell, or the caller's for the board's.
    pub fn orient(&self, (i, j): Cell) -> Cell {
        if self.transposed { (j, i) } else { (i, j) }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let (m, n) = (self.g.m, self.g.n);
        (0..m).flat_map(move |i| (0..n).map(move |j| (i, j)))
    }

    pub fn cells_that_are(&self, one: bool) -> Vec<Cell> {
        self.cells().filter(|&cell| self.get(cell) == one).collect()
    }

    // The `& 63` below changes no index, and spares the bounds checks.

    #[inline(always)]
    pub fn get(&self, (i, j): Cell) -> bool {
        self.g.rows[i & 63] >> j & 1 == 1
    }

    #[inline(always)]
    pub fn flip(&mut self, (i, j): Cell) {
        self.g.rows[i & 63] ^= 1 << j;
        self.g.cols[j & 63] ^= 1 << i;
        self.lanes.store(i & 63, self.g.rows[i & 63]);
    }

    /// Flips all the cells that are set in `mask`, which is in the board's orientation.
    #[inline]
    pub fn flip_all(&mut self, mask: &Matrix) {
        for k in 0..64 {
            self.g.rows[k] ^= mask.rows[k];
            self.g.cols[k] ^= mask.cols[k];
            self.lanes.store(k, self.g.rows[k]);
        }
    }

    /// The other rows and columns of a violation that a one here would be in, if there is any.
    pub fn obstacle(&mut self, (i, j): Cell) -> Option<(u64, u64)> {
        let among = self.g.cols[j & 63] & !(1 << i);
        let common = self.g.rows[i & 63] & !(1 << j);
        self.steps += 3;
        self.find_set(among, common, self.s - 1)
    }

    /// `size` rows from `among` that share the allowed number of `common`, and what they share.
    fn find_set(&mut self, among: u64, common: u64, size: usize) -> Option<(u64, u64)> {
        let mut among = self.partners(among, common);
        self.steps += 1;
        while among.count_ones() as usize >= size {
            let first = among.trailing_zeros() as usize & 63;
            among &= among - 1;
            let common = common & self.g.rows[first];
            let rest = match size {
                1 => Some((0, common)),
                2 => {
                    self.steps += 1;
                    let last = bits(self.partners(among, common)).next();
                    last.map(|last| (1 << last, common & self.g.rows[last & 63]))
                }
                _ => self.find_set(among, common, size - 1),
            };
            if let Some((rows, cols)) = rest {
                return Some((rows | 1 << first, cols));
            }
        }
        None
    }

    /// The cell's cost if that is at most `cap`; otherwise a number above `cap` and at most the cost.
    #[inline(always)]
    pub fn cost(&mut self, (i, j): Cell, cap: u32) -> u32 {
        let among = self.g.cols[j & 63] & !(1 << i);
        let common = self.g.rows[i & 63] & !(1 << j);
        self.steps += 3;
        match self.s {
            2 => self.partners(among, common).count_ones(),
            3 => self.count_pairs(among, common),
            s => self.count_sets(among, common, s - 1, cap),
        }
    }

    #[inline(always)]
    pub fn is_free(&mut self, cell: Cell) -> bool {
        self.cost(cell, 0) == 0
    }

    /// The total excess, found by setting the ones again one at a time.
    pub fn excess(&mut self) -> i64 {
        let ones = self.cells_that_are(true);
        ones.iter().for_each(|&cell| self.flip(cell));
        let mut excess = 0;
        for cell in ones {
            excess += i64::from(self.cost(cell, u32::MAX));
            self.flip(cell);
        }
        excess
    }

    #[inline(always)]
    fn partners(&self, among: u64, common: u64) -> u64 {
        self.lanes.sharing(among, common, self.allowed)
    }

    /// The whole of the work for s = 3. It has no early exit, which costs more in mispredicted
    /// branches than it saves.
    #[inline(always)]
    fn count_pairs(&mut self, among: u64, common: u64) -> u32 {
        let mut among = self.partners(among, common);
        self.steps += u64::from(among.count_ones() / 2) + 2;
        let mut count = 0;
        while among & among.wrapping_sub(1) != 0 {
            let row = self.g.rows[among.trailing_zeros() as usize & 63];
            among &= among - 1;
            count += self.partners(among, common & row).count_ones();
        }
        count
    }

    /// Counts the sets of `size` ≥ 3 rows from `among` that share the allowed number of `common`.
    fn count_sets(&mut self, among: u64, common: u64, size: usize, cap: u32) -> u32 {
        let mut among = self.partners(among, common);
        let firsts = (among.count_ones() as usize + 1).saturating_sub(size);
        self.steps += 2;
        let mut count = 0;
        for first in bits(among).take(firsts) {
            among &= among - 1;
            let common = common & self.g.rows[first & 63];
            count += match size {
                3 => self.count_pairs(among, common),
                _ => self.count_sets(among, common, size - 1, cap - count),
            };
            if count > cap {
                break;
            }
        }
        count
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        context::spend(self.steps);
    }
}
