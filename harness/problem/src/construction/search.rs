//! Searching for a short construction, where a matrix's own symmetries give none.
//!
//! Each function makes one random try, and hands over the constructions that it meets. The DSL's
//! searches leave the lines where they are, so each result can be compared with its start.

use evolve_blocks::frame::forbid;
use evolve_blocks::prelude::{Group as DslGroup, Matrix as DslMatrix, Rng, Symmetry};
use evolve_core::{Case, Matrix};

use super::form::{Construction, Places};
use super::lines::{degrees, sides};
use crate::dsl::{from_dsl, to_dsl};

/// The most lines that a symmetric source has beyond the case's, on each side.
const REACH: usize = 9;

/// A search for constructions with as many ones as one valid matrix.
pub struct Search<'a> {
    pub case: Case,
    pub matrix: &'a Matrix,
    pub rng: &'a mut Rng,
}

impl Search<'_> {
    /// Adds the best lines to the matrix, one at a time, and watches for symmetries to appear.
    /// Each result builds the matrix itself, and has fewer than `to_beat` entries.
    pub fn complete(&mut self, mut to_beat: usize) -> Option<Construction> {
        forbid(self.case.s, self.case.t);
        // The lightest lines may have been added to a smaller symmetric matrix.
        let kept = degrees(self.matrix).map(|degrees| {
            let mut lines = Vec::from_iter(0..degrees.len());
            self.rng.shuffle(&mut lines);
            lines.sort_by_key(|&k| std::cmp::Reverse(degrees[k]));
            let dropped = self.rng.pick(&[0, 0, 0, 0, 1, 1, 2]);
            lines.truncate(lines.len().saturating_sub(dropped).max(1));
            lines
        });
        let places: Places = [0, 1].map(|side| {
            let place = |line| kept[side].iter().position(|&k| k == line);
            (0..sides(self.matrix)[side]).map(place).collect()
        });
        let (mut g, mut best) = (to_dsl(self.matrix).select(&kept[0], &kept[1]), None);
        let polish = self.rng.pick(&[0, 10_000, 40_000]);
        let polish = self.steps(polish);
        for _ in 0..self.rng.range(2..2 * REACH) {
            if polish > 0 {
                g = g.tabu(polish, self.rng);
            }
            if orbits_of_ones(&g, &g.automorphisms()) < to_beat.min(g.ones()) {
                let found = Construction::cut_from(self.matrix, &from_dsl(&g), &places);
                if found.entries() < to_beat {
                    to_beat = found.entries();
                    best = Some(found);
                }
            }
            match self.with_best_line(&g) {
                Some(larger) => g = larger,
                None => break,
            }
        }
        best
    }

    /// With one more row or column: whichever is the denser for its side.
    fn with_best_line(&mut self, g: &DslMatrix) -> Option<DslMatrix> {
        let sizes = [(g.m() + 1, g.n(), g.m()), (g.m(), g.n() + 1, g.n())];
        let grown = (sizes
            .into_iter()
            .filter(|&(m, n, _)| m.max(n) <= Case::MAX_SIDE))
        .map(|(m, n, lines)| {
            let larger = g.resize(m, n, self.rng);
            let gain = larger.ones() as f64 - g.ones() as f64 + 1.5 * self.rng.unit();
            (gain * lines as f64, larger)
        });
        grown
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, larger)| larger)
    }

    /// Searches from nothing under a random group, at a size near the case's.
    pub fn fresh_source(&mut self) -> Matrix {
        forbid(self.case.s, self.case.t);
        let Case { m, n, .. } = self.case;
        let (order, more) = (8 + m * n / 25, self.rng.pick(&[2, 3, 6, REACH]));
        let least = self
            .rng
            .pick(&[order / 4, order / 2, order, 2 * order])
            .max(5);
        let group = DslGroup::random(least..3 * least, self.rng);
        let near = |side: usize| side.max(2) - 1..(side + more).min(Case::MAX_SIDE + 1);
        let tries = (0..8).map(|_| {
            let symmetry = group.acting(near(m), near(n), self.rng);
            self.search_under(&DslMatrix::zeros(0, 0), &symmetry, 6_000)
        });
        // The ones of a good matrix grow about as this power of its cells.
        let promise = |g: &DslMatrix| g.ones() as f64 / ((g.m() * g.n()) as f64).powf(0.85);
        from_dsl(
            &tries
                .max_by(|a, b| promise(a).total_cmp(&promise(b)))
                .expect("there are tries"),
        )
    }

    /// Searches on from a symmetric matrix, near the case's size and under a part of its group.
    pub fn related_source(&mut self, from: &Construction) -> Matrix {
        forbid(self.case.s, self.case.t);
        let symmetry = from.group().symmetry().subgroup(4..30, self.rng);
        let [m, n] = [self.case.m, self.case.n]
            .map(|side| (side + self.rng.pick(&[0, 0, 1, 1, 2, 3])).min(Case::MAX_SIDE));
        let (g, symmetry) =
            to_dsl(&from.symmetric_matrix()).resize_under(&symmetry, m, n, self.rng);
        from_dsl(&self.search_under(&g, &symmetry, 60_000))
    }

    /// A search ends by filling single cells, which are cleared again here.
    fn search_under(&mut self, start: &DslMatrix, symmetry: &Symmetry, steps: u64) -> DslMatrix {
        let mut g = start.rip_up_under(symmetry, 2..6, self.steps(steps), self.rng);
        for orbit in symmetry.orbits() {
            if orbit.iter().any(|&(i, j)| !g.get(i, j)) {
                orbit.iter().for_each(|&(i, j)| g.set(i, j, false));
            }
        }
        g
    }

    /// Cuts or grows a symmetric matrix to the case's size, and improves single cells if that
    /// could reach the ones that are wanted. The result is valid, and may have any number of ones.
    pub fn cut(&mut self, source: &Matrix) -> Option<Construction> {
        forbid(self.case.s, self.case.t);
        let (Case { m, n, .. }, wanted) = (self.case, self.matrix.ones());
        let kept = densest_lines(source, [m, n], self.rng);
        let mut g = to_dsl(source)
            .select(&kept[0], &kept[1])
            .resize(m, n, self.rng);
        if g.ones() + 1 + wanted / 100 < wanted {
            return None;
        }
        if g.ones() < wanted {
            g = g.tabu(self.steps(60_000), self.rng);
        }
        let places = [0, 1].map(|side| {
            (0..[m, n][side])
                .map(|k| kept[side].get(k).copied())
                .collect()
        });
        (g.ones() + 1 >= wanted).then(|| Construction::cut_from(&from_dsl(&g), source, &places))
    }

    /// A move costs more as s and t grow.
    fn steps(&self, for_3x3: u64) -> u64 {
        (for_3x3 << self.case.s.min(self.case.t)) / 8
    }
}

fn orbits_of_ones(g: &DslMatrix, symmetry: &Symmetry) -> usize {
    (symmetry.orbits().iter())
        .filter(|orbit| g.get(orbit[0].0, orbit[0].1))
        .count()
}

/// At most so many rows and columns, with many ones. From a random choice, it takes the best rows
/// for the columns and the best columns for the rows, in turn.
fn densest_lines(matrix: &Matrix, wanted: [usize; 2], rng: &mut Rng) -> [Vec<usize>; 2] {
    let masks = super::lines::masks(matrix);
    let mut descend = || {
        let (mut chosen, mut ones) = ([Vec::new(), Vec::new()], 0);
        let mut crossing = 0_u64;
        for side in [0, 1].into_iter().cycle().skip(rng.below(2)).take(6) {
            let degree = |&k: &usize| (masks[side][k] & crossing).count_ones();
            let mut lines = Vec::from_iter(0..masks[side].len());
            rng.shuffle(&mut lines);
            lines.sort_by_key(|k| std::cmp::Reverse(degree(k)));
            lines.truncate(wanted[side]);
            ones = lines.iter().map(degree).sum();
            crossing = lines.iter().map(|k| 1 << k).sum();
            chosen[side] = lines;
        }
        (ones, chosen)
    };
    (0..12)
        .map(|_| descend())
        .max_by_key(|(ones, _)| *ones)
        .expect("there are tries")
        .1
}
