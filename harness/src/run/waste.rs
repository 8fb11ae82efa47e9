//! Noticing that a model's replies have stopped giving new blocks.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use evolve_support::tasks::Notifier;
use evolve_support::text::shortened;

use crate::mutate::mutator::Halt;
use crate::store::attempt::{Attempt, Outcome};
use crate::store::call::{Call, CallStatus};

const WARN_AFTER: usize = 10;
const STOP_AFTER: usize = 20;

/// Counts the replies in a row that gave no new block, over all the runs of a process.
#[derive(Clone)]
pub(crate) struct WasteWatch {
    streak: Arc<Mutex<Streak>>,
    notifier: Notifier,
}

#[derive(Default)]
struct Streak {
    replies: usize,
    /// The digests of blocks that did not reach the compiler, which are never marked as duplicates.
    unbuilt: HashSet<String>,
}

impl WasteWatch {
    pub fn new(notifier: Notifier) -> WasteWatch {
        WasteWatch {
            streak: Arc::default(),
            notifier,
        }
    }

    /// Takes in an attempt with its calls, and halts the run once too many were wasted.
    pub fn check(&self, attempt: &Attempt, calls: &[Call]) -> Result<(), Halt> {
        // A free reply wastes nothing, but a provider that refuses every prompt must stop the run.
        let counts = |Call { bill, reply, .. }: &&Call| {
            let is_paid = bill.status != CallStatus::Unanswered && bill.cost_usd != Some(0.0);
            is_paid || reply.refusal().is_some()
        };
        if calls.is_empty() {
            return Ok(());
        }
        let mut streak = self
            .streak
            .lock()
            .expect("no code panics while it holds the streak");
        let is_new = match attempt.outcome() {
            Outcome::NoCode | Outcome::Duplicate => false,
            _ if attempt.entry.verdict.fingerprint.is_none() => streak
                .unbuilt
                .insert(evolve_runner::digest(attempt.block())),
            _ => true,
        };
        let before = streak.replies;
        streak.replies = if is_new {
            0
        } else {
            before + calls.iter().filter(counts).count()
        };
        let news = format!(
            "{} replies in a row gave no new block. The last was by {}, and its outcome was {}: {}",
            streak.replies,
            attempt.entry.choices.mutator,
            attempt.outcome(),
            shortened(&attempt.details.message, 300)
        );
        if streak.replies >= STOP_AFTER {
            return Err(Halt::Unavailable(news));
        }
        if before < WARN_AFTER && streak.replies >= WARN_AFTER {
            (self.notifier)(&format!(
                "warning: {news}. The run will stop at {STOP_AFTER}"
            ));
        }
        Ok(())
    }
}
