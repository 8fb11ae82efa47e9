//! Filling a whole table with one block.
//!
//! A sweep pays for a build and a store at every try, which is too much for thousands of cases. A
//! fill builds its block once, and passes each gain on to the sizes around it.

mod pool;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use evolve_problem::bounds::standings::Standings;
use evolve_problem::finder::Finder;
use evolve_runner::{Block, Case, Inputs};
use evolve_support::error::{Result, refuse};
use evolve_support::random;
use evolve_support::tasks::{Notifier, joined, unless_interrupted};
use fastrand::Rng;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};

use super::need::Need;
use super::plan::Goal;
use crate::evaluate::evaluator::Evaluator;
use crate::evaluate::program::{CaseRun, Program};
use crate::evaluate::stock;
use crate::run::stop::Stop;
use crate::store::attempt::Outcome;
use crate::store::records::Records;
use pool::Pool;

/// A kill loses the finds of about this long.
const SAVE_INTERVAL: Duration = Duration::from_secs(10);
const SHOW_INTERVAL: Duration = Duration::from_millis(250);
/// A first visit takes a millisecond for every so many cells. Later ones add a share of the time
/// that the case has had, so that hard cases get long searches too.
const CELLS_PER_MILLISECOND: u64 = 2;
/// A case below its published value is visited again before another gets its first visit.
const USUAL_VISIT_MS: f64 = 300.0;
const SHARE_OF_TIME_SPENT: u32 = 3;
const LONGEST_VISIT: Duration = Duration::from_secs(4);
/// Passing a gain on takes this many times less than a first visit.
const PASSING_ON: u32 = 48;
const SHORTEST_VISIT: Duration = Duration::from_millis(3);
/// Searches get at least this many times the time of passing gains on. Otherwise the first poor
/// matrix would be carried over the whole table, a gain at a time, before a second was sought.
const SEARCH_PER_TRANSFER: u32 = 2;
/// About what it takes to start a block and take in its matrices.
const OVERHEAD: Duration = Duration::from_millis(5);
/// A block that has failed this often, and never succeeded, is refused.
const FAILURES_TO_GIVE_UP: u64 = 20;

pub struct Fill {
    /// Each is canonical, and large enough to hold a violation.
    pub cases: BTreeSet<Case>,
    pub block: Block,
    pub goal: Goal,
    pub time: Duration,
    /// The CPU time of every visit, if it is not to grow.
    pub each: Option<Duration>,
    pub seed: u64,
}

pub struct Filled {
    pub stop: Stop,
    pub standings: Standings,
    /// Whether its finds are built on an import.
    pub imported: bool,
}

/// A fill under way.
struct Filling<'a> {
    fill: &'a Fill,
    evaluator: &'a Evaluator,
    notifier: &'a Notifier,
    /// The fill's block, and the stock block that passes gains on.
    search: Arc<Program>,
    transfer: Arc<Program>,
    pool: Pool,
    needs: BTreeMap<Case, Need>,
    spent: BTreeMap<Case, Duration>,
    /// The time given to searches so far, and to passing gains on.
    searching: Duration,
    transferring: Duration,
    /// Each run comes with whether it was of the fill's own block.
    running: JoinSet<(Result<CaseRun>, bool)>,
    successes: u64,
    failures: u64,
    rng: Rng,
}

impl Fill {
    pub fn finder(&self) -> Finder {
        match stock::named("universal") == Some(self.block.text()) {
            true => Finder::UNIVERSAL,
            false => Finder::BLOCK,
        }
    }

    /// Starts from the records, and adds its finds to them. Its time starts once the block is built.
    pub async fn run(
        &self,
        evaluator: &Evaluator,
        records: &Records,
        notifier: &Notifier,
        observe: impl FnMut(Standings),
    ) -> Result<Filled> {
        let pool = Pool::around(&self.cases, records, self.finder());
        let need = |&case: &Case| (case, Need::new(case, true, pool.ones(case)));
        let mut filling = Filling {
            fill: self,
            evaluator,
            notifier,
            search: Program::new(self.block.clone()),
            transfer: Program::new(stock::block("transfer")),
            needs: self.cases.iter().map(need).collect(),
            pool,
            spent: BTreeMap::new(),
            searching: Duration::ZERO,
            transferring: Duration::ZERO,
            running: JoinSet::new(),
            successes: 0,
            failures: 0,
            rng: random::stream(&[self.seed]),
        };
        let work = unless_interrupted(&evaluator.interrupt, filling.work(records, observe)).await;
        filling.running.shutdown().await;
        filling.pool.save(records)?;
        let all_meet = |goal| filling.needs.values().all(|need| need.meets(goal));
        let stop = match work {
            _ if evaluator.interrupt.is_cancelled() => Stop::Interrupted,
            Err(error) => return Err(error),
            Ok(()) if all_meet(Goal::Upper) => Stop::UpperBound,
            Ok(()) if all_meet(self.goal) => Stop::Target,
            Ok(()) => Stop::Time,
        };
        Ok(Filled {
            stop,
            standings: filling.standings(),
            imported: filling.pool.has_import,
        })
    }
}

impl Filling<'_> {
    async fn work(&mut self, records: &Records, mut observe: impl FnMut(Standings)) -> Result<()> {
        let goal = self.fill.goal;
        let Some(first) = self.needs.values().find(|need| !need.meets(goal)) else {
            return Ok(());
        };
        let build = |program| self.evaluator.build(program, first.bounds.case);
        if let (Some(fault), _) = tokio::try_join!(build(&self.search), build(&self.transfer))? {
            refuse!("the block cannot be built:\n{}", fault.message);
        }
        let started = Instant::now();
        let (mut saved, mut shown) = (started, started);
        while !self.needs.values().all(|need| need.meets(goal)) {
            while self.running.len() < self.evaluator.jobs && self.launch() {}
            tokio::select! {
                () = sleep_until(started + self.fill.time) => break,
                Some(done) = self.running.join_next() => {
                    let (run, is_search) = joined(done);
                    self.take_in(run?, is_search)?;
                }
            }
            if saved.elapsed() >= SAVE_INTERVAL {
                self.pool.save(records)?;
                saved = Instant::now();
            }
            if shown.elapsed() >= SHOW_INTERVAL {
                observe(self.standings());
                shown = Instant::now();
            }
        }
        Ok(())
    }

    /// Starts a visit, if any case needs one. Passing on a gain comes first, within its share of the time.
    fn launch(&mut self) -> bool {
        let (fill, rng) = (self.fill, &mut self.rng);
        let first_visit =
            |case: Case| Duration::from_millis((case.m * case.n) as u64 / CELLS_PER_MILLISECOND);
        let open = || self.needs.values().filter(|need| !need.meets(fill.goal));
        let is_open = |case| (self.needs.get(&case)).is_some_and(|need| !need.meets(Goal::Upper));
        let transfer = (SEARCH_PER_TRANSFER * self.transferring <= self.searching)
            .then(|| self.pool.next_transfer(is_open, rng));
        let (program, case, mut inputs, time) = match transfer.flatten() {
            Some((case, neighbours)) => {
                let inputs = Inputs {
                    neighbours,
                    ..Inputs::default()
                };
                (&self.transfer, case, inputs, first_visit(case) / PASSING_ON)
            }
            None => {
                // With more cores than open cases, a case is searched on several at once.
                let any = || open().next().map(|need| need.bounds.case);
                let Some(case) = Need::greatest(open(), USUAL_VISIT_MS, rng).or_else(any) else {
                    return false;
                };
                let spent = self.spent.get(&case).copied().unwrap_or_default();
                let growing = (first_visit(case) + spent / SHARE_OF_TIME_SPENT).min(LONGEST_VISIT);
                let time = fill.each.unwrap_or(growing).min(fill.time / 2);
                self.needs
                    .entry(case)
                    .and_modify(|need| need.in_progress = true);
                (&self.search, case, self.pool.inputs(case, rng), time)
            }
        };
        inputs.seed = random::seed(&[rng.u64(..)]);
        let is_search = Arc::ptr_eq(program, &self.search);
        let (evaluator, program, time) = (
            self.evaluator.clone(),
            program.clone(),
            time.max(SHORTEST_VISIT),
        );
        match is_search {
            true => self.searching += time + OVERHEAD,
            false => self.transferring += time + OVERHEAD,
        }
        (self.running).spawn(async move {
            (
                evaluator.run_case(&program, case, inputs, time).await,
                is_search,
            )
        });
        true
    }

    fn take_in(&mut self, run: CaseRun, is_search: bool) -> Result<()> {
        let gains = run
            .built
            .as_ref()
            .map(|built| self.pool.take_in(built, run.case));
        for gained in gains.unwrap_or_default() {
            let ones = self.pool.ones(gained);
            self.needs.entry(gained).and_modify(|need| need.raise(ones));
        }
        if !is_search {
            return Ok(());
        }
        *self.spent.entry(run.case).or_default() += run.cpu_time;
        self.needs.entry(run.case).and_modify(|need| {
            need.in_progress = false;
            need.spend(run.cpu_time.as_millis() as u64);
        });
        if run.outcome == Outcome::Valid {
            self.successes += 1;
            return Ok(());
        }
        self.failures += 1;
        let failure = format!("{} at {}: {}", run.outcome, run.case, run.message);
        match (self.successes, self.failures) {
            (0, FAILURES_TO_GIVE_UP) => {
                refuse!("the block has failed on every try. The last was {failure}")
            }
            (_, 1) => (self.notifier)(&format!(
                "warning: the block failed, and the fill goes on. It was {failure}"
            )),
            _ => {}
        }
        Ok(())
    }

    fn standings(&self) -> Standings {
        Standings::of(self.needs.values().map(|need| {
            let best = self.pool.best(need.bounds.case);
            (
                &need.bounds,
                need.ones(),
                best.is_some_and(|best| best.imported),
            )
        }))
    }
}
