//! How a mutator gets its calls into the store, which only the run's own task writes.

use std::time::Duration;

use evolve_support::error::Error;
use tokio::sync::{mpsc, oneshot, watch};
use tokio::time::Instant;

use crate::store::attempt::Id;
use crate::store::call::{Bill, Call, CallStatus, Reply};

/// What befalls a call. An iteration has one call at a time, and each is `Sending` first.
pub enum CallEvent {
    /// It is stored as unanswered before it goes, so that even a kill cannot hide its cost.
    Sending(Call),
    Answered(Bill, Reply),
    /// We stopped waiting, and it stays as it was stored.
    Abandoned(Bill),
    /// This iteration's call was turned away, and cost nothing.
    Refused(Id),
}

/// An event to store, and whom to tell when it is safe.
pub struct CallMessage {
    pub event: CallEvent,
    pub stored: oneshot::Sender<()>,
}

pub struct CallLog {
    notes: mpsc::UnboundedSender<CallMessage>,
    /// When the run will stop taking replies to new calls.
    closing: watch::Receiver<Instant>,
    /// This iteration's calls from before a restart.
    earlier: Vec<Call>,
}

impl CallLog {
    pub fn new(
        notes: mpsc::UnboundedSender<CallMessage>,
        closing: watch::Receiver<Instant>,
        earlier: Vec<Call>,
    ) -> CallLog {
        CallLog {
            notes,
            closing,
            earlier,
        }
    }

    /// The call log of no run, for a prompt that is only shown.
    pub fn detached() -> CallLog {
        CallLog::new(
            mpsc::unbounded_channel().0,
            watch::channel(Instant::now()).1,
            Vec::new(),
        )
    }

    /// Whether a reply that takes this long could still be stored.
    pub fn has_time_for(&self, reply: Duration) -> bool {
        Instant::now() + reply < *self.closing.borrow()
    }

    /// The reply for a turn, if it has been paid for already.
    pub fn recall(&self, turn: u32) -> Option<Reply> {
        let answered =
            |call: &&Call| call.bill.turn == turn && call.bill.status == CallStatus::Answered;
        self.earlier
            .iter()
            .find(answered)
            .map(|call| call.reply.clone())
    }

    /// Passes the event on at once. The future resolves when it is on disk, and need not be awaited.
    pub fn record(&self, event: CallEvent) -> impl Future<Output = Result<(), Error>> + use<> {
        let (stored, receipt) = oneshot::channel();
        let _ = self.notes.send(CallMessage { event, stored });
        async {
            (receipt.await).map_err(|_| Error::Environment("a call could not be stored".to_owned()))
        }
    }
}
