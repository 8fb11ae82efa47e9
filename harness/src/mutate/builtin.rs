//! The built-in mutator. It is not an LLM: it writes blocks from a few general recipes, changes the
//! code of parents at random, and moves its effort to what has paid in this run.

mod edits;
mod learning;
mod portfolios;
mod recipes;

use evolve_problem::dsl::to_dsl;
use fastrand::Rng;

use super::mutator::{Brief, Halt, Mutator, Neighbours, Proposal};
use crate::store::attempt::Change;
use crate::store::recipe::{Operator, Recipe};
use learning::Learner;
use recipes::Writer;

/// The steps of the first blocks, which take about as long as compiling them.
const LEAST_STEPS: u64 = 20_000_000;
/// Beyond this, compiling hardly counts, and more blocks teach more than longer ones.
const USUAL_STEPS: u64 = 100_000_000;
const MOST_STEPS: u64 = 1_000_000_000;

pub(crate) struct Builtin;

#[async_trait::async_trait]
impl Mutator for Builtin {
    async fn propose(&self, brief: &Brief) -> Result<Proposal, Halt> {
        let mut rng = Rng::with_seed(brief.seed());
        let tried = Vec::from_iter(
            brief
                .memory
                .recipes
                .iter()
                .filter(|_| brief.settings.aids.learning)
                .copied(),
        );
        let mut writer = Writer::new(Learner::new(&tried), rng.fork());
        if brief.settings.family.is_some() {
            return Ok(portfolios::child_of(brief.parent.block(), writer));
        }
        let steps = steps_for(brief);
        let operator = match brief.neighbours {
            Neighbours::Improved => Operator::Transfer,
            // It is quick, and often gives the others a fine parent.
            _ if brief.choices.id == 1 => Operator::Classical,
            _ => writer.draw_operator(&operators(brief), brief.parent.entry.own_ones()),
        };
        let (parent, mate) = (brief.parent.block(), brief.mate.block());
        let edited = match operator {
            Operator::Number => edits::change_number(parent, &mut rng)
                .map(|block| (block, Change::Edit, "change a number")),
            Operator::Steps => edits::change_steps(parent, &writer.polish(steps), &mut rng)
                .map(|block| (block, Change::Edit, "add or remove a step")),
            Operator::Cross => Some((
                mate.to_owned(),
                Change::Crossover,
                "one parent's code on the other's matrices",
            )),
            _ => None,
        };
        Ok(match edited {
            Some((block, change, idea)) => Proposal {
                change,
                recipe: Some(Recipe::of(operator)),
                ..Proposal::new(edits::reseed(&block, steps, &mut rng), idea)
            },
            None => writer.write(operator, steps),
        })
    }
}

/// Blocks lengthen with the run, so that cheap tries always come first.
fn steps_for(brief: &Brief) -> u64 {
    // A tenth of the usual rate, so that a slow machine still finishes within the timeout.
    let fits = (brief.settings.timeout.as_secs_f64() * 2e7) as u64;
    let steps = match brief.neighbours {
        Neighbours::Improved => LEAST_STEPS,
        _ => (brief.steps / 10)
            .clamp(LEAST_STEPS, USUAL_STEPS)
            .max(brief.steps / 200),
    };
    steps.min(MOST_STEPS).min(fits.max(100_000))
}

/// Each operator's weight before anything is learnt, or 0 where it has nothing to work on.
fn operators(brief: &Brief) -> Vec<(Operator, f64)> {
    let case = brief.case();
    let when = |condition: bool, weight: f64| if condition { weight } else { 0.0 };
    let inheritance = brief.inheritance().map(|(_, matrices)| matrices);
    let has_find = inheritance.is_some_and(|[find, _]| find.ones() > case.m.max(case.n));
    let is_symmetric = has_find
        && inheritance.is_some_and(|[_, source]| to_dsl(source).automorphisms().order() > 1);
    // A loop of the block's own would take the whole timeout again.
    let is_editable = |block: &str| {
        block.contains("Rng::new")
            && !["out_of_time", "progress", "steps_in"]
                .iter()
                .any(|clock| block.contains(clock))
    };
    let (parent, mate) = (brief.parent.block(), brief.mate.block());
    vec![
        (Operator::Groups, 26.0),
        (Operator::Fields, 14.0),
        (Operator::Cores, 8.0),
        (Operator::Cyclic, 5.0),
        (Operator::Cells, 1e3 / (case.m * case.n).max(100) as f64),
        (Operator::Classical, 0.5),
        (Operator::SameGroup, when(is_symmetric, 14.0)),
        (Operator::Subgroups, when(is_symmetric, 18.0)),
        (Operator::Polish, when(has_find, 6.0)),
        (Operator::Detour, when(has_find, 8.0)),
        (
            Operator::Transfer,
            when(brief.neighbours != Neighbours::None, 10.0),
        ),
        (Operator::Number, when(is_editable(parent), 4.0)),
        (Operator::Steps, when(is_editable(parent), 1.0)),
        (
            Operator::Cross,
            when(
                has_find && is_editable(mate) && mate.contains("parent_"),
                4.0,
            ),
        ),
    ]
}
