//! The evolution loop.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};

use super::folder::{Ballast, CHECKPOINT_INTERVAL};
use super::iteration::PaidReply;
use super::{Crew, End, Iteration, Loan, Run, Stop};
use crate::attempt::{Attempt, Id};
use crate::bounds::Bounds;
use crate::error::{Error, Result, joined};
use crate::llm::{Event, Journal, Note};
use crate::mutator::{Halt, Mutator, Neighbours};
use crate::report::Reporter;
use crate::settings::Ending;

/// After a failure, how long to wait for the replies that are already paid for.
const GRACE: Duration = Duration::from_secs(60);
const FOREVER: Duration = Duration::from_secs(20 * 365 * 86_400);

/// One sitting of a run. A plain run has one; a sweep gives each cell many short ones.
#[derive(Default)]
pub(crate) struct Stint {
    /// Iterations in flight at once.
    pub width: usize,
    /// In a sweep: the iterations to make, and when the whole sweep ends.
    pub visit: Option<(u64, Instant)>,
    /// A block to try first.
    pub loan: Option<Loan>,
    pub neighbours_improved: bool,
}

/// The iterations in flight, and the state of the sitting around them.
struct Sitting<'a> {
    crew: &'a Crew,
    stint: Stint,
    tasks: JoinSet<(Id, Result<Attempt, Halt>)>,
    launched: BTreeSet<Id>,
    launches: u64,
    notes: mpsc::UnboundedSender<Note>,
    /// When the sitting began, and the run's age in milliseconds then.
    epoch: (Instant, u64),
    deadline: Instant,
    /// Tells mutators when to stop making calls.
    closing: watch::Sender<Instant>,
    /// Once set, nothing more is launched.
    halt: Option<Halt>,
    ballast: Ballast,
    reporter: Option<Reporter>,
}

impl Run {
    /// Evolves until something says stop. `observe` sees the run after each attempt.
    pub async fn evolve(
        &mut self,
        crew: &Crew,
        stint: Stint,
        mut observe: impl FnMut(&Run, &Attempt),
    ) -> Result<End> {
        let (notes, mut inbox) = mpsc::unbounded_channel();
        let mut sitting = Sitting::begin(self, crew, stint, notes)?;
        let stop = loop {
            if let Some(stop) = self.goal_met() {
                break stop;
            }
            while let Some(id) = sitting.next_iteration(self) {
                sitting.launch(self, id)?;
            }
            if sitting.tasks.is_empty() {
                break sitting.limit_met(self);
            }
            tokio::select! {
                biased;
                Some(note) = inbox.recv() => sitting.store_call(self, note),
                () = crew.workshop.interrupt.cancelled() => break Stop::Interrupted,
                () = sleep_until(sitting.deadline) => break Stop::Time,
                Some(done) = sitting.tasks.join_next() => {
                    if let Some(attempt) = sitting.land(self, joined(done)) {
                        observe(self, &attempt);
                    }
                }
            }
        };
        sitting.tasks.shutdown().await;
        while let Ok(note) = inbox.try_recv() {
            sitting.store_call(self, note);
        }
        sitting.end(stop)
    }

    fn goal_met(&self) -> Option<Stop> {
        let record = self.history.record()?;
        if record >= Bounds::of(self.case()).upper.value {
            return Some(Stop::UpperBound);
        }
        self.settings
            .target
            .filter(|&target| record >= target)
            .map(|_| Stop::Target)
    }
}

impl<'a> Sitting<'a> {
    fn begin(
        run: &Run,
        crew: &'a Crew,
        stint: Stint,
        notes: mpsc::UnboundedSender<Note>,
    ) -> Result<Sitting<'a>> {
        let (now, age_ms) = (Instant::now(), run.history.elapsed_ms);
        let time_left = run
            .settings
            .time
            .unwrap_or(FOREVER)
            .saturating_sub(Duration::from_millis(age_ms));
        run.store.add_kit(crew.workshop.runner.kit())?;
        run.catch_up(crew)?;
        let deadline = stint.visit.map_or(now + time_left, |(_, end)| end);
        Ok(Sitting {
            crew,
            tasks: JoinSet::new(),
            launched: BTreeSet::new(),
            launches: 0,
            notes,
            epoch: (now, age_ms),
            deadline,
            closing: watch::Sender::new(deadline),
            halt: None,
            ballast: Ballast::lay(run)?,
            reporter: stint.visit.is_none().then(|| Reporter::new(&run.folder)),
            stint,
        })
    }

    /// The iteration to launch now, if there is room and the limits and the schedule allow one.
    fn next_iteration(&self, run: &Run) -> Option<Id> {
        let (settings, schedule) = (&run.settings, &run.settings.schedule);
        let visit_over = self
            .stint
            .visit
            .is_some_and(|(count, _)| self.launches >= count);
        if self.halt.is_some()
            || visit_over
            || self.tasks.len() >= self.stint.width
            || Instant::now() >= self.deadline
        {
            return None;
        }
        let id = run
            .history
            .missing()
            .find(|id| !self.launched.contains(id))?;
        let phase = schedule.phase_of(id);
        let has_limit =
            settings.iterations.is_some() || settings.time.is_some() || self.stint.visit.is_some();
        let scheduled = match schedule.ending {
            _ if phase <= schedule.phases.len() => true,
            Ending::Stop => false,
            Ending::Open if has_limit => true,
            Ending::Open | Ending::Extend => run.history.raised_in.contains(&(phase - 1)),
        };
        (scheduled && settings.iterations.is_none_or(|limit| id <= limit)).then_some(id)
    }

    /// Why there is nothing more to launch.
    fn limit_met(&self, run: &Run) -> Stop {
        let made_all = run
            .settings
            .iterations
            .is_some_and(|limit| run.history.iterations >= limit);
        match self.stint.visit {
            _ if made_all => Stop::Iterations,
            _ if Instant::now() >= self.deadline => Stop::Time,
            Some((count, _)) if self.launches >= count => Stop::Iterations,
            _ => Stop::Schedule,
        }
    }

    fn launch(&mut self, run: &Run, id: Id) -> Result<()> {
        let mut ticket = super::ticket(id, &run.settings, &run.history);
        let is_paid = run.history.unbuilt.contains_key(&id);
        let improved = std::mem::take(&mut self.stint.neighbours_improved);
        let mutator: Arc<dyn Mutator> = match self.stint.loan.take_if(|_| !is_paid && !improved) {
            Some(loan) => {
                ticket
                    .mutator
                    .clone_from(&loan.attempt.entry.ticket.mutator);
                Arc::new(loan)
            }
            None => self
                .crew
                .mutators
                .get(&ticket.mutator)
                .cloned()
                .unwrap_or(Arc::new(PaidReply)),
        };
        let journal = Journal::new(
            self.notes.clone(),
            self.closing.subscribe(),
            run.store.calls(id)?,
        );
        let mut brief = super::brief(ticket, &run.settings, &run.history, journal, |id| {
            run.store.attempt(id)
        })?;
        if improved {
            brief.neighbours = Neighbours::Improved;
        }
        let iteration = Iteration {
            brief,
            mutator,
            crew: self.crew.clone(),
            seen: run.seen.clone(),
            shows_import: run.history.imported,
        };
        self.tasks.spawn(async move { (id, iteration.run().await) });
        self.launched.insert(id);
        self.launches += 1;
        Ok(())
    }

    /// Takes in a finished iteration, and returns its attempt if that was recorded.
    fn land(
        &mut self,
        run: &mut Run,
        (id, result): (Id, Result<Attempt, Halt>),
    ) -> Option<Attempt> {
        self.launched.remove(&id);
        let recorded = result.and_then(|mut attempt| {
            self.store_attempt(run, &mut attempt)?;
            Ok(attempt)
        });
        recorded.map_err(|halt| self.stop_launching(halt)).ok()
    }

    fn store_attempt(&mut self, run: &mut Run, attempt: &mut Attempt) -> Result<()> {
        attempt.entry.elapsed_ms = self.epoch.1 + self.epoch.0.elapsed().as_millis() as u64;
        if run.record(attempt)? {
            run.write_best(attempt)?;
        }
        run.share(attempt, self.crew)?;
        if run.history.iterations.is_multiple_of(CHECKPOINT_INTERVAL) {
            run.write_checkpoint()?;
            self.reporter.iter_mut().for_each(Reporter::refresh);
        }
        Ok(())
    }

    fn store_call(&mut self, run: &mut Run, note: Note) {
        let is_unsent = matches!(note.event, Event::Sending(_));
        // Its iteration was cancelled, so it will never go.
        if is_unsent && note.stored.is_closed() {
            return;
        }
        if let Err(error) = run.record_call(&note.event) {
            self.stop_launching(error.into());
            self.ballast.drop_overboard();
            // The room that this frees is for the calls that are already out.
            if is_unsent || run.record_call(&note.event).is_err() {
                return;
            }
        }
        let _ = note.stored.send(());
    }

    /// Keeps the first halt, unless that was only a limit.
    fn stop_launching(&mut self, halt: Halt) {
        if !matches!(halt, Halt::Budget | Halt::Time) {
            self.closing.send_replace(Instant::now());
            self.deadline = self.deadline.min(Instant::now() + GRACE);
        }
        if matches!(self.halt, None | Some(Halt::Budget | Halt::Time)) {
            self.halt = Some(halt);
        }
    }

    fn end(mut self, stop: Stop) -> Result<End> {
        let reported = self.reporter.take().map_or(Ok(()), Reporter::finish);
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
        reported.map(|()| end)
    }
}
