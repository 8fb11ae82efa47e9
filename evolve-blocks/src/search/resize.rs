//! Carrying a matrix to another size.

use crate::kernel::{Board, Cell};
use crate::matrix::Matrix;
use crate::rng::Rng;

/// The search for a new line is exact unless it takes more steps than this.
const STEPS_PER_LINE: u64 = 50_000;

impl Matrix {
    /// Deletes the lightest lines, or adds the best ones, to reach m×n.
    #[track_caller]
    pub fn resize(&self, m: usize, n: usize, rng: &mut Rng) -> Matrix {
        assert!(m <= 64 && n <= 64, "{m}×{n} is beyond the limit of 64×64");
        let mut g = *self;
        while g.m > m || g.n > n {
            g = match draws_rows(g.m.saturating_sub(m), g.n.saturating_sub(n), rng) {
                true => g.without_lightest_row(rng),
                false => g.transposed().without_lightest_row(rng).transposed(),
            };
        }
        g = g.repair(rng);
        while g.m < m || g.n < n {
            g = match draws_rows(m - g.m, n - g.n, rng) {
                true => g.padded(g.m + 1, 0).with_best_line(g.n, &|j| (g.m, j), rng),
                false => g.padded(0, g.n + 1).with_best_line(g.m, &|i| (i, g.n), rng),
            };
        }
        g.fill(rng)
    }

    fn without_lightest_row(&self, rng: &mut Rng) -> Matrix {
        let order = rng.permutation(self.m);
        let lightest = order.into_iter().min_by_key(|&i| self.row_degree(i));
        let mut rows = self.rows[..self.m].to_vec();
        rows.remove(lightest.expect("only a matrix with rows to spare loses one"));
        crate::context::spend(self.ones() as u64);
        Matrix::from_masks(self.n, &rows)
    }

    fn with_best_line(&self, length: usize, cell: &dyn Fn(usize) -> Cell, rng: &mut Rng) -> Matrix {
        let mut board = Board::new(self);
        let order = rng.permutation(length).into_iter();
        let mut open: Vec<Cell> = order.map(|k| board.orient(cell(k))).collect();
        let mut best = (0, board.g);
        extend(&mut board, &mut open, 0, 0, &mut best);
        board.restore(&best.1)
    }
}

fn draws_rows(rows: usize, cols: usize, rng: &mut Rng) -> bool {
    rng.below(rows + cols) < rows
}

/// Branch and bound over `open[from..]`, the cells that can join the `count` already set.
fn extend(
    board: &mut Board,
    open: &mut Vec<Cell>,
    from: usize,
    count: usize,
    best: &mut (usize, Matrix),
) {
    let end = open.len();
    if from == end && count > best.0 {
        *best = (count, board.g);
    }
    for at in from..end {
        if count + end - at <= best.0 || (best.0 > 0 && board.steps > STEPS_PER_LINE) {
            break;
        }
        board.flip(open[at]);
        for later in at + 1..end {
            if board.is_free(open[later]) {
                open.push(open[later]);
            }
        }
        extend(board, open, end, count + 1, best);
        open.truncate(end);
        board.flip(open[at]);
    }
}
