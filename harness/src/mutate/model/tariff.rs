//! What a model's calls cost, and the most that they can.

use super::dialect::{Dialect, Tokens};
use super::response::Usage;
use crate::store::settings::{Price, Settings};

/// What writing a prompt to a cache costs, against just reading it.
const CACHE_WRITE: f64 = 1.25;

#[derive(Clone, Copy)]
pub struct Tariff {
    price: Option<Price>,
    /// Whether the price is only the cautious one, at a provider that reports each call's true cost.
    pub is_provisional: bool,
}

impl Tariff {
    pub fn of(model: &str, settings: &Settings) -> Tariff {
        let is_cautious = settings.needs_price(model);
        Tariff {
            price: (settings.price_of(model)).or(is_cautious.then_some(Price::CAUTIOUS)),
            is_provisional: is_cautious && settings.endpoint_of(model).is_openrouter(),
        }
    }

    /// The most that a request can cost, if the model has a price.
    pub fn ceiling(self, tokens: Tokens) -> Option<f64> {
        let prompt = (tokens.prompt as f64 * CACHE_WRITE) as u64;
        Some(self.price?.of(prompt, tokens.reply))
    }

    /// The provider's own figure, or else one from its count of tokens and the price.
    pub fn cost(self, usage: Usage) -> Option<f64> {
        let by_list = || Some(self.price?.of(usage.input_tokens?, usage.output_tokens?));
        let is_free = self.price.is_some_and(|price| price.of(1, 1) == 0.0);
        usage.cost_usd.or_else(by_list).or(is_free.then_some(0.0))
    }
}

/// The dollars that a run must have left to make a call.
#[derive(Clone, Copy, Debug)]
pub struct CallCosts {
    /// For its cheapest model.
    least: f64,
    /// For its dearest model.
    pub most: f64,
    /// Whether some model is known to be free, or none is named.
    is_free: bool,
}

impl CallCosts {
    /// For the longest prompt. A model with no price is taken to cost the `dearest` call so far.
    pub fn of(settings: &Settings, dearest: f64) -> CallCosts {
        let of_model = |name| {
            let own = settings.models.get(name).cloned().unwrap_or_default();
            let tariff = Tariff::of(name, settings);
            let ceiling = tariff.ceiling(Tokens {
                prompt: settings.prompting.max_tokens as u64,
                reply: Dialect::new(name, &own, settings.endpoint_of(name)).reply_limit(0, 0),
            });
            CallCosts {
                least: ceiling
                    .filter(|_| !tariff.is_provisional)
                    .unwrap_or(dearest),
                most: ceiling.unwrap_or(dearest),
                is_free: ceiling == Some(0.0),
            }
        };
        let both = |a: CallCosts, b: CallCosts| CallCosts {
            least: a.least.min(b.least),
            most: a.most.max(b.most),
            is_free: a.is_free || b.is_free,
        };
        let none = CallCosts {
            least: 0.0,
            most: 0.0,
            is_free: true,
        };
        settings
            .model_names()
            .map(of_model)
            .reduce(both)
            .unwrap_or(none)
    }

    /// Why these dollars would pay for no call at all, if they would not.
    pub fn shortfall(self, dollars: f64) -> Option<String> {
        match dollars > 0.0 {
            _ if self.is_free => None,
            true => (self.least > dollars).then(|| {
                format!(
                    "one can cost ${:.2}, and there is ${dollars:.2} to spend",
                    self.least
                )
            }),
            false => Some("there is nothing left to spend".to_owned()),
        }
    }
}
