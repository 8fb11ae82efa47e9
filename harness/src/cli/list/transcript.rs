//! `evolve list --jsonl`: prompts, replies and results, as one flat line for each call.

use evolve_support::error::Result;
use serde::Serialize;

use crate::cli::attempts::Listed;
use crate::cli::terminal;
use crate::store::attempt::{Attempt, Id};
use crate::store::call::{Call, CallStatus};
use crate::store::reader::RunReader;
use crate::store::settings::ShownSettings;
use crate::store::spending::Spending;

/// Its tokens and cost are the call's own, so that each of those columns adds up to the run's total.
#[derive(Serialize)]
struct TranscriptLine<'a> {
    #[serde(flatten)]
    result: LineResult<'a>,
    /// True for one line of each attempt.
    is_last: bool,
    turn: Option<u32>,
    status: Option<CallStatus>,
    system: Option<&'a str>,
    prompt: Option<&'a str>,
    reply: Option<&'a str>,
    finish_reason: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum LineResult<'a> {
    Recorded {
        #[serde(flatten)]
        attempt: Box<Listed<'a>>,
        block: &'a str,
        message: &'a str,
        notes: &'a str,
        settings: Option<&'a ShownSettings>,
    },
    /// The run stopped between the call and its attempt.
    Missing {
        id: Id,
        mutator: &'a str,
        input_tokens: u64,
        output_tokens: u64,
        cost_usd: Option<f64>,
    },
}

/// Prints the lines of these attempts. One that made no call has a line too.
pub fn print(run: &RunReader, ids: impl Iterator<Item = Id>) -> Result<()> {
    for id in ids {
        let (attempt, calls) = (run.store.attempt(id)?, run.store.calls(id)?);
        let settings = run.shown_settings(&attempt)?;
        for k in 0..calls.len().max(1) {
            let result = recorded(&attempt, settings.as_ref(), calls.get(k));
            terminal::print_json(&line(result, calls.get(k), k + 1 >= calls.len()))?;
        }
    }
    Ok(())
}

/// Prints the calls that have no attempt.
pub fn print_unfinished(run: &RunReader) -> Result<()> {
    let mut unfinished = run.spending_by_attempt();
    for entry in &run.entries {
        unfinished.remove(&entry.id());
    }
    for id in unfinished.into_keys() {
        for call in &run.store.calls(id)? {
            let spending = Spending::of(&call.bill);
            let result = LineResult::Missing {
                id,
                mutator: &call.bill.choices.mutator,
                input_tokens: spending.input_tokens,
                output_tokens: spending.output_tokens,
                cost_usd: spending.cost_usd(),
            };
            terminal::print_json(&line(result, Some(call), false))?;
        }
    }
    Ok(())
}

fn recorded<'a>(
    attempt: &'a Attempt,
    settings: Option<&'a ShownSettings>,
    call: Option<&Call>,
) -> LineResult<'a> {
    let spending = call
        .map(|call| Spending::of(&call.bill))
        .unwrap_or_default();
    LineResult::Recorded {
        attempt: Box::new(Listed::of(&attempt.entry, spending)),
        block: attempt.block(),
        message: &attempt.details.message,
        notes: attempt.notes(),
        settings,
    }
}

fn line<'a>(result: LineResult<'a>, call: Option<&'a Call>, is_last: bool) -> TranscriptLine<'a> {
    TranscriptLine {
        result,
        is_last,
        turn: call.map(|call| call.bill.turn),
        status: call.map(|call| call.bill.status),
        system: call.map(|call| &*call.prompt.system),
        prompt: call.map(|call| &*call.prompt.user),
        reply: call.map(|call| &*call.reply.text),
        finish_reason: call.and_then(|call| call.reply.finish_reason.as_deref()),
    }
}
