//! A call on the wire, which the journal hears of before it goes and however it ends.

use super::journal::{Event, Journal};
use super::response::Answer;
use crate::attempt::{Bill, Call, CallStatus, Prompt, Reply};
use crate::error::Result;

/// Dropping it abandons the call.
pub struct Pending<'a> {
    journal: &'a Journal,
    bill: Bill,
    has_ended: bool,
}

impl<'a> Pending<'a> {
    /// Stores a call that is about to be sent.
    pub async fn record(journal: &'a Journal, bill: Bill, prompt: &Prompt) -> Result<Pending<'a>> {
        let call = Call {
            bill: bill.clone(),
            prompt: prompt.clone(),
            reply: Reply::default(),
        };
        journal.record(Event::Sending(call)).await?;
        Ok(Pending {
            journal,
            bill,
            has_ended: false,
        })
    }

    pub async fn answered(mut self, answer: &Answer, cost_usd: Option<f64>) -> Result<()> {
        let bill = Bill {
            status: match answer.is_broken_off() {
                true => CallStatus::BrokenOff,
                false => CallStatus::Answered,
            },
            input_tokens: answer.input_tokens,
            output_tokens: answer.output_tokens,
            cost_usd,
            held_usd: cost_usd.map_or(self.bill.held_usd, |_| 0.0),
            ..self.bill.clone()
        };
        self.end(Event::Answered(bill, answer.reply.clone())).await
    }

    pub fn refused(mut self) {
        drop(self.end(Event::Refused(self.bill.ticket.id)));
    }

    fn end(&mut self, event: Event) -> impl Future<Output = Result<()>> + use<> {
        self.has_ended = true;
        self.journal.record(event)
    }
}

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        if !self.has_ended {
            drop(self.end(Event::Abandoned(self.bill.clone())));
        }
    }
}
