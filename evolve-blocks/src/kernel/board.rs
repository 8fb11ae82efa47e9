//! A matrix under search, which works out a cell's cost when asked.

use super::validity::is_better_transposed;
use crate::clock::out_of_time;
use crate::combinatorics::{bits, lowest};
use crate::context;
use crate::matrix::Matrix;
use crate::popcount::Lanes;
use crate::row_sets::RowSets;

/// A row and a column. A board takes them in its own orientation.
pub(crate) type Cell = (usize, usize);

/// The cells in these rows and these columns.
#[derive(Default)]
pub(crate) struct Rectangle {
    pub rows: u64,
    pub cols: u64,
}

impl Rectangle {
    #[inline(always)]
    pub fn has(&self, (i, j): Cell) -> bool {
        self.rows >> i & self.cols >> j & 1 == 1
    }

    /// Grows to hold the other too.
    #[inline(always)]
    pub fn span(&mut self, other: Rectangle) {
        self.rows |= other.rows;
        self.cols |= other.cols;
    }
}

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

impl Board {
    pub fn new(g: &Matrix) -> Board {
        let (s, t) = context::forbidden();
        let transposed = is_better_transposed(g.m, g.n);
        let (g, s, t) = match transposed {
            true => (g.transposed(), t, s),
            false => (*g, s, t),
        };
        Board {
            g,
            transposed,
            lanes: Lanes::new(&g.rows[..g.m], &g.cols[..g.n]),
            s,
            allowed: t as u32 - 1,
            steps: 100,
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
        self.lanes.flip(i & 63, j & 63, self.g.rows[i & 63]);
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
            s => {
                let others = RowSets {
                    among,
                    common,
                    size: s - 1,
                    least: self.allowed,
                };
                let count = others.count(&self.g.rows, cap);
                self.steps += count.steps;
                count.sets
            }
        }
    }

    #[inline(always)]
    pub fn is_free(&mut self, cell: Cell) -> bool {
        self.cost(cell, 0) == 0
    }

    /// If this zero is not free, a rectangle of cells around it that are not free for the same reason.
    ///
    /// The reason is a block of ones that is a row and a column short of a violation, and the
    /// rectangle has the other rows and columns along which that block goes on.
    ///
    /// Only violations that use the second cell too count. It is the zero itself, or a one in line with it.
    #[inline]
    pub fn blocked_with(&mut self, (i, j): Cell, (row, col): Cell) -> Option<Rectangle> {
        let others = RowSets {
            among: self.g.cols[j & 63] & self.g.cols[col & 63],
            common: self.g.rows[i & 63] & self.g.rows[row & 63],
            size: self.s - 1,
            least: self.allowed,
        };
        let count = others.count(&self.g.rows, 0);
        self.steps += 3 + count.steps;
        if count.sets == 0 {
            return None;
        }
        let meet =
            |lines: &[u64; 64], chosen| bits(chosen).fold(u64::MAX, |all, k| all & lines[k & 63]);
        let cols = lowest(count.shared, self.allowed as usize);
        let tall = meet(&self.g.cols, cols);
        let rows = lowest(tall & others.among, self.s - 1);
        self.steps += 4;
        Some(Rectangle {
            rows: tall & !rows,
            cols: meet(&self.g.rows, rows) & !cols,
        })
    }

    /// The total excess, found by clearing the ones one at a time; `None` if time runs out.
    pub fn excess(&mut self) -> Option<i64> {
        let (ones, mut excess) = (self.cells_that_are(true), 0);
        for (at, &cell) in ones.iter().enumerate() {
            if at % 16 == 0 && out_of_time() {
                return None;
            }
            excess += i64::from(self.cost(cell, u32::MAX));
            self.flip(cell);
        }
        ones.iter().for_each(|&cell| self.flip(cell));
        Some(excess)
    }

    #[inline(always)]
    fn partners(&self, among: u64, common: u64) -> u64 {
        among & self.lanes.sharing(common, [self.allowed])[0]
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
}

impl Drop for Board {
    fn drop(&mut self) {
        context::spend(self.steps);
    }
}

#[test]
fn a_zero_is_blocked_exactly_when_it_is_not_free_and_so_is_its_rectangle() {
    let (mut rng, mut blocked) = (crate::rng::Rng::new(8), 0);
    for _ in 0..100 {
        context::forbid(rng.range(2..7), rng.range(2..7));
        let (m, n) = (rng.range(4..11), rng.range(4..65));
        let (m, n) = if rng.below(2) == 0 { (m, n) } else { (n, m) };
        let noise = Matrix::from_fn(m, n, |_, _| rng.unit() < 0.6);
        let mut board = Board::new(&noise.repair(&mut rng));
        for zero in board.cells_that_are(false) {
            let rectangle = board.blocked_with(zero, zero);
            assert_eq!(rectangle.is_none(), board.is_free(zero));
            if let Some(rectangle) = rectangle {
                assert!(rectangle.has(zero));
                let mut cells = board.cells().filter(|&cell| rectangle.has(cell));
                assert!(cells.all(|cell| !board.get(cell) && !board.is_free(cell)));
                blocked += 1;
            }
        }
    }
    assert!(blocked > 1_000, "{blocked}");
}
