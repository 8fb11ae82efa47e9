//! What a run works on, and how its progress is measured. A comparison knows nothing else of it.

use serde::Serialize;

use crate::store::reader::RunReader;
use crate::store::settings::Settings;
use crate::support::error::Result;

/// Runs can be compared only if their subjects are equal.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Subject {
    pub name: String,
    /// What a result counts. More is better.
    pub measure: &'static str,
}

impl Subject {
    pub fn of(settings: &Settings) -> Subject {
        Subject {
            name: settings.case.to_string(),
            measure: "ones",
        }
    }
}

/// A run's best result after each of its attempts, in the order recorded.
pub fn results_of(run: &RunReader) -> Result<Vec<f64>> {
    // Reading the best attempt checks its matrix again.
    run.best()?;
    let best_so_far = run.entries.iter().scan(0, |best, entry| {
        *best = entry.valid_ones().unwrap_or(0).max(*best);
        Some(*best as f64)
    });
    Ok(best_so_far.collect())
}
