//! The built-in mutator. It is not an LLM: it makes random changes to a block's syntax tree.

mod layout;
mod numbers;
mod pipeline;
mod recipes;

use evolve_runner::{Block, Case, with_syntax};
use fastrand::Rng;

use super::mutator::{Brief, Halt, Mutator, Neighbours, Proposal};
use crate::evaluate::stock;
use crate::store::attempt::Change;
use crate::support::random;
use pipeline::Pipeline;
use recipes::Recipes;

/// The steps of a cheap try, which takes about as long as compiling it.
const CHEAP: u64 = 30_000_000;
/// The most steps for any try: about a second, beside which compiling hardly counts.
const DEAR: u64 = 250_000_000;

pub(crate) struct Builtin;

#[async_trait::async_trait]
impl Mutator for Builtin {
    async fn propose(&self, brief: &Brief) -> Result<Proposal, Halt> {
        // A tenth of the usual rate, so that a slow machine still finishes within the timeout.
        let fits = (brief.settings.timeout.as_secs_f64() * 3e7) as u64;
        // The budget grows only with the steps spent in vain, so cheap tries always come first.
        let budget = (brief.steps_since_improvement / 8)
            .clamp(CHEAP, DEAR)
            .min(fits.max(100_000));
        let parents = [brief.parent.block(), brief.mate.block()];
        Ok(mutate(
            brief.case(),
            parents,
            brief.neighbours,
            budget,
            brief.seed(),
        ))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Afresh,
    Universal,
    Number,
    Insert,
    Remove,
    Swap,
    Symmetry,
    Start,
    Cross,
}

const OPERATORS: [(Operator, f64); 9] = [
    (Operator::Afresh, 40.0),
    (Operator::Universal, 15.0),
    (Operator::Number, 10.0),
    (Operator::Insert, 6.0),
    (Operator::Remove, 4.0),
    (Operator::Swap, 2.0),
    (Operator::Symmetry, 8.0),
    (Operator::Start, 8.0),
    (Operator::Cross, 7.0),
];

fn mutate(
    case: Case,
    [parent, mate]: [&str; 2],
    neighbours: Neighbours,
    budget: u64,
    seed: u64,
) -> Proposal {
    let mut recipes = Recipes {
        case,
        budget,
        has_neighbours: neighbours != Neighbours::None,
        rng: Rng::with_seed(seed),
    };
    if neighbours == Neighbours::Improved {
        recipes.budget = budget.min(CHEAP);
        let file = Pipeline::block(recipes.transfer());
        return finish(
            file,
            Change::Rewrite,
            "resize the new records of nearby sizes",
            &mut recipes,
        );
    }
    let operator =
        random::weighted(OPERATORS.to_vec(), &mut recipes.rng).unwrap_or(Operator::Afresh);
    let source = match operator {
        Operator::Universal => stock::named("universal").unwrap_or(parent),
        _ => parent,
    };
    // The mate is parsed again on the parser's thread, so it must be known to be safe to parse.
    let mate = (operator == Operator::Cross && Block::parse(mate).is_ok()).then_some(mate);
    let child = with_syntax(source, |mut file| {
        let mate = mate.and_then(|mate| syn::parse_file(mate).ok());
        let idea = apply(operator, &mut file, mate, &mut recipes)?;
        let change = match operator {
            Operator::Cross => Change::Crossover,
            Operator::Universal => Change::Rewrite,
            _ => Change::Edit,
        };
        Some(finish(file, change, idea, &mut recipes))
    });
    // An operator that finds nothing to work on falls back on a new block.
    child.ok().flatten().unwrap_or_else(|| {
        let (steps, idea) = recipes.recipe();
        finish(Pipeline::block(steps), Change::Rewrite, idea, &mut recipes)
    })
}

/// Changes the tree, and says how.
fn apply(
    operator: Operator,
    file: &mut syn::File,
    mate: Option<syn::File>,
    recipes: &mut Recipes,
) -> Option<&'static str> {
    match operator {
        Operator::Afresh => None,
        Operator::Universal => Some("the universal portfolio"),
        Operator::Number => {
            numbers::change_one(file, &mut recipes.rng).then_some("change a number")
        }
        _ => Pipeline::edit(file, |pipeline| {
            let idea = edit_pipeline(operator, pipeline, mate, recipes)?;
            if !pipeline.ends_at_case_size() {
                pipeline.0.extend(recipes.resize_back());
            }
            Some(idea)
        }),
    }
}

fn edit_pipeline(
    operator: Operator,
    pipeline: &mut Pipeline,
    mate: Option<syn::File>,
    recipes: &mut Recipes,
) -> Option<&'static str> {
    const MAX_STEPS: usize = 8;
    let steps = &mut pipeline.0;
    // Step 0 is the start, which the others build on.
    let (a, b) = (
        recipes.rng.usize(1..steps.len().max(2)),
        recipes.rng.usize(1..=steps.len()),
    );
    Some(match operator {
        Operator::Insert if steps.len() < MAX_STEPS => {
            steps.insert(b, recipes.step());
            "insert a step"
        }
        Operator::Remove if steps.len() > 2 => {
            steps.remove(a);
            "remove a step"
        }
        Operator::Swap if a != b && a.max(b) < steps.len() => {
            steps.swap(a, b);
            "swap two steps"
        }
        Operator::Symmetry => {
            match steps
                .iter()
                .position(|step| pipeline::mentions(step, "Symmetry"))
            {
                Some(0) => steps[0] = recipes.symmetric_start(0, 0),
                Some(at) => steps[at] = recipes.symmetric_step(),
                None => steps.insert(1, recipes.symmetric_step()),
            }
            "change the symmetry"
        }
        Operator::Start => {
            steps[0] = recipes.inherited_start();
            "start from a known matrix"
        }
        Operator::Cross => {
            let theirs = Pipeline::edit(&mut mate?, |other| Some(other.0[1..].to_vec()))?;
            steps.truncate(b);
            steps.extend(theirs);
            steps.truncate(MAX_STEPS);
            "one parent's start with another's steps"
        }
        _ => return None,
    })
}

fn finish(mut file: syn::File, change: Change, idea: &str, recipes: &mut Recipes) -> Proposal {
    numbers::reseed(&mut file, recipes.budget, &mut recipes.rng);
    Proposal {
        change,
        ..Proposal::new(layout::print(&file), idea)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_lineage_stays_short_and_uses_every_recipe() {
        let case = Case::new(13, 17, 3, 3).unwrap();
        let mut pool = vec![stock::seed().to_owned()];
        let mut ideas = std::collections::BTreeSet::new();
        for seed in 0..2_000 {
            let parents = [&*pool[pool.len() - 1], &*pool[pool.len() / 2]];
            let child = mutate(case, parents, Neighbours::Known, CHEAP, seed);
            let block = child.block.unwrap();
            assert!(
                Block::parse(&block).is_ok() && block.lines().count() < 100,
                "{block}"
            );
            pool.push(block);
            ideas.insert(child.idea);
        }
        let all = pool.concat();
        let recipes = "anneal( anneal_under tabu( tabu_under rip_up_and rip_up_under resize fill( cycles random_cyclic \
                     random_group Symmetry::of best_known neighbours hadamard projective affine \
                     difference_set residues complement beside prospect portfolio";
        for word in recipes.split_whitespace() {
            assert!(all.contains(word), "{word}");
        }
        for idea in [
            "change a number",
            "insert a step",
            "remove a step",
            "swap two steps",
            "change the symmetry",
        ] {
            assert!(ideas.contains(idea), "{idea}");
        }
    }
}
