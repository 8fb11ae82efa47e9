//! A run: its folder, its log, and what follows from them. One `Run` is the only writer.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use evolve_runner::Case;
use evolve_support::error::{Error, Result};
use evolve_support::files::{self, Lock};
use evolve_support::tasks::unless_interrupted;

use super::iteration::Seen;
use super::judge::{Judge, Trials};
use super::seed;
use super::workers::Workers;
use crate::mutate::call_log::CallEvent;
use crate::store::attempt::Attempt;
use crate::store::database::Store;
use crate::store::folders::LEFTOVERS;
use crate::store::history::History;
use crate::store::settings::Settings;

pub(crate) struct Run {
    pub folder: PathBuf,
    pub settings: Arc<Settings>,
    pub history: History,
    pub store: Store,
    pub(super) seen: Seen,
    pub(super) judge: Judge,
    _lock: Lock,
}

impl Run {
    /// Starts a run from blocks that each give two matrices.
    pub async fn create(
        folder: &Path,
        mut settings: Settings,
        starts: &[String],
        workers: &Workers,
    ) -> Result<Run> {
        files::require_empty(folder, LEFTOVERS)?;
        let judge = Judge::default();
        let seeds = seed::seed_attempts(&settings, starts, workers, &judge).await?;
        let lock = Lock::take(folder)?;
        files::require_empty(folder, LEFTOVERS)?;
        settings.settle_in(folder);
        let store = Store::create(folder, &settings, workers.evaluator.runner.kit(), &seeds)?;
        Ok(Run {
            judge,
            ..Run::replay(folder, store, lock)?
        })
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
            judge: Judge::default(),
            settings: Arc::new(settings),
            store,
            _lock: lock,
        })
    }

    /// Goes on under other settings.
    pub fn amend(self, mut settings: Settings) -> Result<Run> {
        settings.settle_in(&self.folder);
        if settings == *self.settings {
            return Ok(self);
        }
        self.store.add_settings(&settings)?;
        Run::replay(&self.folder, self.store, self._lock)
    }

    pub fn case(&self) -> Case {
        self.settings.case
    }

    pub fn best(&self) -> Result<Option<Attempt>> {
        self.history.best_attempt(&self.store)
    }

    /// Tries a family's best block on the held-out cases, unless that has been done.
    pub(super) async fn hold_out(&mut self, workers: &Workers) -> Result<()> {
        let (settings, evaluator) = (self.settings.clone(), &workers.evaluator);
        let (Some(trials), Some(best), None) = (
            Trials::of(&settings, evaluator),
            self.best()?,
            self.history.held_out(&self.store)?,
        ) else {
            return Ok(());
        };
        if evaluator.interrupt.is_cancelled() {
            return Err(Error::Interrupted);
        }
        (workers.notifier)("Trying the best block and the first on the held-out cases.");
        let first = self.store.attempt(0)?;
        let held_out = unless_interrupted(&evaluator.interrupt, trials.hold_out(&first, &best));
        let held_out = held_out.await?;
        self.store.add_held_out(&held_out)
    }

    /// Scores an attempt and appends it to the log. Says whether it improved on the best.
    pub(super) fn append(&mut self, attempt: &mut Attempt) -> Result<bool> {
        let incumbent = self.history.best_ones().unwrap_or(0);
        attempt.entry.score = attempt.entry.verdict.score(self.case(), incumbent);
        attempt.details.settings = Some(self.store.settings_number()?);
        self.store.add_attempt(attempt)?;
        Ok(self.history.add(&attempt.entry, &self.settings))
    }

    pub(super) fn append_call(&mut self, event: &CallEvent) -> Result<()> {
        match event {
            CallEvent::Sending(call) => self.store.add_call(call)?,
            CallEvent::Answered(bill, reply) => {
                self.store.answer_call(bill, reply)?;
                self.history.pay(bill);
            }
            CallEvent::Abandoned(bill) => self.history.pay(bill),
            CallEvent::Refused(attempt) => self.store.withdraw_call(*attempt)?,
        }
        Ok(())
    }
}
