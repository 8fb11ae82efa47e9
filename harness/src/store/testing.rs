//! Values for unit tests.

use super::attempt::{Change, Choices, Entry, Id, Outcome, Verdict};
use crate::problem::reward::Counts;

/// A valid attempt on island 0.
pub fn entry(id: Id, ones: usize) -> Entry {
    Entry {
        choices: Choices {
            id,
            phase: 1,
            ..Choices::seed()
        },
        verdict: Verdict {
            counts: Some(Counts {
                ones,
                violations: 0,
                prospect_ones: ones,
                prospect_violations: 0,
            }),
            ..Verdict::unbuilt(Outcome::Valid)
        },
        change: Change::Rewrite,
        idea: String::new(),
        repairs: 0,
        imported: false,
        score: Some(ones as f64),
        elapsed_ms: 0,
        lessons: String::new(),
        recipe: None,
        has_helpers: false,
    }
}
