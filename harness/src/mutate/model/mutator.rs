//! A language model as a mutator. This is the only layer that retries.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use fastrand::Rng;
use tokio::time::Instant;

use super::budget::{Budget, Quote};
use super::client::{Client, Request};
use super::pending::PendingCall;
use super::prompt::{Prompter, estimate_tokens};
use super::reply;
use super::response::CallError;
use crate::evaluate::stock;
use crate::mutate::mutator::{Brief, Failure, Halt, Mutator, Proposal};
use crate::store::attempt::Change;
use crate::store::call::{Bill, Prompt, Reply};
use crate::store::settings::{ModelSettings, Mutations, Network, Price, Settings};
use crate::support::error::Result;
use crate::support::random;
use crate::support::tasks::Notifier;

const DEFAULT_MAX_TOKENS: u64 = 16_000;
/// How often the limits on a prompt and its reply can be halved to fit a model's context.
const MAX_HALVINGS: u32 = 4;
/// A server that has never answered is more likely misnamed than down.
const RETRIES_BEFORE_CONTACT: u32 = 2;

/// A connection that drops sooner than this is taken to have cost nothing.
const CHARGEABLE: Duration = Duration::from_secs(2);

pub struct ModelMutator {
    name: String,
    settings: ModelSettings,
    price: Option<Price>,
    network: Network,
    client: Client,
    prompter: Arc<Prompter>,
    budget: Arc<Budget>,
    notifier: Notifier,
    has_answered: AtomicBool,
    /// How long its replies take, leaning to the slow side.
    latency_ms: AtomicU32,
    halvings: AtomicU32,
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
        if estimate_tokens(&prompt) > brief.settings.prompting.max_tokens {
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
    pub fn connect(
        name: &str,
        settings: &Settings,
        prompter: Arc<Prompter>,
        budget: Arc<Budget>,
        notifier: Notifier,
    ) -> Result<ModelMutator> {
        let own = settings.models.get(name).cloned().unwrap_or_default();
        Ok(ModelMutator {
            name: name.to_owned(),
            price: own.price.or_else(|| Price::listed(name)),
            settings: own,
            network: settings.network,
            client: Client::connect(settings.endpoint_of(name))?,
            prompter,
            budget,
            notifier,
            has_answered: AtomicBool::new(false),
            latency_ms: AtomicU32::new(0),
            halvings: AtomicU32::new(0),
        })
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
            let halvings = self.halvings.load(Relaxed);
            let request = Request {
                name: &self.name,
                model: &self.settings,
                prompt: &prompt_within(brief.settings.prompting.max_tokens >> halvings)?,
                max_tokens: (self.settings.max_tokens.unwrap_or(DEFAULT_MAX_TOKENS) >> halvings)
                    .max(1),
            };
            let tried = match self.try_once(brief, turn, request, &mut time_left).await {
                // Only failed tries have used the budget, so the failure is the cause to report.
                Err(Halt::Budget) if failures > 0 && !self.has_answered.load(Relaxed) => {
                    return Err(self.give_up(&last_error));
                }
                tried => tried?,
            };
            let (message, asked_wait, retries) = match tried {
                Ok(reply) => return Ok(reply),
                Err(CallError::Overflow(_)) if halvings < MAX_HALVINGS => {
                    if self.halvings.fetch_max(halvings + 1, Relaxed) == halvings {
                        (self.notifier)(&format!(
                            "{}: its context is too small; halving prompts and replies",
                            self.name
                        ));
                    }
                    continue;
                }
                // One overlong block is no reason to stop a run.
                Err(CallError::Overflow(_)) if turn > 0 => return Ok(Reply::default()),
                Err(CallError::Overflow(message) | CallError::Refused(message)) => {
                    return Err(self.give_up(&message));
                }
                Err(CallError::Unreachable(message)) if !self.has_answered.load(Relaxed) => (
                    message,
                    None,
                    RETRIES_BEFORE_CONTACT.min(self.network.retries),
                ),
                Err(CallError::Unreachable(message) | CallError::Lost(message)) => {
                    (message, None, self.network.retries)
                }
                Err(CallError::Busy(message, wait)) => (message, wait, self.network.retries),
            };
            let wait = asked_wait.unwrap_or_default() + backoff(failures);
            failures += 1;
            if failures > retries || wait >= time_left {
                return Err(self.give_up(&format!("{message}; gave up after try {failures}")));
            }
            let notice = format!(
                "{}: {message}; trying again in {:.1} s",
                self.name,
                wait.as_secs_f64()
            );
            (self.notifier)(&self.client.redact(&notice));
            (time_left, last_error) = (time_left - wait, message);
            self.budget.pause(wait).await?;
        }
    }

    /// Pays for and stores one try. Waiting for the budget does not count against `time_left`.
    async fn try_once(
        &self,
        brief: &Brief,
        turn: u32,
        request: Request<'_>,
        time_left: &mut Duration,
    ) -> Result<Result<Reply, CallError>, Halt> {
        let ceiling =
            |price: Price| price.of(estimate_tokens(request.prompt) as u64, request.max_tokens);
        let quote = Quote {
            model: &self.name,
            ceiling: self.price.map(ceiling),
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
        let bill = Bill::unanswered(brief.choices.clone(), turn, reservation.amount);
        let pending = PendingCall::record(&brief.call_log, bill, request.prompt).await?;

        let (started, limit) = (Instant::now(), self.network.timeout.min(*time_left));
        let result = tokio::time::timeout(limit, self.client.ask(request)).await;
        *time_left = time_left.saturating_sub(started.elapsed());
        let answer = match result
            .unwrap_or_else(|_| Err(CallError::Lost(format!("no answer in {limit:.0?}"))))
        {
            Ok(answer) => answer,
            Err(error @ CallError::Lost(_)) if started.elapsed() >= limit.min(CHARGEABLE) => {
                return Ok(Err(error));
            }
            Err(error) => {
                pending.refused();
                if let CallError::Refused(message) = &error {
                    // Close the budget first, or a waiting call would be sent only to be refused too.
                    self.give_up(message);
                }
                reservation.release();
                return Ok(Err(error));
            }
        };
        self.has_answered.store(true, Relaxed);
        self.latency_ms.store(
            (started.elapsed().as_millis() as u32).max(latency_ms - latency_ms / 8),
            Relaxed,
        );
        let by_list = || Some(self.price?.of(answer.input_tokens?, answer.output_tokens?));
        let is_free = self.price.is_some_and(|price| price.of(1, 1) == 0.0);
        let cost = answer.cost_usd.or_else(by_list).or(is_free.then_some(0.0));
        let share = answer
            .output_tokens
            .map_or(1.0, |used| used as f64 / request.max_tokens as f64);
        reservation.settle(cost, share);
        pending.answered(&answer, cost).await?;
        Ok(match answer.is_broken_off() {
            true => Err(CallError::Busy(
                "the provider broke off its reply".to_owned(),
                None,
            )),
            false => Ok(answer.reply),
        })
    }

    fn give_up(&self, message: &str) -> Halt {
        let reason = format!("{} at {}: {message}", self.name, self.client.url());
        self.budget.close(self.client.redact(&reason))
    }
}

/// Doubles from half a second to half a minute, with jitter so that calls do not retry together.
fn backoff(failures: u32) -> Duration {
    let most = (0.5 * 2_f64.powi(failures.min(10) as i32)).min(30.0);
    Duration::from_secs_f64(most * (0.5 + fastrand::f64() / 2.0))
}
