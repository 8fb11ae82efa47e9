//! Choosing an iteration's parents and mutator, and gathering what the mutator is told.

use std::sync::Arc;

use evolve_runner::Case;

use crate::mutate::call_log::CallLog;
use crate::mutate::choice;
use crate::mutate::mutator::{Brief, Neighbours};
use crate::store::attempt::{Attempt, Choices};
use crate::store::history::History;
use crate::store::settings::Settings;
use crate::support::error::Result;
use crate::support::random;

/// The choices for an iteration: drawn afresh, or those of a reply that is already paid for.
pub(crate) fn choose(id: u64, settings: &Settings, history: &History) -> Choices {
    if let Some(paid) = history.unbuilt.get(&id) {
        return paid.clone();
    }
    let Case { m, n, .. } = settings.case;
    let mut rng = random::stream(&[settings.seed, id, m as u64, n as u64]);
    let number = settings.schedule.phase_of(id);
    let phase = settings.schedule.phase(number);
    let island = id as usize % phase.islands;
    Choices {
        id,
        parent: history.population.parent(island, phase, &mut rng),
        mate: history.population.archived(phase, &mut rng),
        best_known: history.latest_best,
        phase: number,
        island,
        mutator: choice::draw(&phase.models, settings.choice, history, &mut rng),
    }
}

/// Gathers what an iteration's mutator is told. `load` reads an attempt.
pub(crate) fn gather(
    choices: Choices,
    settings: &Arc<Settings>,
    history: &History,
    call_log: CallLog,
    load: impl Fn(u64) -> Result<Attempt>,
) -> Result<Brief> {
    let parent = choices.parent.unwrap_or(0);
    let mut rng = random::stream(&[settings.seed, choices.id]);
    let examples =
        history
            .population
            .examples(parent, settings.schedule.phase(choices.phase), &mut rng);
    Ok(Brief {
        settings: settings.clone(),
        parent: load(parent)?,
        mate: load(choices.mate.unwrap_or(parent))?,
        examples: examples.into_iter().map(&load).collect::<Result<_>>()?,
        best: choices.best_known.map(&load).transpose()?,
        recent: history.recent.iter().cloned().collect(),
        steps_since_improvement: history.steps_since_improvement,
        neighbours: if settings.records.is_some() {
            Neighbours::Known
        } else {
            Neighbours::None
        },
        call_log,
        choices,
    })
}
