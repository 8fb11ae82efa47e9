//! How a mutator gets its calls into the store, which only the run's own task writes.

use tokio::sync::{mpsc, oneshot};

use crate::attempt::{Call, CallStatus, Reply};
use crate::error::Error;

/// A call to store, and whom to tell when it is safe.
pub struct Note {
    pub call: Call,
    pub stored: oneshot::Sender<()>,
}

pub struct Journal {
    notes: mpsc::UnboundedSender<Note>,
    /// This iteration's calls from before a restart.
    earlier: Vec<Call>,
}

impl Journal {
    pub fn new(notes: mpsc::UnboundedSender<Note>, earlier: Vec<Call>) -> Journal {
        Journal { notes, earlier }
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

    /// Sends the call at once. The future resolves when it is on disk, and need not be awaited.
    pub fn record(&self, call: Call) -> impl Future<Output = Result<(), Error>> + use<> {
        let (stored, receipt) = oneshot::channel();
        let _ = self.notes.send(Note { call, stored });
        async {
            (receipt.await)
                .map_err(|_| Error::Environment("a reply could not be stored".to_owned()))
        }
    }
}
