//! Everything that follows from a run's log. Resuming is replaying the log into a new `History`.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::AddAssign;

use serde::Serialize;

use crate::attempt::{Bill, CallStatus, Entry, Id, Outcome, Ticket};
use crate::population::Population;
use crate::settings::Settings;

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
    /// The phases in which the record rose.
    pub raised_in: BTreeSet<usize>,
    pub steps_since_record: u64,
    pub elapsed_ms: u64,
    /// Time spent building and running.
    pub busy_ms: u64,
    /// Whether any attempt may owe something to an imported matrix.
    pub imported: bool,
    pub recent: VecDeque<Entry>,
    /// By mutator and phase.
    pub tallies: BTreeMap<(String, usize), Tally>,
    /// Iterations that have a paid reply and no attempt yet.
    pub unbuilt: BTreeMap<Id, Ticket>,
    /// Iterations finish out of order: all below `first_gap` are recorded, and so are these.
    beyond_gap: BTreeSet<Id>,
    first_gap: Id,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Tally {
    pub outcomes: BTreeMap<Outcome, u64>,
    /// Attempts that raised the record.
    pub records: u64,
    pub spending: Spending,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Spending {
    pub calls: u64,
    pub input_tokens: u64,
    pub output_tokens: u64,
    /// The cost of the calls whose price is known.
    pub known_usd: f64,
    pub unpriced_calls: u64,
    pub unanswered_calls: u64,
    /// Counted against the budget for calls whose cost we never heard.
    pub held_usd: f64,
    #[serde(skip)]
    pub dearest_usd: f64,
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

    /// Takes in an attempt, and says whether it raised the record.
    pub fn add(&mut self, entry: &Entry, settings: &Settings) -> bool {
        let Ticket { id, phase, .. } = entry.ticket;
        let (ones, record) = (entry.valid_ones(), self.record());
        let raised = ones > record;
        self.steps_since_record = self.steps_since_record.saturating_add(entry.verdict.steps);
        if raised {
            self.best = Some(entry.clone());
            self.raised_in.insert(phase);
            self.steps_since_record = 0;
        }
        // A tie that leans on an import must not taint a record that does not.
        let clean = !entry.imported || self.best.as_ref().is_some_and(|best| best.imported);
        if ones.is_some() && ones >= record && clean {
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
        let tally = self.tally(&entry.ticket);
        *tally.outcomes.entry(entry.verdict.outcome).or_default() += 1;
        tally.records += u64::from(raised);
        let current = settings
            .schedule
            .phase(settings.schedule.phase_of(self.first_gap));
        self.population.add(entry, current, settings.selection);
        raised
    }

    pub fn pay(&mut self, bill: &Bill) {
        self.tally(&bill.ticket).spending += Spending::of(bill);
        if bill.status == CallStatus::Answered && !self.has(bill.ticket.id) {
            self.unbuilt.insert(bill.ticket.id, bill.ticket.clone());
        }
    }

    fn tally(&mut self, ticket: &Ticket) -> &mut Tally {
        self.tallies
            .entry((ticket.mutator.clone(), ticket.phase))
            .or_default()
    }

    /// The most ones in a valid construction.
    pub fn record(&self) -> Option<usize> {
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

impl Spending {
    pub fn of(bill: &Bill) -> Spending {
        let unanswered = bill.status == CallStatus::Unanswered;
        Spending {
            calls: 1,
            input_tokens: bill.input_tokens.unwrap_or(0),
            output_tokens: bill.output_tokens.unwrap_or(0),
            known_usd: bill.cost_usd.unwrap_or(0.0),
            unpriced_calls: u64::from(bill.cost_usd.is_none() && !unanswered),
            unanswered_calls: u64::from(unanswered),
            held_usd: bill.held_usd,
            dearest_usd: bill.cost_usd.unwrap_or(0.0),
        }
    }

    /// The total, unless part of it is unknown.
    pub fn cost_usd(&self) -> Option<f64> {
        (self.unpriced_calls == 0).then_some(self.known_usd)
    }

    /// What counts against a budget.
    pub fn committed_usd(&self) -> f64 {
        self.known_usd + self.held_usd
    }
}

impl AddAssign for Spending {
    fn add_assign(&mut self, other: Spending) {
        self.calls += other.calls;
        self.input_tokens += other.input_tokens;
        self.output_tokens += other.output_tokens;
        self.known_usd += other.known_usd;
        self.unpriced_calls += other.unpriced_calls;
        self.unanswered_calls += other.unanswered_calls;
        self.held_usd += other.held_usd;
        self.dearest_usd = self.dearest_usd.max(other.dearest_usd);
    }
}

impl std::iter::Sum for Spending {
    fn sum<I: Iterator<Item = Spending>>(parts: I) -> Spending {
        let mut total = Spending::default();
        parts.for_each(|part| total += part);
        total
    }
}

/// An unknown price reads as unknown, never as zero.
impl std::fmt::Display for Spending {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let dollars = self.known_usd;
        let digits = if dollars > 0.0 && dollars < 0.1 { 4 } else { 2 };
        f.pad(&match self.unpriced_calls {
            0 => format!("${dollars:.digits$}"),
            _ if dollars == 0.0 => "unknown".to_owned(),
            calls => format!("${dollars:.digits$} and {calls} calls of unknown price"),
        })
    }
}
