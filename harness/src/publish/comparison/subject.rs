//! What a run works on, and how its progress is measured. A comparison knows nothing else of it.

use evolve_support::error::{Result, refuse};
use serde::Serialize;

use crate::store::reader::RunReader;
use crate::store::settings::Settings;

/// Runs can be compared only if their subjects are equal.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Subject {
    pub name: String,
    /// What a result counts. More is better.
    pub measure: &'static str,
}

impl Subject {
    pub fn of(settings: &Settings) -> Subject {
        match &settings.family {
            None => Subject {
                name: settings.case.to_string(),
                measure: "ones",
            },
            Some(family) => Subject {
                name: format!("{family} at {:?} each", family.each),
                measure: "points per 100 held-out cases",
            },
        }
    }
}

/// A run's best result after each of its attempts, in the order recorded.
pub fn results_of(run: &RunReader) -> Result<Vec<f64>> {
    // Reading the best attempt checks its matrix again.
    run.best()?;
    if run.settings.family.is_some() {
        return held_out_results(run);
    }
    let best_so_far = run.entries.iter().scan(0, |best, entry| {
        *best = entry.valid_ones().unwrap_or(0).max(*best);
        Some(*best as f64)
    });
    Ok(best_so_far.collect())
}

/// Only the last is measured. Each earlier best gets its share of that, by the margins of the contests.
fn held_out_results(run: &RunReader) -> Result<Vec<f64>> {
    let Some(held_out) = run.history.held_out(&run.store)? else {
        refuse!(
            "a family's run has not been tried on its held-out cases; `evolve resume` does that"
        );
    };
    let margins = run.entries.iter().map(|entry| {
        let contest = entry.verdict.contest.filter(|_| entry.improves_on(None));
        contest.map_or(0.0, |contest| contest.score.mean())
    });
    let scale = 100.0 * held_out.score.mean() / margins.clone().sum::<f64>().max(f64::EPSILON);
    let so_far = margins.scan(0.0, |sum, margin| {
        *sum += margin;
        Some((*sum * scale).round())
    });
    Ok(so_far.collect())
}
