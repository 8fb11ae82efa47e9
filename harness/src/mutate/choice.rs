//! Which mutator an iteration uses.

use evolve_support::random;
use fastrand::Rng;

use crate::store::attempt::{BUILTIN, Outcome};
use crate::store::history::History;
use crate::store::settings::{Mix, MutatorChoice};

pub fn draw(mix: &Mix, choice: MutatorChoice, history: &History, rng: &mut Rng) -> String {
    let weights = match choice {
        MutatorChoice::Weights => mix.iter().map(|(name, &weight)| (name, weight)).collect(),
        MutatorChoice::Bandit => bandit_weights(mix, history),
    };
    random::weighted(weights, rng)
        .map_or(BUILTIN, String::as_str)
        .to_owned()
}

/// Weights by an upper confidence bound on reward per dollar.
///
/// An improvement earns 1 and any valid block a tenth. It gives weights and not one winner, since many
/// iterations are drawn before any of them reports back.
fn bandit_weights<'a>(mix: &'a Mix, history: &History) -> Vec<(&'a String, f64)> {
    /// Keeps a free or nearly free mutator from taking every iteration.
    const LEAST_PRICE_RATIO: f64 = 0.1;
    let arms = mix.iter().filter(|(_, weight)| **weight > 0.0);
    let arms: Vec<(&String, Arm)> = arms
        .map(|(name, _)| (name, Arm::of(name, history)))
        .collect();
    let dearest = arms
        .iter()
        .filter_map(|(_, arm)| arm.price)
        .fold(f64::MIN_POSITIVE, f64::max);
    let total = (history.iterations as f64 + 2.0).ln();
    let weight = |arm: &Arm| {
        let tries = arm.attempts + 1.0;
        let hope = arm.reward / tries + 0.2 * (total / tries).sqrt();
        let price = arm
            .price
            .map_or(1.0, |price| (price / dearest).max(LEAST_PRICE_RATIO));
        (hope / price).powi(2)
    };
    arms.iter()
        .map(|(name, arm)| (*name, weight(arm)))
        .collect()
}

struct Arm {
    attempts: f64,
    reward: f64,
    /// Dollars an attempt, when known.
    price: Option<f64>,
}

impl Arm {
    fn of(name: &str, history: &History) -> Arm {
        let (mut attempts, mut reward, mut dollars) = (0.0, 0.0, Some(0.0));
        for (_, tally) in history
            .tallies
            .iter()
            .filter(|((mutator, _), _)| mutator == name)
        {
            let valid = tally.outcomes.get(&Outcome::Valid).copied().unwrap_or(0);
            attempts += tally.attempts() as f64;
            reward += tally.improvements as f64 + 0.1 * valid as f64;
            dollars = dollars.zip(tally.spending.cost_usd()).map(|(a, b)| a + b);
        }
        let price = dollars
            .filter(|_| attempts > 0.0)
            .map(|dollars| dollars / attempts);
        Arm {
            attempts,
            reward,
            price,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::history::Tally;

    /// How often `a` is drawn in 1,000, given each model's improvements and dollars over 50 attempts.
    fn share_of_a(a: (u64, f64), b: (u64, f64)) -> usize {
        let mut history = History::default();
        history.iterations = 100;
        for (name, (improvements, dollars)) in [("a", a), ("b", b)] {
            let outcomes = [(Outcome::Valid, 50)].into();
            let mut tally = Tally {
                outcomes,
                improvements,
                ..Tally::default()
            };
            tally.spending.known_usd = dollars;
            history.tallies.insert((name.to_owned(), 1), tally);
        }
        let mix = Mix::from([("a".into(), 1.0), ("b".into(), 1.0)]);
        let mut rng = Rng::with_seed(1);
        (0..1_000)
            .filter(|_| draw(&mix, MutatorChoice::Bandit, &history, &mut rng) == "a")
            .count()
    }

    #[test]
    fn the_bandit_favours_results_per_dollar_and_drops_nobody() {
        assert!((440..560).contains(&share_of_a((5, 1.0), (5, 1.0))));
        assert!((800..990).contains(&share_of_a((15, 1.0), (0, 1.0))));
        assert!((5..200).contains(&share_of_a((5, 4.0), (5, 1.0))));
    }
}
