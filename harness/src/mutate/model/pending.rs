//! A call on the wire, which the call log hears of before it goes and however it ends.

use evolve_support::error::Result;

use super::response::Answer;
use crate::mutate::call_log::{CallEvent, CallLog};
use crate::store::call::{Bill, Call, CallStatus, Prompt, Reply};

/// Dropping it abandons the call.
pub struct PendingCall<'a> {
    call_log: &'a CallLog,
    bill: Bill,
    has_ended: bool,
}

impl<'a> PendingCall<'a> {
    /// Stores a call that is about to be sent.
    pub async fn record(
        call_log: &'a CallLog,
        bill: Bill,
        prompt: &Prompt,
    ) -> Result<PendingCall<'a>> {
        let call = Call {
            bill: bill.clone(),
            prompt: prompt.clone(),
            reply: Reply::default(),
        };
        call_log.record(CallEvent::Sending(call)).await?;
        Ok(PendingCall {
            call_log,
            bill,
            has_ended: false,
        })
    }

    pub async fn answered(
        mut self,
        answer: &Answer,
        status: CallStatus,
        cost_usd: Option<f64>,
    ) -> Result<()> {
        let bill = Bill {
            status,
            input_tokens: answer.usage.input_tokens,
            output_tokens: answer.usage.output_tokens,
            cost_usd,
            is_measured: answer.usage.cost_usd.is_some(),
            held_usd: cost_usd.map_or(self.bill.held_usd, |_| 0.0),
            ..self.bill.clone()
        };
        self.end(CallEvent::Answered(bill, answer.reply.clone()))
            .await
    }

    pub fn refused(mut self) {
        drop(self.end(CallEvent::Refused(self.bill.choices.id)));
    }

    fn end(&mut self, event: CallEvent) -> impl Future<Output = Result<()>> + use<> {
        self.has_ended = true;
        self.call_log.record(event)
    }
}

impl Drop for PendingCall<'_> {
    fn drop(&mut self) {
        if !self.has_ended {
            drop(self.end(CallEvent::Abandoned(self.bill.clone())));
        }
    }
}
