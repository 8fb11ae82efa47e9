//! The blocks that the built-in mutator writes: calls of the DSL's tactics. None is keyed to a size.

use evolve_support::random::log_uniform;
use fastrand::Rng;

use super::edits::grouped;
use super::learning::Learner;
use crate::mutate::mutator::Proposal;
use crate::store::recipe::{Operator, Orders, Recipe, SizeRange};

/// From this many steps, a block has the time to search on many orbits.
const LONG_STEPS: u64 = 100_000_000;

/// The names by which a tactic's call reaches what it works on.
pub struct Names<'a> {
    /// A matrix of the case to go on from, and the one that it was cut from.
    pub find: &'a str,
    pub source: &'a str,
    pub steps: &'a str,
    pub rng: &'a str,
}

pub struct Writer {
    learner: Learner,
    recipe: Recipe,
    pub rng: Rng,
    is_long: bool,
}

impl Writer {
    pub fn new(learner: Learner, rng: Rng) -> Writer {
        Writer {
            learner,
            recipe: Recipe::of(Operator::Groups),
            rng,
            is_long: false,
        }
    }

    pub fn draw_operator(
        &mut self,
        weights: &[(Operator, f64)],
        parent_ones: Option<usize>,
    ) -> Operator {
        (self.learner).draw_operator(weights, parent_ones, &mut self.rng)
    }

    /// A block for one case, which spends about `steps` on one tactic.
    pub fn write(mut self, operator: Operator, steps: u64) -> Proposal {
        let names = Names {
            find: "parent_find()",
            source: "parent_source()",
            steps: &grouped(steps as f64),
            rng: "&mut rng",
        };
        self.is_long = steps >= LONG_STEPS;
        let (call, idea) = self.tactic(operator, &names);
        let (seed, polish) = (self.rng.u32(..1_000_000), grouped(steps as f64 / 16.0));
        let block = format!(
            "fn construct_graphs() -> (Matrix, Matrix) {{\n    \
             let mut rng = Rng::new({seed});\n    \
             let g = {call};\n    \
             let g = g.tabu({polish}, &mut rng);\n    \
             (g, g)\n}}\n"
        );
        Proposal {
            recipe: Some(self.recipe),
            ..Proposal::new(block, idea)
        }
    }

    /// A call of a tactic, and what it does. An operator that changes code gets a search under groups.
    pub fn tactic(&mut self, operator: Operator, names: &Names) -> (String, &'static str) {
        let Names {
            find,
            source,
            steps,
            rng,
        } = names;
        self.recipe = Recipe::of(operator);
        let groups: &[_] = match self.is_long {
            true => &ALL_GROUPS,
            false => &LARGE_GROUPS,
        };
        let (start, idea) = match operator {
            Operator::Cells => (
                "Matrix::zeros(case().0, case().1).tabu(".to_owned(),
                "tabu search from nothing",
            ),
            Operator::Cyclic => (
                format!(
                    "under_cycles({}, {}, ",
                    self.orbits(&SMALL_GROUPS),
                    self.reach()
                ),
                "search under cyclic groups",
            ),
            Operator::Fields => (
                match self.is_long {
                    true => format!("under_fields({}, ", self.orbits(groups)),
                    false => "under_fields(8..100, ".to_owned(),
                },
                "search under the affine maps of fields",
            ),
            Operator::Cores => (
                format!(
                    "from_cores({}, {}, ",
                    self.orbits(groups),
                    self.rng.usize(3..8)
                ),
                "search under random groups at smaller sizes, and add lines",
            ),
            Operator::Classical => (
                "from_designs(".to_owned(),
                "resize the classical constructions",
            ),
            Operator::SameGroup => (
                format!(
                    "under_same_group(&{source}, {}, {}, ",
                    self.orbits(groups),
                    self.reach()
                ),
                "other actions of the parent's groups",
            ),
            Operator::Subgroups => (
                format!(
                    "under_subgroups(&{source}, {}, ",
                    self.orbits(&SMALL_GROUPS)
                ),
                "search on from the parent's source, under its subgroups",
            ),
            Operator::Polish => (
                format!("from_starts(&[{find}, {source}], "),
                "polish the parent's find",
            ),
            Operator::Detour => (
                format!("by_detour(&{find}, "),
                "take the parent's find to nearby sizes and back",
            ),
            Operator::Transfer => (
                "from_starts(&[neighbours(), vec![best_known()]].concat(), ".to_owned(),
                "resize the records of nearby sizes",
            ),
            Operator::Groups | Operator::Number | Operator::Steps | Operator::Cross => {
                self.recipe.operator = Operator::Groups;
                (
                    format!("under_groups({}, {}, ", self.orbits(groups), self.reach()),
                    "search under random groups",
                )
            }
        };
        (format!("{start}{steps}, {rng})"), idea)
    }

    /// A call of a search on single cells, which takes about a tenth of `steps`.
    pub fn polish(&mut self, steps: u64) -> String {
        let steps = grouped(steps as f64 * log_uniform(0.03, 0.2, &mut self.rng));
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

    /// How many orbits of cells the groups are to leave.
    fn orbits(&mut self, weights: &[(Orders, f64)]) -> &'static str {
        let under = Some(self.recipe.operator);
        let orders = (self.learner).draw(weights, under, |recipe| recipe.orders, &mut self.rng);
        self.recipe.orders = Some(orders);
        match orders {
            Orders::Tiny => "150..600",
            Orders::Small => "60..150",
            Orders::Medium => "25..60",
            Orders::Large => "10..25",
            Orders::Huge => "3..10",
        }
    }

    /// How many more lines a side may have. A larger matrix can lose some, and stay good.
    fn reach(&mut self) -> usize {
        let under = Some(self.recipe.operator);
        let sizes = (self.learner).draw(&SIZES, under, |recipe| recipe.sizes, &mut self.rng);
        self.recipe.sizes = Some(sizes);
        match sizes {
            SizeRange::Same => 0,
            SizeRange::Near | SizeRange::Source => 2,
            SizeRange::Larger => 5,
            SizeRange::MuchLarger => 10,
        }
    }
}

// Each choice's weight before anything is learnt.
const LARGE_GROUPS: [(Orders, f64); 4] = [
    (Orders::Small, 0.3),
    (Orders::Medium, 1.0),
    (Orders::Large, 1.0),
    (Orders::Huge, 0.3),
];
const ALL_GROUPS: [(Orders, f64); 5] = [
    (Orders::Tiny, 0.25),
    (Orders::Small, 1.3),
    (Orders::Medium, 1.0),
    (Orders::Large, 0.5),
    (Orders::Huge, 0.1),
];
const SMALL_GROUPS: [(Orders, f64); 3] = [
    (Orders::Tiny, 0.7),
    (Orders::Small, 1.0),
    (Orders::Medium, 0.7),
];
const SIZES: [(SizeRange, f64); 4] = [
    (SizeRange::Same, 0.5),
    (SizeRange::Near, 1.0),
    (SizeRange::Larger, 1.0),
    (SizeRange::MuchLarger, 0.7),
];
