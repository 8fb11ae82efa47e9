//! Choosing an iteration's parents and mutator, and gathering what the mutator is told.

use std::sync::Arc;

use evolve_runner::{Case, Kept};
use evolve_support::error::Result;
use evolve_support::random;

use crate::mutate::call_log::CallLog;
use crate::mutate::choice;
use crate::mutate::mutator::{Brief, Neighbours};
use crate::store::attempt::{Attempt, BUILTIN, Choices, Entry, Id};
use crate::store::history::History;
use crate::store::settings::{Selection, Settings};

/// The choices for attempt `id`, which is this iteration of the schedule: drawn afresh, or those
/// of a reply that is already paid for.
pub fn choose(id: Id, iteration: u64, settings: &Settings, history: &History) -> Choices {
    if let Some(paid) = history.unbuilt.get(&id) {
        return paid.clone();
    }
    let Case { m, n, .. } = settings.case;
    let mut rng = random::stream(&[settings.seed, id, m as u64, n as u64]);
    let number = settings.schedule.phase_of(iteration);
    let phase = settings.schedule.phase(number);
    let island = id as usize % phase.islands;
    let choices = Choices {
        id,
        parent: history
            .population
            .parent(island, phase, settings.selection, &mut rng),
        mate: history.population.archived(phase, &mut rng),
        best_known: history.best_known,
        phase: number,
        island,
        mutator: choice::draw(&phase.models, settings.choice, history, &mut rng),
        assists: false,
    };
    let (parent, mate) = match settings.selection {
        _ if settings.independent || settings.family.is_some() => {
            (history.best_known, history.best_known)
        }
        Selection::Rank if choices.mutator != BUILTIN => {
            let leader = history.population.leader(&mut rng);
            let mates = [choices.mate, choices.parent].into_iter();
            (leader, mates.flatten().find(|&mate| Some(mate) != leader))
        }
        _ => (choices.parent, choices.mate),
    };
    Choices {
        parent,
        mate,
        ..choices
    }
}

/// The choices for an attempt that assists the models. Every other one goes on from their latest find.
pub fn choose_assist(id: Id, settings: &Settings, history: &History) -> Choices {
    let choices = choose(id, history.iterations + 1, settings, history);
    let latest = history
        .memory
        .recent
        .iter()
        .find(|entry| entry.own_ones().is_some());
    Choices {
        parent: latest
            .filter(|_| id.is_multiple_of(2))
            .map(Entry::id)
            .or(choices.parent),
        mutator: BUILTIN.to_owned(),
        assists: true,
        ..choices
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
    let mut rng = random::stream(&[
        settings.seed,
        if settings.independent { 0 } else { choices.id },
    ]);
    let examples =
        history
            .population
            .examples(parent, settings.schedule.phase(choices.phase), &mut rng);
    let (memory, parent) = (&history.memory, load(parent)?);
    let mate = load(choices.mate.unwrap_or(parent.id()))?;
    // The built-in mutator reads no more than its parents' code does.
    let is_builtin = choices.mutator == BUILTIN;
    let reads_kept = [&parent, &mate]
        .iter()
        .any(|attempt| attempt.block().contains("kept"));
    let (mut kept, mut helper_sources) = ((Vec::new(), false), Vec::new());
    if settings.has_memory() && (!is_builtin || reads_kept) {
        for at in &memory.kept {
            let Attempt { entry, details } = load(at.attempt)?;
            let gave = if at.summary.is_source {
                at.summary.worth
            } else {
                0
            };
            kept.0.extend(details.kept.get(at.index).map(|matrix| Kept {
                matrix: matrix.clone(),
                gave,
            }));
            kept.1 |= entry.imported;
        }
    }
    if settings.has_memory() && !is_builtin {
        helper_sources.push(parent.block().to_owned());
        helper_sources.push(mate.block().to_owned());
        for id in memory.with_helpers() {
            helper_sources.push(load(id)?.details.block);
        }
    }
    let shown = |ids: Vec<Id>| {
        ids.into_iter()
            .filter(|_| !is_builtin)
            .map(&load)
            .collect::<Result<Vec<_>>>()
    };
    Ok(Brief {
        settings: settings.clone(),
        parent,
        mate,
        examples: shown(examples)?,
        best: choices.best_known.map(&load).transpose()?,
        latest: shown(memory.recent.front().map(Entry::id).into_iter().collect())?.pop(),
        memory: memory.clone(),
        kept,
        helper_sources,
        steps: history.steps,
        neighbours: if settings.records.is_some() {
            Neighbours::Known
        } else {
            Neighbours::None
        },
        call_log,
        choices,
    })
}
