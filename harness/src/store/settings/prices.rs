//! List prices, for providers that do not say what a call cost.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::provider::Endpoint;

/// `data/prices.py` writes it, and its first line gives the date.
const LIST: &str = include_str!("../../../data/prices.csv");

static LISTED: LazyLock<Vec<ListedPrice>> = LazyLock::new(|| {
    let mut reader = csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .from_reader(LIST.as_bytes());
    let rows: Result<_, _> = reader.deserialize().collect();
    rows.expect("the bundled prices are sound")
});

#[derive(Deserialize)]
struct ListedPrice {
    provider: String,
    model: String,
    input: f64,
    output: f64,
}

/// Dollars per million tokens.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Price {
    pub input: f64,
    pub output: f64,
}

impl Price {
    /// For a paid model that is not listed: the price of the vendors' dearest general models.
    pub const CAUTIOUS: Price = Price {
        input: 10.0,
        output: 50.0,
    };

    /// OpenRouter's prices hold only there. A vendor's hold wherever its model is served.
    pub fn listed(model: &str, endpoint: &Endpoint) -> Option<Price> {
        let is_routers = |row: &&ListedPrice| row.provider == "openrouter";
        let routers = || LISTED.iter().filter(is_routers);
        let vendors = || LISTED.iter().filter(|row| !is_routers(row));
        let row = (routers().find(|row| row.model == model && endpoint.is_openrouter()))
            .or_else(|| vendors().find(|row| plain(&row.model) == plain(model)))
            .or_else(|| vendors().find(|row| undated(&row.model) == undated(model)))?;
        Some(Price {
            input: row.input,
            output: row.output,
        })
    }

    pub fn of(self, input_tokens: u64, output_tokens: u64) -> f64 {
        (self.input * input_tokens as f64 + self.output * output_tokens as f64) / 1e6
    }
}

/// Without the vendor's prefix, and with hyphens between all its parts.
fn plain(model: &str) -> String {
    let name = model.rsplit('/').next().unwrap_or(model);
    name.to_lowercase().replace(['.', '@'], "-")
}

/// The plain name, without the date, number or word at its end that only picks a snapshot.
fn undated(model: &str) -> String {
    let is_snapshot = |part: &&str| {
        let is_number = part.len() >= 2 && part.bytes().all(|byte| byte.is_ascii_digit());
        is_number || ["latest", "preview"].contains(part)
    };
    let name = plain(model);
    let parts = Vec::from_iter(name.split('-'));
    let snapshot = parts.iter().copied().rev().take_while(is_snapshot).count();
    match parts.split_at(parts.len() - snapshot) {
        // Two digits alone are a version, as in `gpt-5.10`.
        (_, [version]) if version.len() == 2 => name,
        (stem, _) => stem.join("-"),
    }
}

#[test]
fn a_model_is_known_by_any_of_its_ids_and_not_by_a_relatives() {
    let local = Endpoint {
        api_base: Some("http://127.0.0.1:1/v1".to_owned()),
        ..Endpoint::default()
    };
    let price = |model| Price::listed(model, &local);
    for (id, listed) in [
        ("anthropic/claude-opus-4.6", "claude-opus-4-6"),
        ("claude-haiku-4-5-20251001", "claude-haiku-4-5"),
        ("claude-sonnet-4-5@20250929", "claude-sonnet-4-5"),
        ("claude-3.7-sonnet", "claude-3-7-sonnet-latest"),
        ("GPT-5-mini-2025-08-07", "gpt-5-mini"),
        ("models/gemini-2.0-flash-001", "gemini-2.0-flash"),
        (
            "gemini-2.5-flash-lite-preview-09-2025",
            "gemini-2.5-flash-lite",
        ),
    ] {
        assert!(price(id).is_some() && price(id) == price(listed), "{id}");
    }
    assert_ne!(price("gpt-4o-2024-05-13"), price("gpt-4o"));
    for unknown in [
        "gpt-5-ultra",
        "gpt-5.10",
        "claude-opus-5-9",
        "gpt-oss-20b",
        "20260205",
        "",
    ] {
        assert_eq!(price(unknown), None, "{unknown}");
    }
    let open = "openai/gpt-oss-20b";
    assert!(price(open).is_none() && Price::listed(open, &Endpoint::default()).is_some());
}
