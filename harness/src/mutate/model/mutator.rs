//! A language model as a mutator. This is the only layer that retries.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use evolve_support::error::Result;
use evolve_support::random;
use fastrand::Rng;
use tokio::time::Instant;

use super::budget::{Budget, Quote, Reservation};
use super::caller::Caller;
use super::dialect::{CONTEXT_ADVICE, Tokens};
use super::failure::{CallError, CallErrorKind};
use super::pending::PendingCall;
use super::prompt::{Prompter, estimate_tokens};
use super::reply;
use super::request::Request;
use super::response::Usage;
use super::throttle::Strain;
use crate::evaluate::stock;
use crate::mutate::mutator::{Brief, Failure, Halt, Mutator, Proposal};
use crate::store::attempt::{Change, Outcome};
use crate::store::call::{Bill, CallStatus, Prompt, Reply};
use crate::store::settings::{Mutations, Network};

/// A server that has never answered is more likely misnamed than down.
const RETRIES_BEFORE_CONTACT: u32 = 2;
/// So many prompts in a row may be refused for no known reason before the request itself is blamed.
const UNEXPLAINED_REFUSALS: u32 = 2;
/// A raised limit is blamed for a passing failure after this many retries.
const RETRIES_OF_RAISED_LIMIT: u32 = 2;

pub struct ModelMutator {
    caller: Caller,
    network: Network,
    prompter: Arc<Prompter>,
    budget: Arc<Budget>,
    has_answered: AtomicBool,
    /// Prompts refused for no known reason since the last answer.
    unexplained: AtomicU32,
    /// How long its replies take, leaning to the slow side.
    latency_ms: AtomicU32,
}

/// How a try ended, once it is stored.
enum Tried {
    Replied(Reply),
    /// Something has changed, so the next try can follow at once.
    Again,
    /// The failure may pass, and is worth this many retries in all.
    Failed(CallError, u32),
}

/// What to do about a failed try.
enum Remedy {
    Again,
    /// Wait and retry, up to this many times in all.
    Retry(u32),
    /// Give up on this prompt alone.
    Skip,
    Stop(Halt),
}

/// The tries at one reply.
struct Tries<'a> {
    brief: &'a Brief,
    turn: u32,
    failures: u32,
    /// Only failed tries and the waits between them use it up.
    time_left: Duration,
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
    drawn
        .filter(|_| has_substance && !brief.settings.independent)
        .unwrap_or(Change::Rewrite)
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
            unexplained: AtomicU32::new(0),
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
        let mut tries = Tries {
            brief,
            turn,
            failures: 0,
            time_left: self.network.deadline,
        };
        let mut last_error = String::new();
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
            let (error, retries) = match self.try_once(request, &mut tries).await {
                // Other calls have spent what a raised limit counted on.
                Err(Halt::Budget)
                    if dialect.reply_limit(size, self.affordable(size)) < tokens.reply =>
                {
                    continue;
                }
                // Only failed tries have used the budget, so the failure is the cause to report.
                Err(Halt::Budget) if tries.failures > 0 && !self.has_answered.load(Relaxed) => {
                    return Err(self.give_up(&last_error));
                }
                Err(halt) => return Err(halt),
                Ok(Tried::Replied(reply)) => return Ok(reply),
                Ok(Tried::Again) => continue,
                Ok(Tried::Failed(error, retries)) => (error, retries),
            };
            let wait = match error.wait {
                Some(wait) => wait + backoff(tries.failures.min(2)),
                None => backoff(tries.failures).min(tries.time_left.mul_f64(0.8)),
            };
            tries.failures += 1;
            if tries.failures > retries || wait >= tries.time_left {
                return Err(self.give_up(&format!("{error}; gave up after try {}", tries.failures)));
            }
            self.caller.say(&format!(
                "{error}; trying again in {:.1} s",
                wait.as_secs_f64()
            ));
            tries.time_left -= wait;
            last_error = error.to_string();
            self.budget.pause(wait).await?;
        }
    }

    /// The tokens of a reply that the rest of the budget would pay for.
    fn affordable(&self, prompt: u64) -> u64 {
        let cost = |reply| self.caller.tariff.ceiling(Tokens { prompt, reply });
        match cost(0).zip(cost(1)) {
            Some((none, one)) if one > none => {
                ((self.budget.left() - none) / (one - none) - 1.0) as u64
            }
            Some(_) => u64::MAX,
            None => self.budget.tokens_left(&self.caller.name),
        }
    }

    /// Pays for and stores one try.
    async fn try_once(&self, request: Request<'_>, tries: &mut Tries<'_>) -> Result<Tried, Halt> {
        let (tokens, brief, turn) = (request.tokens, tries.brief, tries.turn);
        let quote = Quote {
            model: &self.caller.name,
            ceiling: self.caller.tariff.ceiling(tokens),
            is_provisional: self.caller.tariff.is_provisional,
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
            cost_usd: self.caller.tariff.cost(Usage::default()),
            ..Bill::unanswered(brief.choices.clone(), turn, reservation.amount)
        };
        let pending = PendingCall::record(&brief.call_log, bill, request.prompt).await?;

        let started = Instant::now();
        let mut answer = self.caller.send(request, self.network.deadline).await;
        let (is_free, cost) = (answer.is_free(), self.caller.tariff.cost(answer.usage));
        if let Some(error) = answer.error.take() {
            tries.time_left = tries.time_left.saturating_sub(started.elapsed());
            // While the call still holds its place, so that no waiting call is sent only to fail too.
            let remedy = self.remedy(&error, request, tries, &reservation);
            let cost = if is_free { Some(0.0) } else { cost };
            reservation.charge(cost);
            if matches!(remedy, Remedy::Skip) {
                answer.reply.refuse(&error.to_string());
                pending
                    .answered(&answer, CallStatus::Answered, cost)
                    .await?;
            } else if is_free {
                pending.refused();
            } else if cost.is_some() || !answer.reply.text.is_empty() {
                pending
                    .answered(&answer, CallStatus::BrokenOff, cost)
                    .await?;
            }
            return match remedy {
                Remedy::Again => Ok(Tried::Again),
                Remedy::Retry(retries) => Ok(Tried::Failed(error, retries)),
                Remedy::Skip => Ok(Tried::Replied(answer.reply)),
                Remedy::Stop(halt) => Err(halt),
            };
        }
        self.has_answered.store(true, Relaxed);
        self.unexplained.store(0, Relaxed);
        let latency_ms = (started.elapsed().as_millis() as u32).max(latency_ms - latency_ms / 8);
        self.latency_ms.store(latency_ms, Relaxed);
        reservation.settle(cost, answer.usage.output_tokens);
        if answer.is_cut_off_by_thought(tokens.reply) && self.raise_limit(tokens, answer.usage) {
            pending
                .answered(&answer, CallStatus::BrokenOff, cost)
                .await?;
            return Ok(Tried::Again);
        }
        pending
            .answered(&answer, CallStatus::Answered, cost)
            .await?;
        Ok(Tried::Replied(answer.reply))
    }

    /// Changes what can be changed after a failure, and says how to go on.
    fn remedy(
        &self,
        error: &CallError,
        request: Request,
        tries: &Tries,
        reservation: &Reservation,
    ) -> Remedy {
        use CallErrorKind::*;
        let (caller, retries) = (&self.caller, self.network.retries);
        let has_answered = self.has_answered.load(Relaxed);
        let strain = match error.kind {
            Passing => Some(Strain::Passing),
            Context if error.status.is_none_or(|status| status >= 500) => Some(Strain::Lasting),
            _ => None,
        };
        if let Some(fewer) = strain.and_then(|strain| reservation.ease(strain)) {
            caller.say(&format!(
                "it failed under several requests, and now gets {fewer} at a time"
            ));
            return match error.kind {
                Context => Remedy::Again,
                // The last retry must have the server to itself.
                _ => Remedy::Retry(u32::MAX),
            };
        }
        let blames_raised_limit = match error.kind {
            Context | BadRequest | Refused => error.suspects.is_empty(),
            Passing => {
                tries.failures >= RETRIES_OF_RAISED_LIMIT.min(retries) && caller.is_untried(request)
            }
            Unreachable | Strange | Prompt => false,
        };
        match error.kind {
            _ if blames_raised_limit && caller.lower_limit(error, request) => Remedy::Again,
            Prompt => self.skip(error),
            // One overlong block is no reason to shorten every prompt.
            Context if tries.turn > 0 => self.skip(error),
            _ if caller.adapt(error, request) => Remedy::Again,
            Context => Remedy::Stop(self.give_up(&format!(
                "{error}. Its context is too small for the prompt. {CONTEXT_ADVICE}"
            ))),
            BadRequest if self.blames_prompt(tries.brief) => self.skip(error),
            BadRequest | Refused => Remedy::Stop(self.give_up(&error.to_string())),
            Unreachable | Strange if !has_answered => {
                Remedy::Retry(RETRIES_BEFORE_CONTACT.min(retries))
            }
            Unreachable | Strange | Passing => Remedy::Retry(retries),
        }
    }

    /// A refusal for no known reason is put down to the prompt, if the model takes other prompts.
    fn blames_prompt(&self, brief: &Brief) -> bool {
        let mut recent = brief.memory.recent.iter();
        let has_given_code = recent.any(|entry| {
            entry.choices.mutator == self.caller.name && entry.verdict.outcome != Outcome::NoCode
        });
        (has_given_code || self.has_answered.load(Relaxed))
            && self.unexplained.fetch_add(1, Relaxed) < UNEXPLAINED_REFUSALS
    }

    fn skip(&self, error: &CallError) -> Remedy {
        self.caller
            .say(&format!("{error}; going on without this prompt"));
        self.caller.take_back_changes();
        Remedy::Skip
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
