//! The blocks that the built-in mutator writes. None is keyed to a size.

use evolve_runner::Case;
use fastrand::Rng;

use super::edits::grouped;
use super::learning::Learner;
use crate::mutate::mutator::Proposal;
use crate::store::recipe::{Operator, OrbitSearch, Orders, Recipe, SizeRange};
use crate::support::random::log_uniform;

/// Searches under a symmetry do best with about this many orbits of cells.
const GOOD_ORBITS: f64 = 22.0;

pub struct Writer {
    case: Case,
    /// What the whole block may spend.
    pub steps: u64,
    learner: Learner,
    recipe: Recipe,
    rng: Rng,
}

impl Writer {
    pub fn new(case: Case, steps: u64, learner: Learner, rng: Rng) -> Writer {
        Writer {
            case,
            steps,
            learner,
            recipe: Recipe::of(Operator::Groups),
            rng,
        }
    }

    pub fn draw_operator(
        &mut self,
        weights: &[(Operator, f64)],
        parent_ones: Option<usize>,
    ) -> Operator {
        self.learner
            .draw_operator(weights, parent_ones, &mut self.rng)
    }

    /// A new block. An operator that changes code gets a search under groups in its place.
    pub fn write(mut self, operator: Operator) -> Proposal {
        self.recipe.operator = operator;
        let (body, idea) = match operator {
            Operator::Cells => (self.cells(), "tabu search from nothing"),
            Operator::Cyclic => (self.cyclic(), "search under cyclic groups"),
            Operator::Classical => (
                self.best_near("let designs = classical();", "rng.pick(&designs)"),
                "resize the classical constructions",
            ),
            Operator::SameGroup => (self.same_group(), "other actions of the parent's groups"),
            Operator::Subgroups => (
                self.subgroups(),
                "search on from the parent's source, under its subgroups",
            ),
            Operator::Polish => (self.polish_parent(), "polish the parent's find"),
            Operator::Detour => (
                self.detour(),
                "take the parent's find to nearby sizes and back",
            ),
            Operator::Transfer => (self.transfer(), "resize the records of nearby sizes"),
            Operator::Groups | Operator::Number | Operator::Steps | Operator::Cross => {
                self.recipe.operator = Operator::Groups;
                (self.groups(), "search under random groups")
            }
        };
        let (seed, last) = (self.rng.u32(..1_000_000), grouped(self.steps as f64 / 16.0));
        let body = indented(&format!(
            "let mut rng = Rng::new({seed});\n{body}\nlet g = g.tabu({last}, &mut rng);\n(g, g)"
        ));
        Proposal {
            recipe: Some(self.recipe),
            ..Proposal::new(
                format!("fn construct_graphs() -> (Matrix, Matrix) {{\n{body}}}\n"),
                idea,
            )
        }
    }

    fn cells(&mut self) -> String {
        let steps = self.try_steps(1e7);
        self.best_of("", &format!("Matrix::zeros(M, N).tabu({steps}, &mut rng)"))
    }

    fn cyclic(&mut self) -> String {
        let (orders, order) = self.orders(1.0, &[Orders::Tiny, Orders::Small, Orders::Medium]);
        let ((rows, cols), search) = (self.sizes(0.0), self.search(order, 1.0));
        self.best_near(
            "",
            &format!(
                "let (m, n) = (rng.range({rows}), rng.range({cols}));\n\
             let symmetry = Symmetry::random_cyclic(m, n, {orders}, rng);\n\
             Matrix::zeros(m, n).{search}"
            ),
        )
    }

    fn groups(&mut self) -> String {
        let (orders, order) = self.orders(1.0, &ALL_ORDERS);
        self.under_actions("", &format!("Group::random({orders}, RNG)"), order, 0.0)
    }

    fn same_group(&mut self) -> String {
        let (orders, order) = self.orders(0.7, &ALL_ORDERS);
        self.under_actions(
            SOURCE,
            &format!("symmetries.subgroup({orders}, RNG).group()"),
            order,
            3.0,
        )
    }

    /// Searches from nothing under a few actions of each group that `draw` gives.
    fn under_actions(&mut self, setup: &str, draw: &str, order: f64, near_source: f64) -> String {
        let ((rows, cols), search) = (self.sizes(near_source), self.search(order, 0.1));
        let [first, next] = ["&mut rng", "rng"].map(|rng| draw.replace("RNG", rng));
        let uses = self.rng.u32(4..12);
        self.best_near(
            &format!("{setup}\nlet mut group = {first};"),
            &format!(
                "if rng.below({uses}) == 0 {{\n    group = {next};\n}}\n\
             let symmetry = group.acting({rows}, {cols}, rng);\n\
             Matrix::zeros(0, 0).{search}"
            ),
        )
    }

    fn subgroups(&mut self) -> String {
        let (orders, order) = self.orders(0.15, &ALL_ORDERS[..4]);
        let ((rows, cols), search) = (self.sizes(2.0), self.search(order, 1.0));
        self.best_near(
            SOURCE,
            &format!(
                "let (m, n) = (rng.range({rows}), rng.range({cols}));\n\
             let symmetry = symmetries.subgroup({orders}, rng);\n\
             let (g, symmetry) = source.resize_under(&symmetry, m, n, rng);\n\
             g.{search}"
            ),
        )
    }

    fn polish_parent(&mut self) -> String {
        let start = match self.rng.bool() {
            true => format!(
                "parent_source().densest(M, N, {}, &mut rng)",
                self.try_steps(3e5)
            ),
            false => "parent_find()".to_owned(),
        };
        let (polish, steps) = (self.polish(), self.try_steps(1e6));
        self.best_of(
            "",
            &format!("let g = {start};\nlet g = g.{polish};\ng.tabu({steps}, &mut rng)"),
        )
    }

    fn detour(&mut self) -> String {
        let (rows, cols) = self.ranges(-2, 3);
        let [away, symmetric, back] = [(); 3].map(|()| self.try_steps(4e5));
        let tactic = format!(
            "let (m, n) = (rng.range({rows}), rng.range({cols}));\n\
             let g = g.resize(m, n, rng).tabu({away}, rng);\n\
             let g = g.tabu_under(&Symmetry::of(&g, rng), {symmetric}, rng);\n\
             g.resize(M, N, rng).tabu({back}, rng)"
        );
        let (tactic, steps) = (indented(&tactic), grouped(self.steps as f64));
        format!(
            "let detour = |g: Matrix, rng: &mut Rng| {{\n{tactic}}};\nlet g = portfolio(parent_find(), &[&detour], {steps}, &mut rng);"
        )
    }

    fn transfer(&mut self) -> String {
        let (cut, polish) = (self.try_steps(4e4), self.try_steps(1.5e5));
        let attempt = format!(
            "let g = rng.pick(&starts).densest(M, N, {cut}, &mut rng);\ng.tabu({polish}, &mut rng)"
        );
        self.best_of(
            "let starts = [neighbours(), vec![best_known()]].concat();",
            &attempt,
        )
    }

    fn best_near(&self, setup: &str, attempt: &str) -> String {
        let (steps, attempt) = (grouped(self.steps as f64), indented(attempt));
        format!("{setup}\nlet g = best_near(M, N, {steps}, &mut rng, |rng| {{\n{attempt}}});")
    }

    fn best_of(&self, setup: &str, attempt: &str) -> String {
        let (steps, attempt) = (grouped(self.steps as f64), indented(attempt));
        format!("{setup}\nlet g = best_of({steps}, || {{\n{attempt}}});")
    }

    /// A call of a search on single cells.
    pub fn polish(&mut self) -> String {
        let steps = self.try_steps(1.5e6);
        match self.rng.u8(..3) {
            0 => format!(
                "anneal({:.2}, {steps}, &mut rng)",
                log_uniform(0.13, 0.22, &mut self.rng)
            ),
            1 => format!(
                "rip_up_and_repair(2..{}, {steps}, &mut rng)",
                self.rng.u32(5..14)
            ),
            _ => format!("tabu({steps}, &mut rng)"),
        }
    }

    /// A range of orders and its middle, at first near `share` of the order that suits the case.
    fn orders(&mut self, share: f64, among: &[Orders]) -> (String, f64) {
        let range = |orders| match orders {
            Orders::Tiny => (2, 8),
            Orders::Small => (8, 24),
            Orders::Medium => (24, 72),
            Orders::Large => (72, 240),
            Orders::Huge => (240, 1_200),
        };
        let middle = |orders| f64::from(range(orders).0 * range(orders).1).sqrt();
        let suited = share * (self.case.m * self.case.n) as f64 / GOOD_ORBITS;
        let weight = |&orders: &Orders| {
            (
                orders,
                1.0 / (1.0 + (middle(orders) / suited).ln().powi(2)).powi(2),
            )
        };
        let weights = Vec::from_iter(among.iter().map(weight));
        let orders = self.learner.draw(
            &weights,
            Some(self.recipe.operator),
            |recipe| recipe.orders,
            &mut self.rng,
        );
        self.recipe.orders = Some(orders);
        (
            format!("{}..{}", range(orders).0, range(orders).1),
            middle(orders),
        )
    }

    /// The ranges of rows and of columns to search at.
    fn sizes(&mut self, near_source: f64) -> (String, String) {
        // A larger matrix can lose more lines and stay good.
        let reach = (self.case.m + self.case.n).div_ceil(8) as isize;
        let weights = [
            (SizeRange::Same, 0.6),
            (SizeRange::Near, 1.0),
            (SizeRange::Larger, 1.0),
            (SizeRange::MuchLarger, reach as f64 / 10.0),
            (SizeRange::Source, near_source),
        ];
        let sizes = self.learner.draw(
            &weights,
            Some(self.recipe.operator),
            |recipe| recipe.sizes,
            &mut self.rng,
        );
        self.recipe.sizes = Some(sizes);
        match sizes {
            SizeRange::Same => self.ranges(0, 1),
            SizeRange::Near => self.ranges(-2, 2),
            SizeRange::Larger => self.ranges(0, 1 + reach / 2),
            SizeRange::MuchLarger => self.ranges(1 + reach / 4, 3 + reach),
            SizeRange::Source => ["m", "n"]
                .map(|side| format!("source.{side}().max(2) - 1..source.{side}().min(62) + 3"))
                .into(),
        }
    }

    /// Like `M - 2..M + 3` for each side, within the limits.
    fn ranges(&self, from: isize, to: isize) -> (String, String) {
        let range = |(name, side): (&str, usize)| {
            let end = |offset: isize, least: isize| match (side as isize + offset)
                .clamp(least, least + Case::MAX_SIDE as isize - 1)
                - side as isize
            {
                0 => name.to_owned(),
                offset @ 1.. => format!("{name} + {offset}"),
                offset => format!("{name} - {}", -offset),
            };
            format!("{}..{}", end(from, 1), end(to, 2))
        };
        [("M", self.case.m), ("N", self.case.n)].map(range).into()
    }

    /// A call of a search under `symmetry`, whose order is about `order`.
    fn search(&mut self, order: f64, tabu: f64) -> String {
        let orbits = (self.case.m * self.case.n) as f64 / order;
        // Rip-up asks one question of an orbit, where tabu search counts costs cell by cell.
        let weights = [
            (OrbitSearch::RipUp, 1.0),
            (OrbitSearch::Tabu, tabu.max(20.0 / (order * order))),
        ];
        let search = self.learner.draw(
            &weights,
            Some(self.recipe.operator),
            |recipe| recipe.search,
            &mut self.rng,
        );
        self.recipe.search = Some(search);
        match search {
            OrbitSearch::RipUp => format!(
                "rip_up_under(&symmetry, 2..{}, {}, rng)",
                self.rng.u32(5..9),
                self.try_steps(15_000.0 + 1_000.0 * orbits)
            ),
            OrbitSearch::Tabu => format!(
                "tabu_under(&symmetry, {}, rng)",
                self.try_steps(50_000.0 + 3_000.0 * orbits)
            ),
        }
    }

    /// About `usual` steps for s = t = 3. A move costs more as s and t grow.
    fn try_steps(&mut self, usual: f64) -> String {
        let scale = 1.8_f64.powi(self.case.s.min(self.case.t).max(3) as i32 - 3);
        grouped(
            (scale * log_uniform(usual / 2.0, usual * 2.0, &mut self.rng))
                .min(self.steps as f64 / 10.0),
        )
    }
}

const ALL_ORDERS: [Orders; 5] = [
    Orders::Tiny,
    Orders::Small,
    Orders::Medium,
    Orders::Large,
    Orders::Huge,
];
const SOURCE: &str = "let source = parent_source();\nlet symmetries = source.automorphisms();";

fn indented(code: &str) -> String {
    let lines = code.lines().filter(|line| !line.is_empty());
    lines.flat_map(|line| ["    ", line, "\n"]).collect()
}
