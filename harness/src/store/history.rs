//! Everything that follows from a run's log. Resuming is replaying the log into a new `History`.

use std::collections::{BTreeMap, BTreeSet};

use evolve_support::error::Result;
use serde::Serialize;

use super::attempt::{Attempt, Change, Choices, Entry, HeldOut, Id, Outcome};
use super::call::{Bill, CallStatus};
use super::database::Store;
use super::memory::Memory;
use super::population::Population;
use super::settings::Settings;
use super::spending::Spending;

#[derive(Debug, Default)]
pub struct History {
    pub population: Population,
    pub memory: Memory,
    /// The attempts that the schedule counts: not the seeds, nor those of `--assist`.
    pub iterations: u64,
    /// The first attempt to reach the most ones; in a family's run, the last to win its contest.
    pub best: Option<Entry>,
    /// The best that later attempts are told of: in an independent run, the best seed.
    pub best_known: Option<Id>,

    /// The phases that improved on the best.
    pub raised_in: BTreeSet<usize>,
    /// The steps of all its blocks.
    pub steps: u64,
    pub elapsed_ms: u64,
    /// Time spent building and running.
    pub busy_ms: u64,
    /// Whether any attempt may owe something to an imported matrix.
    pub imported: bool,

    /// By mutator and phase.
    pub tallies: BTreeMap<(String, usize), Tally>,
    /// Iterations that have a paid reply and no attempt yet.
    pub unbuilt: BTreeMap<Id, Choices>,
    /// Iterations finish out of order: all below `first_gap` are recorded, and so are these.
    beyond_gap: BTreeSet<Id>,
    first_gap: Id,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Tally {
    pub outcomes: BTreeMap<Outcome, u64>,
    /// Attempts that improved on the best.
    pub improvements: u64,
    pub spending: Spending,
}

impl History {
    pub fn of(entries: &[Entry], bills: &[Bill], settings: &Settings) -> History {
        let mut history = History::default();
        for entry in entries {
            history.add(entry, settings);
        }
        bills.iter().for_each(|bill| history.pay(bill));
        history
    }

    /// Takes in an attempt, and says whether it improved on the best.
    pub fn add(&mut self, entry: &Entry, settings: &Settings) -> bool {
        let Choices { id, phase, .. } = entry.choices;
        let raised = entry.improves_on(self.best_ones());
        self.steps = self.steps.saturating_add(entry.verdict.steps);
        if raised {
            self.best = Some(entry.clone());
            self.raised_in.insert(phase);
        }
        self.iterations += u64::from(entry.change != Change::Seed && !entry.choices.assists);
        self.elapsed_ms = self.elapsed_ms.max(entry.elapsed_ms);
        self.busy_ms += entry.verdict.build_ms + entry.verdict.run_ms;
        self.imported |= entry.imported;
        self.unbuilt.remove(&id);
        self.beyond_gap.insert(id);
        while self.beyond_gap.remove(&self.first_gap) {
            self.first_gap += 1;
        }
        let tally = self.tally(&entry.choices);
        *tally.outcomes.entry(entry.verdict.outcome).or_default() += 1;
        tally.improvements += u64::from(raised);
        if settings.independent && entry.change != Change::Seed {
            return raised;
        }
        self.best_known = self.best.as_ref().map(Entry::id);
        self.memory.add(entry);
        let current = settings
            .schedule
            .phase(settings.schedule.phase_of(self.iterations + 1));
        self.population.add(entry, current, settings.selection);
        raised
    }

    pub fn pay(&mut self, bill: &Bill) {
        self.tally(&bill.choices).spending += Spending::of(bill);
        if bill.status == CallStatus::Answered && !self.has(bill.choices.id) {
            self.unbuilt.insert(bill.choices.id, bill.choices.clone());
        }
    }

    fn tally(&mut self, choices: &Choices) -> &mut Tally {
        self.tallies
            .entry((choices.mutator.clone(), choices.phase))
            .or_default()
    }

    /// The first attempt to reach the most ones, read back and checked again.
    pub fn best_attempt(&self, store: &Store) -> Result<Option<Attempt>> {
        let best = self.best.as_ref();
        best.map(|best| store.checked_attempt(best.id()))
            .transpose()
    }

    /// How a family's best block did on the held-out cases, if it has been tried there.
    pub fn held_out(&self, store: &Store) -> Result<Option<HeldOut>> {
        let best = self.best.as_ref().map(Entry::id);
        Ok(store
            .held_out()?
            .filter(|held_out| Some(held_out.best) == best))
    }

    /// The most ones in a valid construction.
    pub fn best_ones(&self) -> Option<usize> {
        self.best.as_ref().and_then(Entry::valid_ones)
    }

    fn has(&self, id: Id) -> bool {
        id < self.first_gap || self.beyond_gap.contains(&id)
    }

    /// The iterations that have no attempt, in order and without end.
    pub fn missing(&self) -> impl Iterator<Item = Id> {
        (self.first_gap..).filter(|&id| !self.has(id))
    }

    pub fn spending(&self) -> Spending {
        self.tallies.values().map(|tally| tally.spending).sum()
    }
}

impl Tally {
    pub fn attempts(&self) -> u64 {
        self.outcomes.values().sum()
    }
}
