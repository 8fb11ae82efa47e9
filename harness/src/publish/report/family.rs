//! The report of a family's run.

use evolve_support::error::Result;
use serde::Serialize;

use crate::publish::html;
use crate::store::attempt::{CaseResult, HeldOut, Id, Outcome};
use crate::store::contest::{Contest, Decision};
use crate::store::family::Family;
use crate::store::reader::RunReader;

/// The page holds the code and cases of each attempt that became the best, and of this many of the latest.
const LATEST_IN_FULL: usize = 40;

#[derive(Serialize)]
struct FamilyPage<'a> {
    family: String,
    sizes: Vec<(usize, usize)>,
    seconds: f64,
    seed: u64,
    spent: Option<String>,
    best: Option<Id>,
    held_out: Option<HeldOut>,
    verdict: Option<&'static str>,
    attempts: Vec<ShownAttempt<'a>>,
}

#[derive(Serialize)]
struct ShownAttempt<'a> {
    id: Id,
    author: String,
    outcome: Outcome,
    idea: &'a str,
    result: String,
    contest: Option<Contest>,
    score: Option<f64>,
    message: String,
    block: String,
    cases: Vec<CaseResult>,
}

pub fn page(run: &RunReader, family: &Family) -> Result<String> {
    let mut attempts = Vec::new();
    for (age, entry) in run.entries.iter().rev().enumerate() {
        let contest = entry.verdict.contest;
        let was_best = contest.is_some_and(|contest| contest.decision == Decision::Best);
        let details = match was_best || age < LATEST_IN_FULL {
            true => run.store.attempt(entry.id())?.details,
            false => Default::default(),
        };
        attempts.push(ShownAttempt {
            id: entry.id(),
            author: entry.author(),
            outcome: entry.verdict.outcome,
            idea: &entry.idea,
            result: entry.result(),
            contest,
            score: entry.score,
            message: details.message,
            block: details.block,
            cases: details.cases,
        });
    }
    attempts.reverse();
    let (held_out, spending) = (run.history.held_out(&run.store)?, run.history.spending());
    let page = FamilyPage {
        family: family.to_string(),
        sizes: family.sizes.iter().copied().collect(),
        seconds: family.each.as_secs_f64(),
        seed: run.settings.seed,
        spent: (spending.calls > 0).then(|| spending.to_string()),
        best: run.history.best.as_ref().map(|best| best.id()),
        verdict: held_out.as_ref().map(|held_out| held_out.score.in_words()),
        held_out,
        attempts,
    };
    Ok(html::render("A family of cases", "family", &page))
}
