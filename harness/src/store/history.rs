//! Everything that follows from a run's log. Resuming is replaying the log into a new `History`.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::Serialize;

use super::attempt::{Attempt, Choices, Entry, Id, Outcome};
use super::call::{Bill, CallStatus};
use super::database::Store;
use super::population::Population;
use super::settings::Settings;
use super::spending::Spending;
use crate::support::error::Result;

/// How many recent ideas a prompt can list.
const IDEAS: usize = 8;

#[derive(Debug, Default)]
pub struct History {
    pub population: Population,
    /// Attempts after the seed.
    pub iterations: u64,
    /// The first attempt to reach the most ones.
    pub best: Option<Entry>,
    /// The latest attempt to equal it.
    pub latest_best: Option<Id>,
    /// The phases that improved on the best.
    pub raised_in: BTreeSet<usize>,
    pub steps_since_improvement: u64,
    pub elapsed_ms: u64,
    /// Time spent building and running.
    pub busy_ms: u64,
    /// Whether any attempt may owe something to an imported matrix.
    pub imported: bool,
    pub recent: VecDeque<Entry>,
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
        let (ones, most) = (entry.valid_ones(), self.best_ones());
        let raised = ones > most;
        self.steps_since_improvement = self
            .steps_since_improvement
            .saturating_add(entry.verdict.steps);
        if raised {
            self.best = Some(entry.clone());
            self.raised_in.insert(phase);
            self.steps_since_improvement = 0;
        }
        // If the best owes nothing to an import, a tie that does must not replace it.
        let clean = !entry.imported || self.best.as_ref().is_some_and(|best| best.imported);
        if ones.is_some() && ones >= most && clean {
            self.latest_best = Some(id);
        }
        self.iterations += u64::from(id > 0);
        self.elapsed_ms = self.elapsed_ms.max(entry.elapsed_ms);
        self.busy_ms += entry.verdict.build_ms + entry.verdict.run_ms;
        self.imported |= entry.imported;
        self.unbuilt.remove(&id);
        self.beyond_gap.insert(id);
        while self.beyond_gap.remove(&self.first_gap) {
            self.first_gap += 1;
        }
        if !entry.idea.is_empty() {
            self.recent.truncate(IDEAS - 1);
            self.recent.push_front(entry.clone());
        }
        let tally = self.tally(&entry.choices);
        *tally.outcomes.entry(entry.verdict.outcome).or_default() += 1;
        tally.improvements += u64::from(raised);
        let current = settings
            .schedule
            .phase(settings.schedule.phase_of(self.first_gap));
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
