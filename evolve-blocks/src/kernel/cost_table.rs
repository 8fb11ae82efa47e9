//! A board that keeps every cell's cost up to date, so that judging a move is one lookup.

use super::board::{Board, Cell};
use super::counters::{Counters, add, extreme};
use super::validity::is_valid;
use crate::clock::out_of_time;
use crate::combinatorics::{bits, low_bits};
use crate::matrix::Matrix;

pub(crate) struct CostTable {
    pub board: Board,
    costs: [Counters; 64],
    pub ones: i64,
    pub excess: i64,
}

/// The flip whose effects are being entered.
struct Flip {
    /// One more or one less, as counters wrap.
    sign: u16,
    /// Changes to the costs in the flipped cell's column.
    column: Counters,
}

/// Some rows of the flipped column, starting with the flipped row.
#[derive(Clone, Copy)]
struct Chosen<const K: usize> {
    rows: [usize; K],
    /// The other columns that all of them have.
    common: u64,
    /// For each row, the other columns that all the rest have.
    common_without: [u64; K],
}

impl<const K: usize> Chosen<K> {
    /// `L` is K + 1.
    #[inline(always)]
    fn with<const L: usize>(&self, row: usize, mask: u64) -> Chosen<L> {
        let mut next = Chosen {
            rows: [row; L],
            common: self.common & mask,
            common_without: [self.common; L],
        };
        for k in 0..K {
            next.rows[k] = self.rows[k];
            next.common_without[k] = self.common_without[k] & mask;
        }
        next
    }
}

/// Defines the step from `$k` chosen rows: enter them if they are s − 1, or else choose another.
macro_rules! descend {
    ($name:ident, $k:literal, $next:ident) => {
        #[inline(always)]
        fn $name<const W: usize>(&mut self, flip: &mut Flip, chosen: &Chosen<$k>, among: u64) {
            if self.board.s == $k + 1 {
                return self.enter::<W, $k>(flip, chosen, among);
            }
            let least = self.board.allowed - 1;
            let mut among = among & self.board.lanes.sharing(chosen.common, [least])[0];
            self.board.steps += 2;
            for row in bits(among) {
                among &= among - 1;
                let chosen = chosen.with::<{ $k + 1 }>(row, self.board.g.rows[row & 63]);
                self.$next::<W>(flip, &chosen, among);
            }
        }
    };
}

impl CostTable {
    /// `None` if time runs out, or as soon as it seems that it would take more than `steps`.
    pub fn within(g: &Matrix, steps: u64) -> Option<Box<CostTable>> {
        /// No search mends a matrix in which one cell costs this much. A counter holds four times more.
        const MAX_COST: u32 = 1 << 14;
        let (mut board, is_valid) = (Board::new(g), is_valid(g));
        let mut costs = [Counters([0; 64]); 64];
        for (i, costs) in costs[..board.g.m].iter_mut().enumerate() {
            for (j, counter) in costs.0[..board.g.n].iter_mut().enumerate() {
                if !(is_valid && board.get((i, j))) {
                    let cost = Some(board.cost((i, j), MAX_COST)).filter(|&cost| cost <= MAX_COST);
                    *counter = cost? as u16;
                }
            }
            if board.steps / (i as u64 + 1) * board.g.m as u64 > steps || out_of_time() {
                return None;
            }
        }
        Some(Box::new(CostTable {
            ones: g.ones() as i64,
            excess: if is_valid { 0 } else { board.excess()? },
            board,
            costs,
        }))
    }

    #[inline(always)]
    pub fn cost(&self, (i, j): Cell) -> i32 {
        self.costs[i & 63].0[j & 63].into()
    }

    pub fn value(&self) -> i64 {
        self.ones - self.excess
    }

    /// Of these cells, the costliest one if `clearing`, and otherwise the cheapest zero.
    #[inline]
    pub fn best_flip(&mut self, among: &[u64; 64], clearing: bool, random: u64) -> Option<Cell> {
        let (g, mut work) = (&self.board.g, 0);
        let unwanted = if clearing { 0 } else { u64::MAX };
        let rows = (0..g.m).filter(|&i| among[i & 63] != 0).map(|i| {
            work += g.n.div_ceil(16) as u64;
            (
                i,
                &self.costs[i & 63],
                among[i & 63] & (g.rows[i & 63] ^ unwanted),
            )
        });
        let cell = match g.n {
            ..=32 => extreme::<32>(rows, clearing, random),
            33..=48 => extreme::<48>(rows, clearing, random),
            _ => extreme::<64>(rows, clearing, random),
        };
        self.board.steps += 5 + work / 2;
        cell
    }

    pub fn flip(&mut self, (i, j): Cell) {
        let sign = if self.board.get((i, j)) { -1 } else { 1 };
        self.ones += i64::from(sign);
        self.excess += i64::from(sign * self.cost((i, j)));

        let g = &self.board.g;
        let among = g.cols[j] & !(1 << i);
        let chosen = Chosen {
            rows: [i],
            common: g.rows[i] & !(1 << j),
            common_without: [!(1 << j)],
        };
        let column = Counters([0; 64]);
        let mut flip = Flip {
            sign: sign as u16,
            column,
        };
        match g.m.max(g.n) {
            ..=32 => self.after_one::<32>(&mut flip, &chosen, among),
            33..=48 => self.after_one::<48>(&mut flip, &chosen, among),
            _ => self.after_one::<64>(&mut flip, &chosen, among),
        }
        for (costs, change) in self.costs[..self.board.g.m].iter_mut().zip(flip.column.0) {
            costs.0[j & 63] = costs.0[j & 63].wrapping_add(change);
        }
        self.board.flip((i, j));
        self.board.steps += 12;
    }

    descend!(after_one, 1, after_two);
    descend!(after_two, 2, after_three);
    descend!(after_three, 3, after_four);
    descend!(after_four, 4, after_five);

    fn after_five<const W: usize>(&mut self, flip: &mut Flip, chosen: &Chosen<5>, among: u64) {
        self.enter::<W, 5>(flip, chosen, among);
    }

    /// Enters the changes from every set of s rows that is `chosen` and one more.
    ///
    /// If the last row is from `among`, the set gains or loses the flipped column. Where it shares
    /// one less than the allowed number of other columns, that changes the cost of the zeros that
    /// would complete a further column. Where it shares just the allowed number, it changes the
    /// cost of the ones in those columns.
    #[inline(always)]
    fn enter<const W: usize, const K: usize>(
        &mut self,
        flip: &mut Flip,
        chosen: &Chosen<K>,
        among: u64,
    ) {
        let Board { g, lanes, .. } = &self.board;
        let (allowed, common) = (self.board.allowed, chosen.common);
        let others = (chosen.rows.iter()).fold(low_bits(g.m), |rows, row| rows & !(1 << row));
        let [nearly, full, over] = lanes.sharing(common, [allowed - 1, allowed, allowed + 1]);
        let (full, critical) = (full & others, nearly & !over & among);
        add::<W>(&mut flip.column.0, full, &[flip.sign; W]);

        let mut shared = [0; W];
        for last in bits(critical) {
            let invert = (full >> last & 1).wrapping_sub(1);
            let row = g.rows[last & 63];
            add::<W>(&mut shared, row & (common ^ invert), &[flip.sign; W]);
            add::<W>(
                &mut self.costs[last & 63].0,
                common & (row ^ invert),
                &[flip.sign; W],
            );
        }
        for (row, mask) in chosen.rows.into_iter().zip(chosen.common_without) {
            add::<W>(&mut self.costs[row & 63].0, mask, &shared);
        }
        self.board.steps += u64::from(critical.count_ones() / 2) + 5;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::combinatorics::combinations;
    use crate::rng::Rng;

    fn brute_excess(board: &Board, g: &Matrix) -> i64 {
        let excess = combinations(g.m, board.s).map(|rows| {
            let common = (0..g.n).filter(|&j| rows.iter().all(|&i| g.get(i, j)));
            (common.count() as i64 - i64::from(board.allowed)).max(0)
        });
        excess.sum()
    }

    #[test]
    fn kept_and_computed_costs_match_a_brute_force_count() {
        let mut rng = Rng::new(2);
        for round in 0..150 {
            let (s, t) = (2 + round % 5, 2 + round / 5 % 5);
            crate::context::forbid(s, t);
            let (m, n) = match round / 25 {
                0 => (7, 64),
                1 => (64, 7),
                2 if s.min(t) == 2 => (40, 35),
                _ => (rng.range(2..11), rng.range(2..14)),
            };
            let density = 0.3 + 0.6 * rng.unit();
            let start = Matrix::from_fn(m, n, |_, _| rng.unit() < density);
            let mut table = CostTable::within(&start, u64::MAX).unwrap();
            let cells: Vec<Cell> = table.board.cells().collect();
            (0..60).for_each(|_| table.flip(rng.pick(&cells)));

            let g = table.board.g;
            assert_eq!(table.ones, g.ones() as i64);
            assert_eq!(table.excess, brute_excess(&table.board, &g));
            for &cell in &cells {
                assert_eq!(table.cost(cell) as u32, table.board.cost(cell, u32::MAX));
                assert_eq!(table.cost(cell) == 0, table.board.is_free(cell));
            }
            for clearing in [false, true] {
                let among = std::array::from_fn(|_| rng.next_u64() & low_bits(g.n));
                let is_open = |&(i, j): &Cell| among[i] >> j & 1 == 1 && g.get(i, j) == clearing;
                let chosen = table.best_flip(&among, clearing, rng.next_u64());
                let loss = |cell| table.cost(cell) * if clearing { -1 } else { 1 };
                let least = cells.iter().copied().filter(is_open).map(loss).min();
                assert!(chosen.iter().all(is_open) && chosen.map(loss) == least);
            }
            for _ in 0..10 {
                let ((i, j), mut flipped) = (rng.pick(&cells), g);
                flipped.set(i, j, !g.get(i, j));
                let change = brute_excess(&table.board, &flipped) - table.excess;
                assert_eq!(i64::from(table.cost((i, j))), change.abs());
            }
        }
    }
}
