//! A language model as a mutator. This is the only layer that retries.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use fastrand::Rng;
use tokio::time::Instant;

use super::budget::{Budget, Quote};
use super::caller::Caller;
use super::dialect::{CONTEXT_ADVICE, Tokens, is_about_context};
use super::pending::PendingCall;
use super::prompt::{Prompter, estimate_tokens};
use super::reply;
use super::request::Request;
use super::response::{CallError, CallErrorKind, Usage};
use crate::evaluate::stock;
use crate::mutate::mutator::{Brief, Failure, Halt, Mutator, Proposal};
use crate::store::attempt::Change;
use crate::store::call::{Bill, CallStatus, Prompt, Reply};
use crate::store::settings::{Mutations, Network};
use crate::support::error::Result;
use crate::support::random;

/// A server that has never answered is more likely misnamed than down.
const RETRIES_BEFORE_CONTACT: u32 = 2;

pub struct ModelMutator {
    caller: Caller,
    network: Network,
    prompter: Arc<Prompter>,
    budget: Arc<Budget>,
    has_answered: AtomicBool,
    /// How long its replies take, leaning to the slow side.
    latency_ms: AtomicU32,
}

/// How a try ended, once it is stored.
enum Tried {
    Replied(Reply),
    /// The model thought too long, and may now have more tokens.
    CutOff,
    Failed(CallError),
}

#[async_trait::async_trait]
impl Mutator for ModelMutator {
    async fn propose(&self, brief: &Brief) -> Result<Proposal, Halt> {
        let change = draw_change(brief);
        let reply = self
            .ask(brief, 0, &|cap| self.prompter.mutation(brief, change, cap))
            .await?;
        Ok(reply::read(&reply, brief.parent.block(), change))
    }

    async fn repair(&self, brief: &Brief, failure: &Failure) -> Result<Option<Proposal>, Halt> {
        let prompt = self.prompter.repair(brief, failure)?;
        let limit = self
            .caller
            .dialect()
            .prompt_limit(brief.settings.prompting.max_tokens);
        if estimate_tokens(&prompt) > limit && brief.call_log.recall(failure.turn).is_none() {
            return Ok(None);
        }
        let reply = self
            .ask(brief, failure.turn, &|_| Ok(prompt.clone()))
            .await?;
        Ok(Some(reply::read(&reply, &failure.block, Change::Rewrite)))
    }
}

fn draw_change(brief: &Brief) -> Change {
    let Mutations {
        rewrite,
        edit,
        crossover,
    } = brief.settings.prompting.mutations;
    let can_cross = brief.mate.id() != brief.parent.id();
    let weights = vec![
        (Change::Rewrite, rewrite),
        (Change::Edit, edit),
        (Change::Crossover, if can_cross { crossover } else { 0.0 }),
    ];
    let drawn = random::weighted(weights, &mut Rng::with_seed(brief.seed()));
    // The diagonal has nothing worth keeping.
    let has_substance = brief.parent.block() != stock::seed();
    drawn.filter(|_| has_substance).unwrap_or(Change::Rewrite)
}

impl ModelMutator {
    pub fn new(
        caller: Caller,
        network: Network,
        prompter: Arc<Prompter>,
        budget: Arc<Budget>,
    ) -> ModelMutator {
        ModelMutator {
            caller,
            network,
            prompter,
            budget,
            has_answered: AtomicBool::new(false),
            latency_ms: AtomicU32::new(0),
        }
    }

    /// Gets a reply that is safely stored. `prompt_within` writes the prompt for a cap on tokens.
    async fn ask(
        &self,
        brief: &Brief,
        turn: u32,
        prompt_within: &(dyn Fn(usize) -> Result<Prompt> + Sync),
    ) -> Result<Reply, Halt> {
        if let Some(reply) = brief.call_log.recall(turn) {
            return Ok(reply);
        }
        let mut time_left = self.network.deadline;
        let (mut failures, mut last_error) = (0, String::new());
        loop {
            let dialect = &self.caller.dialect().clone();
            let prompt = &prompt_within(dialect.prompt_limit(brief.settings.prompting.max_tokens))?;
            let size = estimate_tokens(prompt) as u64;
            let tokens = Tokens {
                prompt: size,
                reply: dialect.reply_limit(size, self.affordable(size)),
            };
            let request = Request {
                name: &self.caller.name,
                dialect,
                prompt,
                tokens,
            };
            let error = match self.try_once(brief, turn, request, &mut time_left).await {
                // Other calls have spent what a raised limit counted on.
                Err(Halt::Budget)
                    if dialect.reply_limit(size, self.affordable(size)) < tokens.reply =>
                {
                    continue;
                }
                // Only failed tries have used the budget, so the failure is the cause to report.
                Err(Halt::Budget) if failures > 0 && !self.has_answered.load(Relaxed) => {
                    return Err(self.give_up(&last_error));
                }
                Err(halt) => return Err(halt),
                Ok(Tried::Replied(reply)) => return Ok(reply),
                Ok(Tried::CutOff) => continue,
                Ok(Tried::Failed(error)) => error,
            };
            let is_too_long =
                error.kind == CallErrorKind::BadRequest && is_about_context(&error.message);
            let (asked_wait, retries) = match error.kind {
                // One overlong block is no reason to stop a run.
                _ if is_too_long && turn > 0 => return Ok(Reply::default()),
                _ if self.caller.adapt(&error, request) => continue,
                _ if is_too_long => {
                    return Err(self.give_up(&format!(
                        "{error}. Its context is too small for the prompt. {CONTEXT_ADVICE}"
                    )));
                }
                CallErrorKind::BadRequest | CallErrorKind::Refused => {
                    return Err(self.give_up(&error.to_string()));
                }
                CallErrorKind::Unreachable | CallErrorKind::Strange
                    if !self.has_answered.load(Relaxed) =>
                {
                    (None, RETRIES_BEFORE_CONTACT.min(self.network.retries))
                }
                CallErrorKind::Unreachable | CallErrorKind::Strange => (None, self.network.retries),
                CallErrorKind::Passing(wait) => (wait, self.network.retries),
            };
            let wait = match asked_wait {
                Some(wait) => wait + backoff(failures.min(2)),
                None => backoff(failures).min(time_left.mul_f64(0.8)),
            };
            failures += 1;
            if failures > retries || wait >= time_left {
                return Err(self.give_up(&format!("{error}; gave up after try {failures}")));
            }
            self.caller.say(&format!(
                "{error}; trying again in {:.1} s",
                wait.as_secs_f64()
            ));
            (time_left, last_error) = (time_left - wait, error.to_string());
            self.budget.pause(wait).await?;
        }
    }

    /// The tokens of a reply that the rest of the budget would pay for.
    fn affordable(&self, prompt: u64) -> u64 {
        let cost = |reply| self.caller.ceiling(Tokens { prompt, reply });
        match cost(0).zip(cost(1)) {
            Some((none, one)) if one > none => {
                ((self.budget.left() - none) / (one - none) - 1.0) as u64
            }
            Some(_) => u64::MAX,
            None => self.budget.tokens_left(&self.caller.name),
        }
    }

    /// Pays for and stores one try. Only a failed one counts against `time_left`.
    async fn try_once(
        &self,
        brief: &Brief,
        turn: u32,
        request: Request<'_>,
        time_left: &mut Duration,
    ) -> Result<Tried, Halt> {
        let Request { tokens, .. } = request;
        let quote = Quote {
            model: &self.caller.name,
            ceiling: self.caller.ceiling(tokens),
            reply_tokens: tokens.reply,
        };
        let reservation = self.budget.reserve(quote).await?;
        let latency_ms = self.latency_ms.load(Relaxed);
        if !brief
            .call_log
            .has_time_for(Duration::from_millis(latency_ms.into()))
        {
            reservation.release();
            return Err(Halt::Time);
        }
        let bill = Bill {
            cost_usd: self.caller.cost(Usage::default()),
            ..Bill::unanswered(brief.choices.clone(), turn, reservation.amount)
        };
        let pending = PendingCall::record(&brief.call_log, bill, request.prompt).await?;

        let started = Instant::now();
        let mut answer = self.caller.send(request, self.network.deadline).await;
        let (is_free, cost) = (answer.is_free(), self.caller.cost(answer.usage));
        if let Some(error) = answer.error.take() {
            *time_left = time_left.saturating_sub(started.elapsed());
            if error.kind == CallErrorKind::Refused {
                // Close the budget first, or a waiting call would be sent only to be refused too.
                self.give_up(&error.to_string());
            }
            if is_free {
                pending.refused();
                reservation.release();
            } else if cost.is_some() || !answer.reply.text.is_empty() {
                reservation.charge(cost);
                pending
                    .answered(&answer, CallStatus::BrokenOff, cost)
                    .await?;
            }
            return Ok(Tried::Failed(error));
        }
        self.has_answered.store(true, Relaxed);
        let latency_ms = (started.elapsed().as_millis() as u32).max(latency_ms - latency_ms / 8);
        self.latency_ms.store(latency_ms, Relaxed);
        reservation.settle(cost, answer.usage.output_tokens);
        if answer.is_cut_off_by_thought(tokens.reply) && self.raise_limit(tokens, answer.usage) {
            pending
                .answered(&answer, CallStatus::BrokenOff, cost)
                .await?;
            return Ok(Tried::CutOff);
        }
        pending
            .answered(&answer, CallStatus::Answered, cost)
            .await?;
        Ok(Tried::Replied(answer.reply))
    }

    fn raise_limit(&self, sent: Tokens, usage: Usage) -> bool {
        let is_raised =
            self.caller
                .dialect()
                .raise(sent, usage.output_tokens, self.affordable(sent.prompt));
        let outcome = match is_raised {
            true => "asking again with more",
            false => {
                "max_tokens, the server or the budget allows no more; try a lower reasoning_effort"
            }
        };
        self.caller.say(&format!(
            "thinking used up the limit of {} tokens; {outcome}",
            sent.reply
        ));
        is_raised
    }

    fn give_up(&self, message: &str) -> Halt {
        self.budget
            .close(format!("{}: {message}", self.caller.describe()))
    }
}

/// Quick at first, and then long enough to outlast an outage. Jitter keeps calls from retrying together.
fn backoff(failures: u32) -> Duration {
    const SECONDS: [f64; 7] = [0.5, 1.0, 2.0, 8.0, 60.0, 240.0, 540.0];
    let most = SECONDS[(failures as usize).min(SECONDS.len() - 1)];
    Duration::from_secs_f64(most * (0.8 + fastrand::f64() / 5.0))
}

#[test]
fn the_default_retries_last_most_of_the_default_deadline() {
    let network =
        crate::store::settings::Settings::new(evolve_runner::Case::new(3, 3, 2, 2).unwrap())
            .network;
    let total: Duration = (0..network.retries).map(backoff).sum();
    assert!(total > network.deadline * 2 / 3 && total < network.deadline);
}
