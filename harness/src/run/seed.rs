//! A run's first attempts.

use std::sync::Arc;

use evolve_runner::{Block, helpers_of};
use evolve_support::error::{Result, refuse};
use evolve_support::tasks;

use super::judge::{Judge, Trials};
use super::workers::Workers;
use super::{brief, inputs};
use crate::mutate::call_log::CallLog;
use crate::mutate::model::Prompter;
use crate::store::attempt::{Attempt, Change, Choices, Entry, Id, Outcome};
use crate::store::call::Prompt;
use crate::store::history::History;
use crate::store::settings::Settings;

/// Builds and runs the starting blocks, as attempts 0, 1 and so on.
pub(super) async fn seed_attempts(
    settings: &Settings,
    starts: &[String],
    workers: &Workers,
    judge: &Judge,
) -> Result<Vec<Attempt>> {
    let (mut seeds, mut most) = (Vec::new(), 0);
    for (id, start) in (0..).zip(starts) {
        let mut seed = seed_attempt(id, settings, start, workers, judge).await?;
        seed.entry.score = seed.entry.verdict.score(settings.case, most);
        most = most.max(seed.entry.valid_ones().unwrap_or(0));
        seeds.push(seed);
    }
    Ok(seeds)
}

async fn seed_attempt(
    id: Id,
    settings: &Settings,
    start: &str,
    workers: &Workers,
    judge: &Judge,
) -> Result<Attempt> {
    let (case, evaluator) = (settings.case, &workers.evaluator);
    let (evaluation, imported) = match (Block::parse(start), Trials::of(settings, evaluator)) {
        (Err(fault), _) => (evaluator.failed(start, fault), false),
        (Ok(block), Some(trials)) => {
            let judged = judge.evaluate(trials, id, block, None);
            (
                tasks::unless_interrupted(&evaluator.interrupt, judged).await?,
                false,
            )
        }
        (Ok(block), None) => {
            let (inputs, imported) = inputs::of_seed(&block, case, workers, settings.seed);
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
            "the starting block{} failed ({}):\n{}",
            if id == 0 {
                String::new()
            } else {
                format!(" in place {}", id + 1)
            },
            evaluation.verdict.outcome,
            evaluation.details.message
        );
    }
    let entry = Entry {
        choices: Choices {
            id,
            island: id as usize,
            ..Choices::seed()
        },
        score: None,
        lessons: String::new(),
        recipe: None,
        has_helpers: !helpers_of(start).is_empty(),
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
    starts: &[String],
    workers: &Workers,
) -> Result<Prompt> {
    let seeds = seed_attempts(settings, starts, workers, &Judge::default()).await?;
    let entries = Vec::from_iter(seeds.iter().map(|seed| seed.entry.clone()));
    let history = History::of(&entries, &[], settings);
    let choices = Choices {
        mutator: String::new(),
        ..brief::choose(seeds.len() as Id, 1, settings, &history)
    };
    let brief = brief::gather(choices, settings, &history, CallLog::detached(), |id| {
        Ok(seeds[id as usize].clone())
    })?;
    Prompter::new(settings)?.mutation(&brief, Change::Rewrite, settings.prompting.max_tokens)
}
