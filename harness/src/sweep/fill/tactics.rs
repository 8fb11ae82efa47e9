//! A fill's searches. They see the pool's matrices and never a bound, and none is keyed to a size.

use std::ops::Range;

use evolve_blocks::frame::forbid;
use evolve_blocks::prelude::{self as dsl, Group, Matrix, Symmetry, best_near, best_of};
use evolve_runner::Case;
use fastrand::Rng;

use super::pool::Pool;
use crate::problem::finder::Finder;
use crate::store::records::nearby;
use crate::support::random::{log_uniform, weighted};

/// Searches under a symmetry do best with about this many orbits of cells.
const GOOD_ORBITS: f64 = 22.0;

#[derive(Clone, Copy, Debug)]
pub enum Tactic {
    Cells,
    Cyclic,
    Groups,
    SameGroup,
    Subgroups,
    Classical,
    Transfer,
    Detour,
    Related,
}

impl Tactic {
    const ALL: [Tactic; 9] = [
        Tactic::Cells,
        Tactic::Cyclic,
        Tactic::Groups,
        Tactic::SameGroup,
        Tactic::Subgroups,
        Tactic::Classical,
        Tactic::Transfer,
        Tactic::Detour,
        Tactic::Related,
    ];
}

impl From<Tactic> for Finder {
    fn from(tactic: Tactic) -> Finder {
        Finder::named(match tactic {
            Tactic::Cells => "fill: cells",
            Tactic::Cyclic => "fill: cyclic",
            Tactic::Groups => "fill: groups",
            Tactic::SameGroup => "fill: same-group",
            Tactic::Subgroups => "fill: subgroups",
            Tactic::Classical => "fill: classical",
            Tactic::Transfer => "fill: transfer",
            Tactic::Detour => "fill: detour",
            Tactic::Related => "fill: related",
        })
        .expect("every tactic is a finder")
    }
}

/// A move costs more as s and t grow.
pub fn step_scale(case: Case) -> f64 {
    1.8_f64.powi(case.s.min(case.t).max(3) as i32 - 3)
}

fn weight(tactic: Tactic) -> f64 {
    match tactic {
        Tactic::Groups => 3.0,
        Tactic::Transfer => 2.0,
        Tactic::Cyclic | Tactic::Subgroups => 1.5,
        Tactic::SameGroup | Tactic::Detour => 1.0,
        Tactic::Cells => 0.7,
        Tactic::Related => 0.3,
        Tactic::Classical => 0.05,
    }
}

/// Spends about `steps` on the case, with one tactic.
pub fn visit(case: Case, steps: f64, pool: &Pool, rng: &mut Rng) {
    let tactics = Tactic::ALL.map(|tactic| (tactic, weight(tactic)));
    let tactic = weighted(tactics.into(), rng).unwrap_or(Tactic::Cells);
    apply(tactic, case, steps, pool, rng);
}

fn apply(tactic: Tactic, case: Case, steps: f64, pool: &Pool, rng: &mut Rng) {
    forbid(case.s, case.t);
    let dsl_rng = &mut dsl::Rng::new(rng.u64(..));
    let mut visit = Visit {
        case,
        steps,
        tactic,
        pool,
        rng,
    };
    let found = match tactic {
        Tactic::Cells => Some(visit.cells(dsl_rng)),
        Tactic::Cyclic => Some(visit.cyclic(dsl_rng)),
        Tactic::Groups => Some(visit.groups(dsl_rng)),
        Tactic::SameGroup => visit.same_group(dsl_rng),
        Tactic::Subgroups => visit.subgroups(dsl_rng),
        Tactic::Classical => visit.classical(dsl_rng),
        Tactic::Transfer => visit.transfer(dsl_rng),
        Tactic::Detour => visit.detour(dsl_rng),
        Tactic::Related => visit.related(dsl_rng),
    };
    if let Some(g) = found {
        pool.offer(case, &g.tabu(steps as u64 / 16, dsl_rng), tactic);
    }
}

/// Tries a size's new matrix on the sizes one line away.
pub fn pass_on(from: Case, pool: &Pool, rng: &mut Rng) {
    forbid(from.s, from.t);
    let Some(source) = pool.draw(from, rng) else {
        return;
    };
    let rng = &mut dsl::Rng::new(rng.u64(..));
    for to in nearby(from, 1).filter(|&to| to != from) {
        let is_asked = pool.is_asked(to);
        let is_useful = is_asked || to.m + to.n < from.m + from.n;
        let Some(best) = pool.ones(to).filter(|_| is_useful) else {
            continue;
        };
        let mut g = source.resize(to.m, to.n, rng);
        if is_asked && g.ones() + 1 >= best {
            g = g.tabu((50_000.0 * step_scale(to)) as u64, rng);
        }
        pool.offer(to, &g, Tactic::Transfer);
    }
}

/// Each tactic returns a valid matrix for the case, or `None` if the pool has no start for it.
struct Visit<'a> {
    case: Case,
    steps: f64,
    tactic: Tactic,
    pool: &'a Pool,
    rng: &'a mut Rng,
}

impl Visit<'_> {
    fn cells(&mut self, rng: &mut dsl::Rng) -> Matrix {
        let (empty, steps) = (Matrix::zeros(self.case.m, self.case.n), self.steps as u64);
        match (self.pool.draw(self.case, self.rng), self.rng.u8(..4)) {
            (Some(g), 0) => g.tabu(steps, rng),
            (Some(g), 1) => g.anneal(log_uniform(0.13, 0.22, self.rng), steps, rng),
            (_, 2) => empty.anneal(log_uniform(0.17, 0.27, self.rng), steps, rng),
            _ => empty.tabu(steps, rng),
        }
    }

    fn cyclic(&mut self, rng: &mut dsl::Rng) -> Matrix {
        let order = log_uniform(2.5, self.case.m.max(self.case.n).max(3) as f64, self.rng);
        let (rows, cols) = self.sizes();
        let search = self.orbit_search(order, 0.6);
        self.best_near(rng, |rng| {
            let (m, n) = (rng.range(rows.clone()), rng.range(cols.clone()));
            search(
                &Matrix::zeros(m, n),
                &Symmetry::random_cyclic(m, n, orders_near(order), rng),
                rng,
            )
        })
    }

    fn groups(&mut self, rng: &mut dsl::Rng) -> Matrix {
        let (order, sizes) = (self.order(0.3, 6.0), self.sizes());
        self.under_actions(order, sizes, rng, |rng| {
            Group::random(orders_near(order), rng)
        })
    }

    fn same_group(&mut self, rng: &mut dsl::Rng) -> Option<Matrix> {
        let symmetries = self.symmetric_neighbour(4)?.1;
        let (order, sizes) = (
            self.order(0.2, 3.0).min(symmetries.order() as f64),
            self.sizes(),
        );
        Some(self.under_actions(order, sizes, rng, |rng| {
            symmetries.subgroup(orders_near(order), rng).group()
        }))
    }

    fn subgroups(&mut self, rng: &mut dsl::Rng) -> Option<Matrix> {
        let (source, symmetries) = self.symmetric_neighbour(2)?;
        let order = self.order(0.05, 0.6).min(symmetries.order() as f64);
        let ((rows, cols), search) = (self.sizes(), self.orbit_search(order, 0.6));
        Some(self.best_near(rng, |rng| {
            let (m, n) = (rng.range(rows.clone()), rng.range(cols.clone()));
            let symmetry = symmetries.subgroup(orders_near(order), rng);
            let (g, symmetry) = source.resize_under(&symmetry, m, n, rng);
            search(&g, &symmetry, rng)
        }))
    }

    fn classical(&mut self, rng: &mut dsl::Rng) -> Option<Matrix> {
        let designs = dsl::classical();
        (!designs.is_empty()).then(|| self.best_near(rng, |rng| rng.pick(&designs)))
    }

    fn transfer(&mut self, rng: &mut dsl::Rng) -> Option<Matrix> {
        let starts = Vec::from_iter((0..24).filter_map(|_| self.neighbour()));
        self.resize_and_polish(&starts, rng)
    }

    fn detour(&mut self, rng: &mut dsl::Rng) -> Option<Matrix> {
        let mut best = self.pool.draw(self.case, self.rng)?;
        let ((rows, cols), steps) = (self.offsets(-2, 2), self.try_steps(4e5));
        Some(best_of(self.steps as u64, || {
            let g = best
                .resize(rng.range(rows.clone()), rng.range(cols.clone()), rng)
                .tabu(steps, rng);
            let g = self.offered(g.tabu_under(&Symmetry::of(&g, rng), steps, rng));
            let g = g.resize(self.case.m, self.case.n, rng).tabu(steps, rng);
            if g.ones() >= best.ones() {
                best = g;
            }
            g
        }))
    }

    fn related(&mut self, rng: &mut dsl::Rng) -> Option<Matrix> {
        let mut starts = Vec::new();
        for _ in 0..8 {
            starts.extend(self.side_by_side(self.case));
            starts.extend(
                self.side_by_side(self.case.transposed())
                    .map(|g| g.transposed()),
            );
        }
        let Case { m, n, s, t, .. } = self.case;
        for (s, t) in [(s - 1, t), (s, t - 1), (s + 1, t), (s, t + 1)] {
            starts.extend(self.drawn(m, n, s, t).map(|g| g.repair(rng)));
        }
        self.resize_and_polish(&starts, rng)
    }

    /// Matrices without s×t₁ and s×t₂, side by side, have no s×(t₁ + t₂ − 1).
    fn side_by_side(&mut self, Case { m, n, s, t, .. }: Case) -> Option<Matrix> {
        let (width, share) = (self.rng.choice(1..n)?, self.rng.choice(2..t)?);
        let left = self.drawn(m, width, s, share)?;
        Some(left.beside(&self.drawn(m, n - width, s, t + 1 - share)?))
    }

    fn resize_and_polish(&mut self, starts: &[Matrix], rng: &mut dsl::Rng) -> Option<Matrix> {
        let (cut, polish) = (self.try_steps(4e4), self.try_steps(3e5));
        let attempt = || {
            let g = rng.pick(starts).densest(self.case.m, self.case.n, cut, rng);
            g.tabu(polish, rng)
        };
        (!starts.is_empty()).then(|| best_of(self.steps as u64, attempt))
    }

    /// Searches from nothing under a few actions of each group that `draw` gives.
    fn under_actions(
        &mut self,
        order: f64,
        (rows, cols): (Range<usize>, Range<usize>),
        rng: &mut dsl::Rng,
        draw: impl Fn(&mut dsl::Rng) -> Group,
    ) -> Matrix {
        let (search, mut group) = (self.orbit_search(order, 0.1), draw(rng));
        self.best_near(rng, |rng| {
            if rng.below(8) == 0 {
                group = draw(rng);
            }
            search(
                &Matrix::zeros(0, 0),
                &group.acting(rows.clone(), cols.clone(), rng),
                rng,
            )
        })
    }

    /// Every try is also offered at its own size.
    fn best_near(
        &self,
        rng: &mut dsl::Rng,
        mut attempt: impl FnMut(&mut dsl::Rng) -> Matrix,
    ) -> Matrix {
        let Case { m, n, .. } = self.case;
        best_near(m, n, self.steps as u64, rng, |rng| {
            self.offered(attempt(rng))
        })
    }

    /// Rip-up, or with about this weight tabu search, for a symmetry of about this order.
    fn orbit_search(
        &mut self,
        order: f64,
        tabu: f64,
    ) -> impl Fn(&Matrix, &Symmetry, &mut dsl::Rng) -> Matrix + use<> {
        let orbits = (self.case.m * self.case.n) as f64 / order;
        let tabu = tabu.max(20.0 / (order * order));
        let is_tabu = self.rng.f64() * (1.0 + tabu) < tabu;
        let steps = self.try_steps(if is_tabu { 3.0 } else { 1.0 } * (15_000.0 + 1_000.0 * orbits));
        move |g, symmetry, rng| match is_tabu {
            true => g.tabu_under(symmetry, steps, rng),
            false => g.rip_up_under(symmetry, 2..7, steps, rng),
        }
    }

    fn offered(&self, g: Matrix) -> Matrix {
        self.pool.offer(self.case, &g, self.tactic);
        g
    }

    fn drawn(&mut self, m: usize, n: usize, s: usize, t: usize) -> Option<Matrix> {
        self.pool.draw(Case::new(m, n, s, t).ok()?, self.rng)
    }

    fn neighbour(&mut self) -> Option<Matrix> {
        let reach = self.rng.choice([1, 2, 2, 3, 6])?;
        let (rows, cols) = self.offsets(-reach.min(2), reach);
        let (m, n) = (self.rng.usize(rows), self.rng.usize(cols));
        self.drawn(m, n, self.case.s, self.case.t)
    }

    /// A nearby matrix with at least this many symmetries, and those.
    fn symmetric_neighbour(&mut self, least: u64) -> Option<(Matrix, Symmetry)> {
        (0..12).find_map(|_| {
            let g = self.neighbour()?;
            let symmetries = g.automorphisms();
            (symmetries.order() >= least).then_some((g, symmetries))
        })
    }

    /// A group's order, between these multiples of the one that suits the case.
    fn order(&mut self, low: f64, high: f64) -> f64 {
        let suited = (self.case.m * self.case.n) as f64 / GOOD_ORBITS;
        (suited * log_uniform(low, high, self.rng)).max(2.0)
    }

    /// The rows and columns to search at. A larger matrix can lose more lines and stay good.
    fn sizes(&mut self) -> (Range<usize>, Range<usize>) {
        let reach = (self.case.m + self.case.n).div_ceil(8) as isize;
        match self.rng.u8(..7) {
            0..2 => self.offsets(0, 0),
            2..4 => self.offsets(-1, 1),
            4..6 => self.offsets(0, 1 + reach / 2),
            _ => self.offsets(1, 1 + reach),
        }
    }

    /// The sides that differ from the case's by `from` to `to` lines, within the limits.
    fn offsets(&self, from: isize, to: isize) -> (Range<usize>, Range<usize>) {
        let moved = |side: usize, by| side.saturating_add_signed(by).clamp(1, Case::MAX_SIDE);
        [self.case.m, self.case.n]
            .map(|side| moved(side, from)..moved(side, to) + 1)
            .into()
    }

    /// About `usual` steps for s = t = 3.
    fn try_steps(&mut self, usual: f64) -> u64 {
        let steps = step_scale(self.case) * usual * log_uniform(0.5, 2.5, self.rng);
        steps.min(self.steps / 10.0) as u64
    }
}

fn orders_near(order: f64) -> Range<usize> {
    ((order / 1.7) as usize).max(2)..(order * 1.7) as usize + 2
}

#[test]
fn every_tactic_gives_only_valid_matrices_up_to_the_limits() {
    let (mut rng, mut finders) = (Rng::with_seed(1), std::collections::BTreeSet::new());
    for [m, n, s, t] in [
        [2, 2, 2, 2],
        [6, 6, 6, 6],
        [2, 64, 2, 5],
        [64, 3, 3, 4],
        [63, 64, 2, 2],
        [13, 17, 3, 4],
    ] {
        let case = Case::new(m, n, s, t).unwrap();
        for last in Tactic::ALL {
            let related = Case::new(m, n, 2, t).unwrap().canonical();
            let none =
                crate::store::records::Records::new("".as_ref(), std::sync::Arc::new(|_| {}));
            let pool = Pool::around(&[case, related].into(), &none);
            apply(Tactic::Cyclic, related, 1e4, &pool, &mut rng);
            apply(Tactic::Cyclic, case, 1e4, &pool, &mut rng);
            apply(last, case, 1e6, &pool, &mut rng);
            pass_on(case, &pool, &mut rng);
            for held in pool.take_unsaved() {
                assert!(
                    crate::problem::check::proves(&held.matrix, held.case, held.ones()),
                    "{held:?}"
                );
                finders.insert(held.finder.to_string());
            }
        }
    }
    assert_eq!(finders.len(), Tactic::ALL.len());
}
