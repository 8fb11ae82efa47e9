//! List prices, for providers that do not say what a call cost.

use serde::{Deserialize, Serialize};

/// OpenRouter's prices in December 2026.
const LISTED: &[(&str, f64, f64)] = &[
    ("claude-3.7-sonnet", 3.0, 15.0),
    ("claude-opus-4.6", 5.0, 25.0),
    ("claude-opus-5.5", 4.0, 20.0),
    ("claude-sonnet-5.5", 2.0, 10.0),
    ("gemini-2.0-flash-001", 0.10, 0.40),
    ("gemini-3.5-flash-lite", 0.30, 2.50),
];

/// Dollars per million tokens.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Price {
    pub input: f64,
    pub output: f64,
}

impl Price {
    /// By OpenRouter's id or the vendor's own, which has no prefix and may have hyphens for dots.
    pub fn listed(model: &str) -> Option<Price> {
        let plain = |name: &str| name.rsplit('/').next().unwrap_or(name).replace('.', "-");
        let &(_, input, output) = LISTED
            .iter()
            .find(|(name, ..)| plain(name) == plain(model))?;
        Some(Price { input, output })
    }

    pub fn of(self, input_tokens: u64, output_tokens: u64) -> f64 {
        (self.input * input_tokens as f64 + self.output * output_tokens as f64) / 1e6
    }
}
