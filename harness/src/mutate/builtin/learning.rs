//! Which choices have paid on this case.

use fastrand::Rng;

use crate::store::memory::TriedRecipe;
use crate::store::recipe::{Operator, Recipe};
use crate::support::random;

/// How many tries of average luck each choice starts with.
const PRIOR_TRIES: f64 = 2.0;
/// What is left of a choice's weight when it has never paid, since it still may.
const FLOOR: f64 = 0.15;
/// How much a choice's result under one operator says about it under another.
const OTHER_OPERATOR: f64 = 0.3;

/// The recipes tried so far, each with its reward.
pub struct Learner(Vec<(Recipe, f64)>);

impl Learner {
    /// A find is rewarded by its rank among the finds so far, so rewards fall as the run moves on.
    /// Equal finds share a reward, which leads away from a value that is only found again.
    pub fn new(tried: &[TriedRecipe]) -> Learner {
        let reward = |ones: usize| {
            let count = |order| {
                tried
                    .iter()
                    .filter(|other| other.own_ones.cmp(&Some(ones)) == order)
                    .count() as f64
            };
            let (better, equal) = (
                count(std::cmp::Ordering::Greater),
                count(std::cmp::Ordering::Equal),
            );
            1.0 / (better + (equal + 1.0) / 2.0)
        };
        Learner(
            tried
                .iter()
                .map(|tried| (tried.recipe, tried.own_ones.map_or(0.0, reward)))
                .collect(),
        )
    }

    /// Draws a choice by its first weight, times how its rewards compare with the average.
    pub fn draw<T: Copy + PartialEq>(
        &self,
        weights: &[(T, f64)],
        under: Option<Operator>,
        choice_of: fn(&Recipe) -> Option<T>,
        rng: &mut Rng,
    ) -> T {
        let totals = |is_counted: &dyn Fn(T) -> bool| {
            let counted = self
                .0
                .iter()
                .filter(|(recipe, _)| choice_of(recipe).is_some_and(is_counted));
            counted.fold((0.0, 0.0), |(tries, rewards), (recipe, reward)| {
                let relevance = if under.is_none_or(|under| under == recipe.operator) {
                    1.0
                } else {
                    OTHER_OPERATOR
                };
                (tries + relevance, rewards + relevance * reward)
            })
        };
        let (all_tries, all_rewards) = totals(&|_| true);
        let average = (all_rewards + 1.0) / (all_tries + 1.0);
        let learnt = weights.iter().map(|&(choice, weight)| {
            let (tries, rewards) = totals(&|other| other == choice);
            (
                choice,
                weight * (FLOOR + (rewards / average + PRIOR_TRIES) / (tries + PRIOR_TRIES)),
            )
        });
        random::weighted(learnt.collect(), rng).unwrap_or(weights[0].0)
    }
}

#[test]
fn effort_moves_to_the_choice_with_the_better_finds_and_leaves_none_out() {
    let share_of_groups = |groups: usize, cells: usize| {
        let tried = (0..40).map(|k| {
            let (operator, ones) = [(Operator::Groups, groups), (Operator::Cells, cells)][k % 2];
            TriedRecipe {
                recipe: Recipe::of(operator),
                own_ones: Some(ones + k / 2),
            }
        });
        let (learner, mut rng) = (Learner::new(&Vec::from_iter(tried)), Rng::with_seed(1));
        let weights = [(Operator::Groups, 1.0), (Operator::Cells, 1.0)];
        let draws = (0..1_000)
            .map(|_| learner.draw(&weights, None, |recipe| Some(recipe.operator), &mut rng));
        draws
            .filter(|&operator| operator == Operator::Groups)
            .count()
    };
    assert!((450..550).contains(&share_of_groups(500, 500)));
    assert!((700..950).contains(&share_of_groups(530, 500)));
    assert!((50..300).contains(&share_of_groups(500, 530)));
}
