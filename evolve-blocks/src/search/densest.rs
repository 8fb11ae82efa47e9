//! The densest submatrix of a given size, by tabu search on the choice of lines.

use super::step_limit::StepLimit;
use crate::combinatorics::{bits, low_bits};
use crate::findings::Call;
use crate::matrix::Matrix;
use crate::rng::Rng;
use crate::{context, kernel};

/// The exchanges of lines in one search, which is then filled and compared with the others.
const EXCHANGES: usize = 400;

impl Matrix {
    /// Like resize, but searches for the best lines to keep.
    #[track_caller]
    pub fn densest(&self, m: usize, n: usize, steps: u64, rng: &mut Rng) -> Matrix {
        let call = Call::begin("densest");
        assert!(m <= 64 && n <= 64, "{m}×{n} is beyond the limit of 64×64");
        call.ends_with(self.search_lines(m, n, steps, rng))
    }

    fn search_lines(&self, m: usize, n: usize, steps: u64, rng: &mut Rng) -> Matrix {
        let mut limit = StepLimit::new(context::steps(), steps);
        let is_valid = kernel::is_valid(self);
        let start = if is_valid { self.marked_valid() } else { *self };
        let (source, mut best) = (start.before_resizing(m, n), start.resize(m, n, rng));
        let mut most_cut = 0;
        while (self.m, self.n) != (m, n) && limit.used(context::steps()).is_some() {
            let [rows, cols] = choose_lines(self, [m.min(self.m), n.min(self.n)], rng);
            let cut = source.submatrix(rows, cols);
            most_cut = cut.ones().max(most_cut);
            // Filling costs more than choosing, and seldom makes up for a poor choice.
            if cut.ones() + 1 >= most_cut || !is_valid {
                let g = if is_valid { cut } else { cut.repair(rng) }.grown_to(m, n, rng);
                if g.ones() >= best.ones() {
                    best = g;
                }
            }
        }
        best
    }
}

/// From a random choice, exchanges a light line for a heavy one, on each side in turn.
fn choose_lines(g: &Matrix, wanted: [usize; 2], rng: &mut Rng) -> [u64; 2] {
    let (lines, sizes) = ([&g.rows, &g.cols], [g.m, g.n]);
    let mut chosen = [0, 1].map(|side| {
        rng.permutation(sizes[side])[..wanted[side]]
            .iter()
            .map(|k| 1 << k)
            .sum::<u64>()
    });
    let mut ones = bits(chosen[0])
        .map(|i| i64::from((g.rows[i] & chosen[1]).count_ones()))
        .sum::<i64>();
    let (mut best, mut tabu_until) = ((ones, chosen), [[0; 64]; 2]);
    let open =
        Vec::from_iter((0..2).filter(|&side| 0 < wanted[side] && wanted[side] < sizes[side]));
    for (turn, &side) in open.iter().cycle().take(EXCHANGES).enumerate() {
        let spare = sizes[side] - wanted[side];
        for (among, sign, room) in [
            (chosen[side], -1, spare),
            (low_bits(sizes[side]) & !chosen[side], 1, wanted[side]),
        ] {
            let gain =
                |line: usize| sign * i64::from((lines[side][line] & chosen[1 - side]).count_ones());
            let salt = rng.next_u64() | 1;
            let key = |line: usize| {
                let allowed = i64::from(tabu_until[side][line] <= turn);
                let random = (salt.wrapping_mul(salt ^ line as u64) >> 54) as i64;
                (allowed << 40) + (gain(line) << 16) + (random << 6) + line as i64
            };
            let line = (bits(among).map(key).max().unwrap_or(0) & 63) as usize;
            ones += gain(line);
            chosen[side] ^= 1 << line;
            tabu_until[side][line] = turn + 1 + open.len() * rng.below(room.min(spare).min(6) + 1);
        }
        if ones >= best.0 {
            best = (ones, chosen);
        }
    }
    context::spend((1_000 + EXCHANGES * open.len() * (g.m + g.n) / 4) as u64);
    best.1
}
