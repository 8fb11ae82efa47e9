//! Which choices have paid on this case.

use std::collections::BTreeSet;

use evolve_support::random;
use fastrand::Rng;

use crate::store::memory::TriedRecipe;
use crate::store::recipe::{Operator, Recipe};

/// How many tries of average luck each choice starts with.
const PRIOR_TRIES: f64 = 2.0;
/// What is left of a choice's weight when it has never paid, since it still may.
const FLOOR: f64 = 0.15;
/// How much a choice's result under one operator says about it under another.
const OTHER_OPERATOR: f64 = 0.3;

/// The recipes tried so far, each with its reward.
pub struct Learner(Vec<(TriedRecipe, f64)>);

impl Learner {
    /// A value is rewarded by its rank among the values so far, so rewards fall as the run moves on.
    /// Equal finds share a reward, which leads away from a value that is only found again.
    pub fn new(tried: &[TriedRecipe]) -> Learner {
        let find = |tried: &TriedRecipe| {
            tried.own_ones.filter(|_| {
                !tried.recipe.operator.continues() || tried.own_ones > tried.parent_ones
            })
        };
        let finds = Vec::from_iter(tried.iter().filter_map(find));
        let values = BTreeSet::from_iter(finds.iter().copied());
        let reward = |ones: usize| {
            let rank = values.range(ones..).count();
            let equal = finds.iter().filter(|&&other| other == ones).count();
            1.0 / (rank * equal) as f64
        };
        Learner(Vec::from_iter(
            tried
                .iter()
                .map(|tried| (*tried, find(tried).map_or(0.0, reward))),
        ))
    }

    /// Draws an operator for a parent with this many ones.
    ///
    /// One that continues is judged by how often it has passed its parent, and tires of a value that
    /// it has failed to pass. So a new find is followed up at once, and an exhausted one is left.
    pub fn draw_operator(
        &self,
        weights: &[(Operator, f64)],
        parent_ones: Option<usize>,
        rng: &mut Rng,
    ) -> Operator {
        let fresh =
            |recipe: &Recipe| Some(recipe.operator).filter(|operator| !operator.continues());
        let mut learnt = self.weigh(weights, None, fresh);
        for ((operator, weight), (_, first)) in learnt
            .iter_mut()
            .zip(weights)
            .filter(|(_, first)| first.0.continues())
        {
            let own = || {
                self.0
                    .iter()
                    .filter(|(tried, _)| tried.recipe.operator == *operator)
            };
            let gains = own().filter(|(_, reward)| *reward > 0.0).count() as f64;
            let failures_here = own()
                .filter(|(tried, reward)| *reward == 0.0 && tried.parent_ones == parent_ones)
                .count() as f64;
            let rate = (gains + 2.0) / (own().count() as f64 / 4.0 + 2.0);
            *weight = first * (FLOOR + rate) / (1.0 + failures_here / PRIOR_TRIES);
        }
        random::weighted(learnt, rng).unwrap_or(weights[0].0)
    }

    /// Draws a choice by its first weight, times how its rewards compare with the average.
    pub fn draw<T: Copy + PartialEq>(
        &self,
        weights: &[(T, f64)],
        under: Option<Operator>,
        choice_of: fn(&Recipe) -> Option<T>,
        rng: &mut Rng,
    ) -> T {
        random::weighted(self.weigh(weights, under, choice_of), rng).unwrap_or(weights[0].0)
    }

    fn weigh<T: Copy + PartialEq>(
        &self,
        weights: &[(T, f64)],
        under: Option<Operator>,
        choice_of: fn(&Recipe) -> Option<T>,
    ) -> Vec<(T, f64)> {
        let totals = |is_counted: &dyn Fn(T) -> bool| {
            let counted = self
                .0
                .iter()
                .map(|(tried, reward)| (&tried.recipe, reward))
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
        learnt.collect()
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
                id: k as u64,
                parent_ones: None,
            }
        });
        let (learner, mut rng) = (Learner::new(&Vec::from_iter(tried)), Rng::with_seed(1));
        let weights = [(Operator::Groups, 1.0), (Operator::Cells, 1.0)];
        let draws = (0..1_000).map(|_| learner.draw_operator(&weights, None, &mut rng));
        draws
            .filter(|&operator| operator == Operator::Groups)
            .count()
    };
    assert!((450..550).contains(&share_of_groups(500, 500)));
    assert!((700..950).contains(&share_of_groups(530, 500)));
    assert!((50..300).contains(&share_of_groups(500, 530)));
}

#[test]
fn a_value_that_cannot_be_passed_is_left_and_a_new_one_is_followed_up() {
    let recipe = Recipe::of(Operator::Polish);
    let failure = TriedRecipe {
        id: 1,
        recipe,
        own_ones: Some(500),
        parent_ones: Some(500),
    };
    let (learner, mut rng) = (Learner::new(&[failure; 8]), Rng::with_seed(1));
    let weights = [(Operator::Groups, 1.0), (Operator::Polish, 1.0)];
    let mut polishes = |ones| {
        (0..1_000)
            .filter(|_| learner.draw_operator(&weights, Some(ones), &mut rng) == Operator::Polish)
            .count()
    };
    assert!(polishes(500) < 150 && polishes(501) > 300);
}
