//! The evolution loop.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use evolve_problem::bounds::Bounds;
use evolve_support::error::{Error, Result};
use evolve_support::tasks::joined;
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};

use super::brief;
use super::folder::DiskReserve;
use super::iteration::{BorrowedBlock, Iteration, PaidReply};
use super::state::Run;
use super::stop::{End, Stop};
use super::workers::Workers;
use crate::mutate::call_log::{CallEvent, CallLog, CallMessage};
use crate::mutate::mutator::{Halt, Mutator, Neighbours};
use crate::store::attempt::{Attempt, Choices, Id};
use crate::store::settings::Ending;

/// After a failure, how long to wait for the replies that are already paid for.
const GRACE: Duration = Duration::from_secs(60);
const FOREVER: Duration = Duration::from_secs(20 * 365 * 86_400);

/// An unbroken spell of work on a run. A plain run has one; a sweep gives each cell many short ones.
#[derive(Default)]
pub(crate) struct Visit {
    /// Iterations in flight at once.
    pub width: usize,
    /// In a sweep: the iterations to make, and when the whole sweep ends.
    pub limit: Option<(u64, Instant)>,
    /// A block to try first.
    pub borrowed_block: Option<BorrowedBlock>,
    pub neighbours_improved: bool,
}

/// The iterations in flight, and what decides whether to launch more.
struct InFlight<'a> {
    workers: &'a Workers,
    visit: Visit,
    tasks: JoinSet<(Id, Result<Attempt, Halt>)>,
    /// The schedule's iterations, and those that assist them.
    launched: BTreeSet<Id>,
    assisting: BTreeSet<Id>,
    launches: u64,
    messages: mpsc::UnboundedSender<CallMessage>,
    /// When the visit began, and the run's age in milliseconds then.
    epoch: (Instant, u64),
    deadline: Instant,
    /// Tells mutators when to stop making calls.
    closing: watch::Sender<Instant>,
    /// Once set, nothing more is launched.
    halt: Option<Halt>,
    reserve: DiskReserve,
}

impl Run {
    /// Evolves until something says stop. `observe` sees the run after each attempt.
    pub async fn evolve(
        &mut self,
        workers: &Workers,
        visit: Visit,
        mut observe: impl FnMut(&Run, &Attempt),
    ) -> Result<End> {
        let (messages, mut inbox) = mpsc::unbounded_channel();
        let mut in_flight = InFlight::begin(self, workers, visit, messages)?;
        let stop = loop {
            if let Some(stop) = self.goal_met() {
                break stop;
            }
            while let Some(choices) = in_flight
                .next_iteration(self)
                .or_else(|| in_flight.next_assist(self))
            {
                in_flight.launch(self, choices)?;
            }
            if in_flight.tasks.is_empty() {
                break in_flight.limit_met(self);
            }
            tokio::select! {
                biased;
                Some(message) = inbox.recv() => in_flight.store_call(self, message),
                () = workers.evaluator.interrupt.cancelled() => break Stop::Interrupted,
                () = sleep_until(in_flight.deadline) => break Stop::Time,
                Some(done) = in_flight.tasks.join_next() => {
                    if let Some(attempt) = in_flight.take_in(self, joined(done)) {
                        observe(self, &attempt);
                    }
                }
            }
        };
        in_flight.tasks.shutdown().await;
        while let Ok(message) = inbox.try_recv() {
            in_flight.store_call(self, message);
        }
        let end = in_flight.end(stop)?;
        match self.hold_out(workers).await {
            Err(Error::Interrupted) => Ok(Stop::Interrupted.into()),
            tried => tried.map(|()| end),
        }
    }

    fn goal_met(&self) -> Option<Stop> {
        let best = self.history.best_ones()?;
        if best >= Bounds::of(self.case()).best_upper() {
            return Some(Stop::UpperBound);
        }
        self.settings
            .target
            .filter(|&target| best >= target)
            .map(|_| Stop::Target)
    }
}

impl<'a> InFlight<'a> {
    fn begin(
        run: &Run,
        workers: &'a Workers,
        visit: Visit,
        messages: mpsc::UnboundedSender<CallMessage>,
    ) -> Result<InFlight<'a>> {
        let (now, age_ms) = (Instant::now(), run.history.elapsed_ms);
        let time_left = run
            .settings
            .time
            .unwrap_or(FOREVER)
            .saturating_sub(Duration::from_millis(age_ms));
        run.store.add_kit(workers.evaluator.runner.kit())?;
        run.catch_up(workers)?;
        let deadline = visit.limit.map_or(now + time_left, |(_, end)| end);
        Ok(InFlight {
            workers,
            tasks: JoinSet::new(),
            launched: BTreeSet::new(),
            assisting: BTreeSet::new(),
            launches: 0,
            messages,
            epoch: (now, age_ms),
            deadline,
            closing: watch::Sender::new(deadline),
            halt: None,
            reserve: DiskReserve::set_aside(run)?,
            visit,
        })
    }

    /// The iteration to launch now, if there is room and the limits and the schedule allow one.
    fn next_iteration(&self, run: &Run) -> Option<Choices> {
        let (settings, schedule) = (&run.settings, &run.settings.schedule);
        let visit_over = self
            .visit
            .limit
            .is_some_and(|(count, _)| self.launches >= count);
        if self.halt.is_some()
            || visit_over
            || self.launched.len() >= self.visit.width
            || Instant::now() >= self.deadline
        {
            return None;
        }
        let iteration = run.history.iterations + self.launched.len() as u64 + 1;
        let phase = schedule.phase_of(iteration);
        let has_limit =
            settings.iterations.is_some() || settings.time.is_some() || self.visit.limit.is_some();
        let scheduled = match schedule.ending {
            _ if phase <= schedule.phases.len() => true,
            Ending::Stop => false,
            Ending::Open if has_limit => true,
            Ending::Open | Ending::Extend => run.history.raised_in.contains(&(phase - 1)),
        };
        let is_allowed = scheduled && settings.iterations.is_none_or(|limit| iteration <= limit);
        // A reply that is paid for comes first, so that no limit can leave it unbuilt for a new call.
        let mut ids = run
            .history
            .unbuilt
            .keys()
            .copied()
            .chain(run.history.missing());
        let id = ids.find(|&id| self.is_free(id)).filter(|_| is_allowed)?;
        Some(brief::choose(id, iteration, settings, &run.history))
    }

    /// An attempt of the built-in mutator's, if a core would otherwise wait for a model.
    fn next_assist(&self, run: &Run) -> Option<Choices> {
        let cores = self.workers.evaluator.jobs.min(self.visit.width);
        let is_wanted =
            run.settings.aids.assist && run.settings.uses_models() && !self.launched.is_empty();
        if !is_wanted || self.halt.is_some() || self.assisting.len() >= cores {
            return None;
        }
        let id = run
            .history
            .missing()
            .find(|&id| self.is_free(id) && !run.history.unbuilt.contains_key(&id))?;
        Some(brief::choose_assist(id, &run.settings, &run.history))
    }

    fn is_free(&self, id: Id) -> bool {
        !self.launched.contains(&id) && !self.assisting.contains(&id)
    }

    /// Why there is nothing more to launch.
    fn limit_met(&self, run: &Run) -> Stop {
        let made_all = run
            .settings
            .iterations
            .is_some_and(|limit| run.history.iterations >= limit);
        match self.visit.limit {
            _ if made_all => Stop::Iterations,
            _ if Instant::now() >= self.deadline => Stop::Time,
            Some((count, _)) if self.launches >= count => Stop::Iterations,
            _ => Stop::Schedule,
        }
    }

    fn launch(&mut self, run: &Run, mut choices: Choices) -> Result<()> {
        let Choices { id, assists, .. } = choices;
        let is_paid = run.history.unbuilt.contains_key(&id);
        let improved = std::mem::take(&mut self.visit.neighbours_improved);
        let mutator: Arc<dyn Mutator> = match self
            .visit
            .borrowed_block
            .take_if(|_| !is_paid && !improved && !assists)
        {
            Some(borrowed_block) => {
                choices
                    .mutator
                    .clone_from(&borrowed_block.attempt.entry.choices.mutator);
                Arc::new(borrowed_block)
            }
            None => self
                .workers
                .mutators
                .get(&choices.mutator)
                .cloned()
                .unwrap_or(Arc::new(PaidReply)),
        };
        let call_log = CallLog::new(
            self.messages.clone(),
            self.closing.subscribe(),
            run.store.calls(id)?,
        );
        let mut brief = brief::gather(choices, &run.settings, &run.history, call_log, |id| {
            run.store.attempt(id)
        })?;
        if improved {
            brief.neighbours = Neighbours::Improved;
        }
        let iteration = Iteration {
            brief,
            mutator,
            workers: self.workers.clone(),
            seen: run.seen.clone(),
            judge: run.judge.clone(),
            champion: if run.settings.family.is_some() {
                run.best()?
            } else {
                None
            },
            shows_import: run.history.imported,
        };
        self.tasks.spawn(async move { (id, iteration.run().await) });
        match assists {
            true => self.assisting.insert(id),
            false => self.launched.insert(id),
        };
        self.launches += u64::from(!assists);
        Ok(())
    }

    /// Takes in a finished iteration, and returns its attempt if that was recorded.
    fn take_in(
        &mut self,
        run: &mut Run,
        (id, result): (Id, Result<Attempt, Halt>),
    ) -> Option<Attempt> {
        self.launched.remove(&id);
        self.assisting.remove(&id);
        let recorded = result.and_then(|mut attempt| {
            self.store_attempt(run, &mut attempt)?;
            if let Err(halt) = self.workers.waste.check(&attempt, &run.store.calls(id)?) {
                self.stop_launching(halt);
            }
            Ok(attempt)
        });
        recorded.map_err(|halt| self.stop_launching(halt)).ok()
    }

    fn store_attempt(&mut self, run: &mut Run, attempt: &mut Attempt) -> Result<()> {
        attempt.entry.elapsed_ms = self.epoch.1 + self.epoch.0.elapsed().as_millis() as u64;
        if run.append(attempt)? {
            run.write_best(attempt)?;
        }
        run.share(attempt, self.workers)?;
        if run.is_at_checkpoint() && !attempt.entry.choices.assists {
            run.write_checkpoint()?;
        }
        Ok(())
    }

    fn store_call(&mut self, run: &mut Run, message: CallMessage) {
        let is_unsent = matches!(message.event, CallEvent::Sending(_));
        // Its iteration was cancelled, so it will never go.
        if is_unsent && message.stored.is_closed() {
            return;
        }
        if let Err(error) = run.append_call(&message.event) {
            self.stop_launching(error.into());
            self.reserve.release();
            // The room that this frees is for the calls that are already out.
            if is_unsent || run.append_call(&message.event).is_err() {
                return;
            }
        }
        let _ = message.stored.send(());
    }

    /// Keeps the first halt, but lets a failure replace a limit on time or money.
    fn stop_launching(&mut self, halt: Halt) {
        if !matches!(halt, Halt::Budget | Halt::Time) {
            self.closing.send_replace(Instant::now());
            self.deadline = self.deadline.min(Instant::now() + GRACE);
        }
        if matches!(self.halt, None | Some(Halt::Budget | Halt::Time)) {
            self.halt = Some(halt);
        }
    }

    fn end(self, stop: Stop) -> Result<End> {
        let end = match (self.halt, stop) {
            (_, Stop::Interrupted) | (Some(Halt::Failed(Error::Interrupted)), _) => {
                return Ok(Stop::Interrupted.into());
            }
            (Some(Halt::Failed(error)), _) => return Err(error),
            (None, _) | (_, Stop::UpperBound | Stop::Target) => stop.into(),
            (Some(Halt::Budget), _) => Stop::Budget.into(),
            (Some(Halt::Time), _) => Stop::Time.into(),
            (Some(Halt::Unavailable(reason)), _) => End {
                stop: Stop::ModelUnavailable,
                reason: Some(reason),
            },
        };
        Ok(end)
    }
}
