//! Values for unit tests.

use evolve_problem::reward::Counts;
use evolve_runner::{Case, Matrix};

use super::attempt::{Change, Choices, Entry, Id, Outcome, Verdict};

/// A valid attempt on island 0.
pub fn entry(id: Id, ones: usize) -> Entry {
    let case = Case::new(1, 1, 2, 2).unwrap();
    let mut counts = Counts::of(case, &Matrix::zeros(case), &Matrix::zeros(case));
    (counts.ones, counts.prospect_ones) = (ones, ones);
    Entry {
        choices: Choices {
            id,
            phase: 1,
            ..Choices::seed()
        },
        verdict: Verdict {
            counts: Some(counts),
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
