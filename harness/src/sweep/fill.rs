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

use evolve_runner::{Case, Matrix};
use fastrand::Rng;
use tokio_util::sync::CancellationToken;

use super::plan::Goal;
use crate::problem::check;
use crate::problem::finder::{Finder, Tactic};
use crate::run::stop::Stop;
use crate::store::records::{Origin, Record, Records};
use crate::support::error::{Error, Result};
use crate::support::random;
use pool::Pool;
use schedule::Schedule;
pub use schedule::Tally;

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
    pub tally: Tally,
    /// That of the records written.
    pub origin: Origin,
}

impl Fill {
    /// Starts from the records, and adds its finds to them.
    pub fn run(
        &self,
        records: &Records,
        interrupt: &CancellationToken,
        mut observe: impl FnMut(Tally),
    ) -> Result<Filled> {
        let pool = Pool::around(&self.cases);
        let origin = self.load(records, &pool);
        let schedule = Mutex::new(Schedule::new(&self.cases, self.goal));
        let tally = || schedule.lock().unwrap().tally(&pool);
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
                    save(&pool, records, origin)?;
                    saved = Instant::now();
                }
                observe(tally());
            }
            drop(stop_workers);
            // A worker's panic is a bug, and goes on unwinding once the finds are safe.
            let ends = Vec::from_iter(workers.into_iter().map(|worker| worker.join()));
            save(&pool, records, origin)?;
            ends.into_iter()
                .for_each(|end| end.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            Ok::<_, Error>(())
        })?;

        let tally = tally();
        let stop = match self.goal {
            _ if interrupt.is_cancelled() => Stop::Interrupted,
            _ if tally.at_upper == tally.cases => Stop::UpperBound,
            Goal::Published if tally.at_published == tally.cases => Stop::Target,
            _ => Stop::Time,
        };
        Ok(Filled {
            stop,
            tally,
            origin,
        })
    }

    /// Brings the records into the pool. Any find may descend from any of them.
    fn load(&self, records: &Records, pool: &Pool) -> Origin {
        let forbids = BTreeSet::from_iter(self.cases.iter().map(|case| (case.s, case.t)));
        let mut origin = Origin::Found;
        for (s, t) in forbids {
            for (case, record) in records.best_of_each_size(s, t) {
                if pool.start_from(case, &record.matrix) && record.origin != Origin::Found {
                    origin = Origin::Derived;
                }
            }
        }
        origin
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
fn save(pool: &Pool, records: &Records, origin: Origin) -> Result<()> {
    let store = |(case, matrix, tactic): (Case, Matrix, Tactic)| {
        if !check::proves(&matrix, case, matrix.ones()) {
            return Err(Error::Environment(format!(
                "a search gave an invalid matrix for {case}. It was not stored; please report this fault of evolve"
            )));
        }
        let credit = Finder::Fill(tactic).to_string();
        records
            .offer(
                case,
                &Record {
                    matrix,
                    origin,
                    credit,
                },
            )
            .map(drop)
    };
    let results = Vec::from_iter(pool.take_unsaved().map(store));
    results.into_iter().collect()
}
