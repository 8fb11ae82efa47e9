//! Filling a whole table by fixed searches, with no blocks and no compiler.
//!
//! A sweep pays for a build and a store at every try, which is too much for thousands of easy
//! cases. Here a try takes milliseconds, and each gain is passed on to the sizes around it at once.

mod pool;
mod schedule;
mod tactics;

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use evolve_runner::Case;
use fastrand::Rng;
use tokio_util::sync::CancellationToken;

use super::plan::Goal;
use crate::problem::bounds::Bounds;
use crate::problem::bounds::standings::Standings;
use crate::problem::check;
use crate::problem::holdings::Held;
use crate::run::stop::Stop;
use crate::store::records::Records;
use crate::support::error::{Error, Result};
use crate::support::random;
use pool::Pool;
use schedule::Schedule;

/// A kill loses the finds of about this long.
const SAVE_INTERVAL: Duration = Duration::from_secs(10);
const POLL_INTERVAL: Duration = Duration::from_millis(250);

pub struct Fill {
    /// Each is canonical, and large enough to hold a violation.
    pub cases: BTreeSet<Case>,
    pub goal: Goal,
    pub time: Duration,
    pub jobs: usize,
    pub seed: u64,
}

pub struct Filled {
    pub stop: Stop,
    pub standings: Standings,
    /// Whether its finds are built on an import.
    pub imported: bool,
}

impl Fill {
    /// Starts from the records, and adds its finds to them.
    pub fn run(
        &self,
        records: &Records,
        interrupt: &CancellationToken,
        mut observe: impl FnMut(Standings),
    ) -> Result<Filled> {
        let pool = Pool::around(&self.cases, records);
        let bounds = Vec::from_iter(self.cases.iter().copied().map(Bounds::of));
        let schedule = Mutex::new(Schedule::new(&bounds, self.goal));
        let (started, finish) = (Instant::now(), interrupt.child_token());
        let is_over = || finish.is_cancelled() || started.elapsed() >= self.time;

        std::thread::scope(|scope| {
            let stop_workers = finish.clone().drop_guard();
            let start = |job: usize| {
                let rng = random::stream(&[self.seed, job as u64]);
                let (pool, schedule) = (&pool, &schedule);
                scope.spawn(move || work(pool, schedule, rng, is_over))
            };
            let workers = Vec::from_iter((0..self.jobs).map(start));
            let mut saved = started;
            while !workers.iter().any(|worker| worker.is_finished()) {
                std::thread::sleep(POLL_INTERVAL);
                if saved.elapsed() >= SAVE_INTERVAL {
                    save(&pool, records)?;
                    saved = Instant::now();
                }
                observe(pool.standings(&bounds));
            }
            drop(stop_workers);
            // A worker's panic is a bug, and goes on unwinding once the finds are safe.
            let ends = Vec::from_iter(workers.into_iter().map(|worker| worker.join()));
            save(&pool, records)?;
            ends.into_iter()
                .for_each(|end| end.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            Ok::<_, Error>(())
        })?;

        let all_meet = |goal: Goal| {
            (bounds.iter()).all(|bounds| pool.ones(bounds.case) >= Some(goal.ones(bounds)))
        };
        let stop = match self.goal {
            _ if interrupt.is_cancelled() => Stop::Interrupted,
            _ if all_meet(Goal::Upper) => Stop::UpperBound,
            goal if all_meet(goal) => Stop::Target,
            _ => Stop::Time,
        };
        Ok(Filled {
            stop,
            standings: pool.standings(&bounds),
            imported: pool.has_import,
        })
    }
}

/// One thread's loop. Passing on a gain comes before any new search.
fn work(pool: &Pool, schedule: &Mutex<Schedule>, mut rng: Rng, is_over: impl Fn() -> bool) {
    while !is_over() {
        if let Some(case) = pool.next_gain() {
            tactics::pass_on(case, pool, &mut rng);
            continue;
        }
        let Some((case, steps)) = schedule.lock().unwrap().next_visit(pool, &mut rng) else {
            return;
        };
        tactics::visit(case, steps, pool, &mut rng);
    }
}

/// One find that cannot be stored does not stop the others.
fn save(pool: &Pool, records: &Records) -> Result<()> {
    let store = |held: Held| {
        if !check::proves(&held.matrix, held.case, held.ones()) {
            return Err(Error::Environment(format!(
                "a search gave an invalid matrix for {}. It was not stored; please report this fault of evolve",
                held.case
            )));
        }
        records.offer(held, "").map(drop)
    };
    let results = Vec::from_iter(pool.take_unsaved().into_iter().map(store));
    results.into_iter().collect()
}
