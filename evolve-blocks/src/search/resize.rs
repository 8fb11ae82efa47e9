//! Carrying a matrix to another size.

use std::ops::Range;

use crate::clock::out_of_time;
use crate::combinatorics::{bits, low_bits};
use crate::context;
use crate::findings::Call;
use crate::kernel::{Board, Cell, Rectangle};
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::symmetry::Symmetry;

/// The search for a new line is exact unless it takes more steps than this.
const STEPS_PER_LINE: u64 = 50_000;
/// The choices of orbits to delete, of which the densest is taken.
const CUTS: usize = 16;

impl Matrix {
    /// Deletes the lightest lines, or adds the best ones, to reach m×n.
    #[track_caller]
    pub fn resize(&self, m: usize, n: usize, rng: &mut Rng) -> Matrix {
        let call = Call::begin("resize");
        assert!(m <= 64 && n <= 64, "{m}×{n} is beyond the limit of 64×64");
        let mut g = self.before_resizing(m, n);
        if g.m > m || g.n > n {
            // Shuffled, so that ties between lines fall at random.
            let (rows, cols) = (rng.permutation(g.m), rng.permutation(g.n));
            let left = g.select(&rows, &cols).heaviest_lines(m, n);
            let mask = |left: u64, order: &[usize]| bits(left).map(|k| 1 << order[k]).sum();
            g = g.submatrix(mask(left[0], &rows), mask(left[1], &cols));
            context::spend((self.m * self.n) as u64);
        }
        call.ends_with(g.repair(rng).grown_to(m, n, rng))
    }

    /// Replaces a row by the densest that fits: exactly, unless the steps run out.
    #[track_caller]
    pub fn replace_row(&self, i: usize, steps: u64, rng: &mut Rng) -> Matrix {
        let call = Call::begin("replace_row");
        let mut g = *self;
        (0..g.n).for_each(|j| g.set(i, j, false));
        call.ends_with(g.repair(rng).with_best_line(g.n, &|j| (i, j), steps, rng))
    }

    /// Deletes and adds whole orbits of lines to reach m×n; new lines are empty.
    ///
    /// The symmetry should be one of the matrix's own. It is returned as it acts on the new lines.
    #[track_caller]
    pub fn resize_under(
        &self,
        symmetry: &Symmetry,
        m: usize,
        n: usize,
        rng: &mut Rng,
    ) -> (Matrix, Symmetry) {
        let _call = Call::begin("resize_under");
        let g = self.padded(symmetry.m, symmetry.n);
        let all = symmetry.line_orbits(g.m, g.n);
        let tries = if g.m > m || g.n > n { CUTS } else { 1 };
        let cuts = (0..tries).map(|_| cut_orbits(&g, &all, m, n, rng));
        let left = cuts
            .max_by_key(|&left| g.estimate_from(left, m.min(g.m), n.min(g.n)))
            .expect("it tries once");
        let mut orbits = [0, 1].map(|side| {
            Vec::from_iter(
                all[side]
                    .iter()
                    .copied()
                    .filter(|orbit| orbit & left[side] != 0),
            )
        });
        let [rows, cols] = orbits
            .each_ref()
            .map(|orbits| Vec::from_iter(orbits.iter().flat_map(|&orbit| bits(orbit))));
        let kept = g.select(&rows, &cols);
        let resized = kept.padded(m, n);
        for (side, mut missing) in [m - kept.m, n - kept.n].into_iter().enumerate() {
            while missing > 0 {
                let mut fitting = vec![0];
                fitting.extend(
                    all[side]
                        .iter()
                        .filter(|orbit| orbit.count_ones() as usize <= missing),
                );
                let length = |orbit: &u64| f64::from(orbit.count_ones().max(1));
                let orbit = fitting[rng.weighted(&Vec::from_iter(
                    fitting.iter().map(|o| length(o) * length(o)),
                ))];
                orbits[side].push(orbit);
                missing -= length(&orbit) as usize;
            }
        }
        (resized.as_valid_as(self), symmetry.on_copies_of(&orbits))
    }

    /// Mutates an action: drops an orbit of lines, and adds empty ones to reach a size in the ranges.
    ///
    /// The new lines carry any of the group's actions. The symmetry should be one of the matrix's own.
    #[track_caller]
    pub fn vary_under(
        &self,
        symmetry: &Symmetry,
        m: Range<usize>,
        n: Range<usize>,
        rng: &mut Rng,
    ) -> (Matrix, Symmetry) {
        let _call = Call::begin("vary_under");
        let g = self.padded(symmetry.m, symmetry.n);
        let (mut orbits, changed) = (symmetry.line_orbits(g.m, g.n), rng.below(3));
        for (side, sizes) in [&m, &n].into_iter().enumerate() {
            let orbits = &mut orbits[side];
            rng.shuffle(orbits);
            if changed != side {
                orbits.pop();
            }
            let lines = |orbits: &[u64]| {
                orbits
                    .iter()
                    .map(|o| o.count_ones() as usize)
                    .sum::<usize>()
            };
            while lines(orbits) >= sizes.end.max(sizes.start + 1) {
                orbits.pop();
            }
        }
        let [rows, cols] = (orbits.each_ref())
            .map(|orbits| Vec::from_iter(orbits.iter().flat_map(|&orbit| bits(orbit))));
        let varied = symmetry.on_copies_of(&orbits).extended(m, n, rng);
        let kept = g.select(&rows, &cols).as_valid_as(self);
        (kept.padded(varied.m, varied.n), varied)
    }

    /// This matrix, marked as a source unless it has one, or is not to be resized.
    pub(super) fn before_resizing(&self, m: usize, n: usize) -> Matrix {
        match (self.m, self.n) == (m, n) || self.origin.source.is_some() {
            true => *self,
            false => self.marked_as_source(None),
        }
    }

    /// Adds the best lines to a valid matrix of at most m×n, and fills it.
    pub(super) fn grown_to(&self, m: usize, n: usize, rng: &mut Rng) -> Matrix {
        let mut g = *self;
        while (g.m < m || g.n < n) && !out_of_time() {
            g = match rng.below(m - g.m + n - g.n) < m - g.m {
                true => {
                    g.padded(g.m + 1, 0)
                        .with_best_line(g.n, &|j| (g.m, j), STEPS_PER_LINE, rng)
                }
                false => {
                    g.padded(0, g.n + 1)
                        .with_best_line(g.m, &|i| (i, g.n), STEPS_PER_LINE, rng)
                }
            };
        }
        g.padded(m, n).marked_valid().fill(rng)
    }

    fn with_best_line(
        &self,
        length: usize,
        cell: &dyn Fn(usize) -> Cell,
        steps: u64,
        rng: &mut Rng,
    ) -> Matrix {
        let mut board = Board::new(self);
        let order = rng.permutation(length).into_iter();
        let mut open: Vec<Cell> = order.map(|k| board.orient(cell(k))).collect();
        let mut best = (0, board.g);
        extend(&mut board, &mut open, 0, 0, steps, &mut best);
        board.restore(&best.1)
    }
}

/// The rows and columns that are left when light orbits of them are deleted, down to at most m×n.
fn cut_orbits(g: &Matrix, all: &[Vec<u64>; 2], m: usize, n: usize, rng: &mut Rng) -> [u64; 2] {
    let mut left = [low_bits(g.m), low_bits(g.n)];
    let first = rng.below(2);
    for side in [first, 1 - first] {
        let (lines, wanted) = [(&g.rows, m), (&g.cols, n)][side];
        while let Some(spare @ 1..) = left[side].count_ones().checked_sub(wanted as u32) {
            let orbits = all[side].iter().filter(|&orbit| orbit & left[side] != 0);
            let rank = |orbit: u64| {
                let degree = (lines[orbit.trailing_zeros() as usize] & left[1 - side]).count_ones();
                (
                    orbit.count_ones().saturating_sub(spare),
                    2 * degree as usize + rng.below(4),
                    rng.next_u64(),
                    orbit,
                )
            };
            left[side] &= !orbits.copied().map(rank).min().map_or(0, |rank| rank.3);
        }
    }
    context::spend(200);
    left
}

/// Branch and bound over `open[from..]`, the cells that can join the `count` already set.
fn extend(
    board: &mut Board,
    open: &mut Vec<Cell>,
    from: usize,
    count: usize,
    steps: u64,
    best: &mut (usize, Matrix),
) {
    let end = open.len();
    if from == end && count > best.0 {
        *best = (count, board.g);
    }
    for at in from..end {
        if count + end - at <= best.0 || (best.0 > 0 && board.steps > steps) {
            break;
        }
        board.flip(open[at]);
        // The cells are all in one line, so a rectangle that spans two holds no more of them.
        let mut blocked = Rectangle::default();
        for later in at + 1..end {
            if count + 1 + (open.len() - end) + (end - later) <= best.0 {
                break;
            }
            if !blocked.has(open[later]) {
                match board.blocked_with(open[later], open[at]) {
                    Some(more) => blocked.span(more),
                    None => open.push(open[later]),
                }
            }
        }
        extend(board, open, end, count + 1, steps, best);
        open.truncate(end);
        board.flip(open[at]);
    }
}
