//! A run's first attempt.

use std::sync::Arc;

use evolve_runner::Block;

use super::workers::Workers;
use super::{brief, iteration};
use crate::mutate::call_log::CallLog;
use crate::mutate::model::Prompter;
use crate::store::attempt::{Attempt, Change, Choices, Entry, Outcome};
use crate::store::call::Prompt;
use crate::store::history::History;
use crate::store::settings::Settings;
use crate::support::error::{Result, refuse};
use crate::support::tasks;

/// Builds and runs a starting block, as attempt 0.
pub(crate) async fn seed_attempt(
    settings: &Settings,
    start: &str,
    workers: &Workers,
) -> Result<Attempt> {
    let (case, evaluator) = (settings.case, &workers.evaluator);
    let (evaluation, imported) = match Block::parse(start) {
        Err(fault) => (evaluator.failed(start, fault), false),
        Ok(block) => {
            let (inputs, imported) = iteration::freeze(&block, case, None, workers, settings.seed);
            // A long search as the start must not overrun the whole run's time.
            let timeout = settings.timeout.min(
                settings
                    .time
                    .unwrap_or(settings.timeout)
                    .max(std::time::Duration::from_secs(1)),
            );
            let evaluate = evaluator.evaluate(case, block, inputs, timeout);
            (
                tasks::unless_interrupted(&evaluator.interrupt, evaluate).await?,
                imported,
            )
        }
    };
    if !matches!(
        evaluation.verdict.outcome,
        Outcome::Valid | Outcome::Invalid
    ) {
        refuse!(
            "the starting block failed ({}):\n{}",
            evaluation.verdict.outcome,
            evaluation.details.message
        );
    }
    let entry = Entry {
        choices: Choices::seed(),
        score: evaluation
            .verdict
            .counts
            .map(|counts| counts.score(case, 0)),
        elapsed_ms: evaluation.verdict.build_ms + evaluation.verdict.run_ms,
        verdict: evaluation.verdict,
        change: Change::Seed,
        idea: String::new(),
        repairs: 0,
        imported,
    };
    Ok(Attempt {
        entry,
        details: evaluation.details,
    })
}

/// The first prompt that a run with these settings would send.
pub async fn first_prompt(
    settings: &Arc<Settings>,
    start: &str,
    workers: &Workers,
) -> Result<Prompt> {
    let seed = seed_attempt(settings, start, workers).await?;
    let history = History::of(std::slice::from_ref(&seed.entry), &[], settings);
    let choices = brief::choose(1, settings, &history);
    let brief = brief::gather(choices, settings, &history, CallLog::detached(), |_| {
        Ok(seed.clone())
    })?;
    Prompter::new(settings)?.mutation(&brief, Change::Rewrite, settings.prompting.max_tokens)
}
