//! A block's time, in a form that can be replayed.
//!
//! The time is cut into ticks, and the clock's readings are numbered. A block sees only how many
//! ticks have passed, so the reading at which each one did is enough to repeat its run.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use crate::context;

#[doc(hidden)]
pub const TICKS: usize = 128;

/// The nanoseconds of CPU time that this process has used.
#[doc(hidden)]
pub type CpuClock = extern "C" fn() -> u64;

#[derive(Default)]
struct Clock {
    limit: Duration,
    readings: u64,
    /// The reading at which each tick passed. A replay knows them all beforehand.
    ticks: Vec<u64>,
    passed: usize,
    live: Option<Live>,
    /// Whether the block has asked for more than [`out_of_time`].
    is_watched: bool,
}

struct Live {
    started: Instant,
    /// The clock that counts in place of the wall's, and its reading at the start.
    cpu: Option<(CpuClock, u64)>,
    /// The CPU's clock is slow to read, and never outruns the wall's. No tick is due before this.
    next_look: Instant,
}

thread_local! {
    static CLOCK: RefCell<Clock> = RefCell::default();
}

/// True when the time limit is near; poll it in long loops of your own.
pub fn out_of_time() -> bool {
    CLOCK.with_borrow_mut(Clock::read) == TICKS
}

/// The share of the time that is used, from 0 to 1 in 128 ticks.
pub fn progress() -> f64 {
    CLOCK.with_borrow_mut(|clock| {
        clock.is_watched = true;
        clock.read() as f64 / TICKS as f64
    })
}

/// The whole time, in seconds.
pub fn time_limit() -> f64 {
    CLOCK.with_borrow_mut(|clock| {
        clock.is_watched = true;
        clock.limit.as_secs_f64()
    })
}

/// The steps that fit in this share of the whole time, at the pace so far.
pub fn steps_in(share: f64) -> u64 {
    /// Steps a second, until there is enough to measure.
    const USUAL_PACE: f64 = 1.5e8;
    let in_all = match progress() {
        used if used * TICKS as f64 >= 4.0 => context::steps() as f64 / used,
        _ => USUAL_PACE * time_limit(),
    };
    (share * in_all) as u64
}

impl Clock {
    /// The ticks that have passed.
    fn read(&mut self) -> usize {
        self.readings += 1;
        if let Some(live) = &mut self.live
            && let now = Instant::now()
            && now >= live.next_look
        {
            let used = match live.cpu {
                Some((cpu, start)) => Duration::from_nanos(cpu() - start),
                None => now - live.started,
            };
            let due = |tick: usize| self.limit * (tick as u32 + 1) / TICKS as u32;
            while self.ticks.len() < TICKS && used >= due(self.ticks.len()) {
                self.ticks.push(self.readings);
            }
            live.next_look = now + due(self.ticks.len()).saturating_sub(used);
            self.live.take_if(|_| self.ticks.len() == TICKS);
        }
        while (self.ticks.get(self.passed)).is_some_and(|&reading| reading <= self.readings) {
            self.passed += 1;
        }
        self.passed
    }
}

/// Makes time run out after `limit`: of CPU time if that clock is given, and otherwise by the wall.
#[doc(hidden)]
pub fn start_clock(limit: Duration, cpu: Option<CpuClock>) {
    let now = Instant::now();
    let live = Live {
        started: now,
        cpu: cpu.map(|cpu| (cpu, cpu())),
        next_look: now,
    };
    CLOCK.set(Clock {
        limit,
        live: Some(live),
        ..Clock::default()
    });
}

/// Makes time run out at the same reading of the clock as in a recorded run.
#[doc(hidden)]
pub fn replay(cutoff: Option<u64>) {
    let ticks = cutoff.map_or(Vec::new(), |cutoff| vec![cutoff; TICKS]);
    replay_ticks(Duration::ZERO, &ticks);
}

/// Makes every tick pass at the same reading as in a recorded run.
#[doc(hidden)]
pub fn replay_ticks(limit: Duration, ticks: &[u64]) {
    CLOCK.set(Clock {
        limit,
        ticks: ticks.iter().copied().take(TICKS).collect(),
        ..Clock::default()
    });
}

/// The reading of the clock at which time ran out, if it did.
pub(crate) fn cutoff() -> Option<u64> {
    CLOCK.with_borrow(|clock| clock.ticks.get(TICKS - 1).copied())
}

/// The reading at which each tick has passed, if the block's course may depend on that.
pub(crate) fn watched_ticks() -> Option<Vec<u64>> {
    CLOCK.with_borrow(|clock| clock.is_watched.then(|| clock.ticks.clone()))
}

#[test]
fn a_replay_sees_the_same_progress_at_every_reading() {
    let watch = || Vec::from_iter(std::iter::repeat_with(progress).take_while(|&used| used < 1.0));
    start_clock(Duration::from_millis(5), None);
    let live = watch();
    assert!(live.is_sorted() && out_of_time());
    replay_ticks(Duration::from_millis(5), &watched_ticks().unwrap());
    assert_eq!((watch(), time_limit()), (live, 0.005));
}
