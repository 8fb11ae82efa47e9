//! Naming an attempt, and listing attempts, for the commands that do.

use std::path::PathBuf;

use evolve_support::text::{self, or_dash};
use serde::Serialize;

use super::{family, terminal};
use crate::store::attempt::{Change, Entry, Id, Outcome};
use crate::store::contest::Contest;
use crate::store::settings::Settings;
use crate::store::spending::Spending;

#[derive(clap::Args)]
pub struct AttemptArgs {
    /// The run's folder, or a cell of a sweep
    pub run: PathBuf,
    /// The attempt [default: the best]
    pub id: Option<Id>,
}

/// An attempt in JSON output. It is kept apart from the store's format, so that either can grow.
#[derive(Serialize)]
pub struct Listed<'a> {
    id: Id,
    parent: Option<Id>,
    second_parent: Option<Id>,
    phase: usize,
    island: usize,
    mutator: &'a str,
    change: Change,
    outcome: Outcome,
    ones: Option<usize>,
    /// Leaving out what it only copied.
    own_ones: Option<usize>,
    violations: Option<u64>,
    score: Option<f64>,
    contest: Option<Contest>,
    assists: bool,
    repairs: u32,
    imported: bool,
    build_ms: u64,
    run_ms: u64,
    elapsed_ms: u64,
    steps: u64,
    calls: u64,
    input_tokens: u64,
    output_tokens: u64,
    cost_usd: Option<f64>,
    idea: &'a str,
}

impl<'a> Listed<'a> {
    pub fn of(entry: &'a Entry, spending: Spending) -> Listed<'a> {
        let (choices, verdict) = (&entry.choices, &entry.verdict);
        Listed {
            id: choices.id,
            parent: choices.parent,
            second_parent: choices.mate,
            phase: choices.phase,
            island: choices.island,
            mutator: &choices.mutator,
            change: entry.change,
            outcome: verdict.outcome,
            ones: entry.ones(),
            own_ones: entry.own_ones(),
            assists: choices.assists,
            violations: verdict.counts.map(|counts| counts.violations),
            score: entry.score,
            contest: verdict.contest,
            repairs: entry.repairs,
            imported: entry.imported,
            build_ms: verdict.build_ms,
            run_ms: verdict.run_ms,
            elapsed_ms: entry.elapsed_ms,
            steps: verdict.steps,
            calls: spending.calls,
            input_tokens: spending.input_tokens,
            output_tokens: spending.output_tokens,
            cost_usd: spending.cost_usd(),
            idea: &entry.idea,
        }
    }
}

pub fn tabulate<'a>(settings: &Settings, entries: impl Iterator<Item = &'a Entry>) -> String {
    if settings.family.is_some() {
        return family::tabulate_attempts(entries);
    }
    let row = |entry: &Entry| {
        vec![
            entry.id().to_string(),
            or_dash(entry.choices.parent),
            entry.choices.phase.to_string(),
            entry.choices.mutator.clone(),
            entry.verdict.outcome.to_string(),
            or_dash(entry.ones()),
            or_dash(entry.own_ones()),
            or_dash(entry.score.map(|score| format!("{score:.2}"))),
            entry.verdict.run_ms.to_string(),
            format!(
                "{}{}",
                if entry.imported {
                    "(on an import) "
                } else {
                    ""
                },
                text::shortened(&entry.idea, 60)
            ),
        ]
    };
    let headings = [
        ">id", ">parent", ">phase", "mutator", "outcome", ">ones", ">own", ">score", ">ms", "idea",
    ];
    terminal::columns(&headings, &entries.map(row).collect::<Vec<_>>())
}
