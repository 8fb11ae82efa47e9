//! A run: its folder, its log, and what follows from them. One `Run` is the only writer.

mod evolution;
mod folder;
mod iteration;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use evolve_runner::{Block, Case};
use serde::{Deserialize, Serialize};

use crate::attempt::{Attempt, Change, Entry, Outcome, Ticket};
use crate::error::{Result, refuse};
use crate::files::{self, Lock};
use crate::history::History;
use crate::llm::{Event, Journal};
use crate::mutator::{self, Brief, Mutators, Neighbours};
use crate::random;
use crate::records::Records;
use crate::settings::Settings;
use crate::store::{self, Store};
use crate::workshop::{Notifier, Workshop};
pub(crate) use evolution::Stint;
pub(crate) use folder::{BEST_MATRIX, BEST_TRANSPOSED};
pub(crate) use iteration::Loan;
use iteration::{Iteration, Seen};

/// What an interrupted start leaves in a folder.
pub(crate) const LEFTOVERS: &[&str] = &[Lock::FILE, store::UNFINISHED];

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// Its best matrix is optimal.
    UpperBound,
    /// It reached the target.
    Target,
    /// Its last phase ended.
    Schedule,
    /// It made all its iterations.
    Iterations,
    /// Its time was up.
    Time,
    /// Another call could have exceeded the budget.
    Budget,
    /// The user stopped it.
    Interrupted,
    /// A model could not be used.
    ModelUnavailable,
}

/// How a sitting of a run ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct End {
    pub stop: Stop,
    /// The provider's own words, when a model was unavailable.
    pub reason: Option<String>,
}

impl From<Stop> for End {
    fn from(stop: Stop) -> End {
        End { stop, reason: None }
    }
}

/// Those who do a run's work. The cells of a sweep share one crew, and so its cores and budget.
#[derive(Clone)]
pub(crate) struct Crew {
    pub workshop: Workshop,
    pub mutators: Mutators,
    pub records: Option<Arc<Records>>,
}

impl Crew {
    pub fn new(
        workshop: Workshop,
        mutators: Mutators,
        settings: &Settings,
        notifier: &Notifier,
    ) -> Crew {
        let records = settings
            .records
            .as_ref()
            .map(|folder| Arc::new(Records::new(folder, notifier.clone())));
        Crew {
            workshop,
            mutators,
            records,
        }
    }

    /// How many iterations keep every core and every request busy.
    pub fn width(&self, settings: &Settings) -> usize {
        match (settings.requests(), self.workshop.jobs) {
            // One at a time, so that a seed and the same replies repeat the run.
            (0 | 1, 1) => 1,
            (0, jobs) => jobs + 1,
            (requests, jobs) => requests + jobs,
        }
    }
}

pub(crate) struct Run {
    pub folder: PathBuf,
    pub settings: Arc<Settings>,
    pub history: History,
    pub store: Store,
    seen: Seen,
    _lock: Lock,
}

impl Run {
    /// Starts a run from a block that gives two matrices.
    pub async fn create(
        folder: &Path,
        settings: Settings,
        start: &str,
        crew: &Crew,
    ) -> Result<Run> {
        files::require_vacant(folder, LEFTOVERS)?;
        let seed = seed_attempt(&settings, start, crew).await?;
        let lock = Lock::take(folder)?;
        files::require_vacant(folder, LEFTOVERS)?;
        let store = Store::create(folder, &settings, crew.workshop.runner.kit(), &seed)?;
        Run::replay(folder, store, lock)
    }

    /// Opens a run for writing, once its store and its best matrix are found sound.
    pub fn open(folder: &Path) -> Result<Run> {
        let store = Store::open(folder)?;
        let lock = Lock::take(folder)?;
        store.check()?;
        let run = Run::replay(folder, store, lock)?;
        run.best()?;
        Ok(run)
    }

    fn replay(folder: &Path, store: Store, lock: Lock) -> Result<Run> {
        let (settings, entries) = (store.settings()?, store.entries()?);
        Ok(Run {
            folder: folder.to_owned(),
            history: History::of(&entries, &store.bills()?, &settings),
            seen: Seen::of(&entries),
            settings: Arc::new(settings),
            store,
            _lock: lock,
        })
    }

    /// Goes on under other settings.
    pub fn amend(self, settings: Settings) -> Result<Run> {
        if settings == *self.settings {
            return Ok(self);
        }
        self.store.add_settings(&settings)?;
        Run::replay(&self.folder, self.store, self._lock)
    }

    pub fn case(&self) -> Case {
        self.settings.case
    }

    /// The first attempt to reach the most ones, checked again.
    pub fn best(&self) -> Result<Option<Attempt>> {
        let id = self.history.best.as_ref().map(Entry::id);
        id.map(|id| self.store.checked_attempt(id)).transpose()
    }

    /// Scores an attempt and appends it to the log. Says whether it raised the record.
    fn record(&mut self, attempt: &mut Attempt) -> Result<bool> {
        let incumbent = self.history.record().unwrap_or(0);
        attempt.entry.score = attempt
            .counts()
            .map(|counts| counts.score(self.case(), incumbent));
        self.store.add_attempt(attempt)?;
        Ok(self.history.add(&attempt.entry, &self.settings))
    }

    fn record_call(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Sending(call) => self.store.add_call(call)?,
            Event::Answered(bill, reply) => {
                self.store.answer_call(bill, reply)?;
                self.history.pay(bill);
            }
            Event::Abandoned(bill) => self.history.pay(bill),
            Event::Refused(attempt) => self.store.withdraw_call(*attempt)?,
        }
        Ok(())
    }
}

/// The choices for an iteration: drawn afresh, or those of a reply that is already paid for.
pub(crate) fn ticket(id: u64, settings: &Settings, history: &History) -> Ticket {
    if let Some(paid) = history.unbuilt.get(&id) {
        return paid.clone();
    }
    let Case { m, n, .. } = settings.case;
    let mut rng = random::stream(&[settings.seed, id, m as u64, n as u64]);
    let number = settings.schedule.phase_of(id);
    let phase = settings.schedule.phase(number);
    let island = id as usize % phase.islands;
    Ticket {
        id,
        parent: history.population.parent(island, phase, &mut rng),
        mate: history.population.archived(phase, &mut rng),
        best_known: history.latest_best,
        phase: number,
        island,
        mutator: mutator::choice::draw(&phase.models, settings.choice, history, &mut rng),
    }
}

/// Gathers what a ticket's mutator is told. `load` reads an attempt.
pub(crate) fn brief(
    ticket: Ticket,
    settings: &Arc<Settings>,
    history: &History,
    journal: Journal,
    load: impl Fn(u64) -> Result<Attempt>,
) -> Result<Brief> {
    let parent = ticket.parent.unwrap_or(0);
    let mut rng = random::stream(&[settings.seed, ticket.id]);
    let examples =
        history
            .population
            .examples(parent, settings.schedule.phase(ticket.phase), &mut rng);
    Ok(Brief {
        settings: settings.clone(),
        parent: load(parent)?,
        mate: load(ticket.mate.unwrap_or(parent))?,
        examples: examples.into_iter().map(&load).collect::<Result<_>>()?,
        best: ticket.best_known.map(&load).transpose()?,
        recent: history.recent.iter().cloned().collect(),
        steps_since_record: history.steps_since_record,
        neighbours: if settings.records.is_some() {
            Neighbours::Known
        } else {
            Neighbours::None
        },
        journal,
        ticket,
    })
}

/// Builds and runs a starting block, as attempt 0.
pub(crate) async fn seed_attempt(settings: &Settings, start: &str, crew: &Crew) -> Result<Attempt> {
    let (case, workshop) = (settings.case, &crew.workshop);
    let (judged, imported) = match Block::parse(start) {
        Err(fault) => (workshop.unfit(start, fault), false),
        Ok(block) => {
            let (inputs, imported) = iteration::freeze(&block, case, None, crew, settings.seed);
            // A long search as the start must not overrun the whole run's time.
            let timeout = settings.timeout.min(
                settings
                    .time
                    .unwrap_or(settings.timeout)
                    .max(std::time::Duration::from_secs(1)),
            );
            let judge = workshop.judge(case, block, inputs, timeout);
            (
                crate::workshop::unless_interrupted(&workshop.interrupt, judge).await?,
                imported,
            )
        }
    };
    if !matches!(judged.verdict.outcome, Outcome::Valid | Outcome::Invalid) {
        refuse!(
            "the starting block failed ({}):\n{}",
            judged.verdict.outcome,
            judged.work.message
        );
    }
    let entry = Entry {
        ticket: Ticket::seed(),
        score: judged.verdict.counts.map(|counts| counts.score(case, 0)),
        elapsed_ms: judged.verdict.build_ms + judged.verdict.run_ms,
        verdict: judged.verdict,
        change: Change::Seed,
        idea: String::new(),
        repairs: 0,
        imported,
    };
    Ok(Attempt {
        entry,
        work: judged.work,
    })
}
