//! The gate that every call passes: it limits dollars and requests in flight.
//!
//! A call reserves the most that it can cost before it is sent, so the cap holds however many
//! are in flight.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use evolve_support::tasks::Notifier;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use super::throttle::{Departure, Strain, Throttle};
use crate::mutate::mutator::Halt;
use crate::store::attempt::COMMAND;
use crate::store::spending::Spending;

pub struct Budget {
    cap: f64,
    /// The dearest call from before a restart.
    dearest_before: f64,
    /// Calls go out in the order in which they asked.
    queue: tokio::sync::Mutex<()>,
    requests: usize,
    notifier: Notifier,
    state: Mutex<State>,
    changed: Notify,
    closed: CancellationToken,
}

#[derive(Default)]
struct State {
    committed: f64,
    reserved: f64,
    in_flight: usize,
    models: HashMap<String, Experience>,
    reason_closed: String,
    /// Whether the user has been told that a call does not fit.
    has_explained: bool,
}

/// What a model's replies have shown of its price and its server.
#[derive(Default)]
struct Experience {
    answered: bool,
    throttle: Throttle,
    /// The cost of its dearest call.
    dearest: f64,
    /// The most that any of its replies has cost for each token.
    dearest_per_token: f64,
    /// Calls that failed before anything was known of the price.
    unquoted: u32,
}

/// What is known of a call's cost before it is sent.
#[derive(Clone, Copy)]
pub struct Quote<'a> {
    pub model: &'a str,
    /// The most that it can cost, if the model has a price.
    pub ceiling: Option<f64>,
    /// Whether the ceiling is only a cautious guess, and the provider will report the true cost.
    pub is_provisional: bool,
    pub reply_tokens: u64,
}

/// A place in flight, with its money set aside. Unless it is settled, all that money stays spent.
pub struct Reservation<'a> {
    budget: &'a Budget,
    quote: Quote<'a>,
    pub amount: f64,
    departure: Departure,
    /// `None` while its cost is unknown.
    cost: Option<f64>,
}

impl Budget {
    pub fn new(cap: f64, spent: Spending, requests: usize, notifier: Notifier) -> Budget {
        Budget {
            cap,
            dearest_before: spent.dearest_usd,
            queue: tokio::sync::Mutex::new(()),
            requests,
            notifier,
            state: Mutex::new(State {
                committed: spent.committed_usd(),
                ..State::default()
            }),
            changed: Notify::new(),
            closed: CancellationToken::new(),
        }
    }

    /// Waits for room. Fails when the call would not fit even with nothing else in flight.
    pub async fn reserve<'a>(&'a self, quote: Quote<'a>) -> Result<Reservation<'a>, Halt> {
        let _turn = self.queue.lock().await;
        loop {
            let changed = self.changed.notified();
            if let Some((amount, departure)) = self.try_reserve(quote)? {
                return Ok(Reservation {
                    budget: self,
                    quote,
                    amount,
                    departure,
                    cost: None,
                });
            }
            changed.await;
        }
    }

    fn try_reserve(&self, quote: Quote) -> Result<Option<(f64, Departure)>, Halt> {
        self.check_open()?;
        let state = &mut *self.state();
        let model = state.models.entry(quote.model.to_owned()).or_default();
        let probing = quote.ceiling.is_none() && !model.answered && !model.throttle.is_idle();
        let alone = state.in_flight == 0;
        let in_full = (model.dearest_per_token * quote.reply_tokens as f64).max(model.dearest);
        let left = self.cap - state.committed - state.reserved;
        let amount = match quote.ceiling {
            // A cheap model must be able to use a small budget, so a lone call may reserve the rest.
            Some(ceiling) if quote.is_provisional && alone && ceiling > left => {
                left.max(model.dearest).max(self.dearest_before)
            }
            Some(ceiling) => ceiling.max(model.dearest),
            None if !model.answered => self.dearest_before.max(model.dearest),
            // The full-length estimate is high. Near the cap, a lone call reserves the dearest so far.
            None if alone && state.committed + in_full > self.cap => model.dearest,
            None => in_full,
        };
        let is_free = quote.ceiling == Some(0.0) && amount == 0.0;
        let fits = is_free || (left > 0.0 && amount <= left + 1e-9);
        if !fits && alone {
            if amount > 0.0 && !std::mem::replace(&mut state.has_explained, true) {
                (self.notifier)(&format!(
                    "A call to {} can cost ${amount:.2}, and ${:.2} of the budget is left.",
                    quote.model,
                    left.max(0.0)
                ));
            }
            return Err(Halt::Budget);
        }
        if !fits || probing || !model.throttle.has_room() || state.in_flight >= self.requests {
            return Ok(None);
        }
        state.in_flight += 1;
        state.reserved += amount;
        Ok(Some((amount, model.throttle.send())))
    }

    /// The dollars that are not yet spent. Calls in flight will take some.
    pub fn left(&self) -> f64 {
        self.cap - self.state().committed
    }

    /// The tokens of reply that those would buy, by what the model's replies have cost so far.
    pub fn tokens_left(&self, model: &str) -> u64 {
        let per_token = self
            .state()
            .models
            .get(model)
            .map_or(0.0, |model| model.dearest_per_token);
        (self.left() / per_token) as u64
    }

    /// Stops new calls and retries for every model, and returns the halt that says why.
    pub fn close(&self, reason: String) -> Halt {
        self.state().reason_closed.clone_from(&reason);
        self.closed.cancel();
        self.changed.notify_waiters();
        Halt::Unavailable(reason)
    }

    /// Waits between retries, unless the budget is closed meanwhile.
    pub async fn pause(&self, time: Duration) -> Result<(), Halt> {
        self.closed
            .run_until_cancelled(tokio::time::sleep(time))
            .await;
        self.check_open()
    }

    fn check_open(&self) -> Result<(), Halt> {
        match self.closed.is_cancelled() {
            true => Err(Halt::Unavailable(self.state().reason_closed.clone())),
            false => Ok(()),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state
            .lock()
            .expect("no code panics while it holds the budget")
    }
}

impl Reservation<'_> {
    /// The server failed. Unless this call was alone, returns how many it is now sent at once.
    pub fn ease(&self, strain: Strain) -> Option<usize> {
        let mut state = self.budget.state();
        let model = state.models.entry(self.quote.model.to_owned()).or_default();
        model.throttle.failed(self.departure, strain)
    }

    /// The provider refused the call, so it cost nothing.
    pub fn release(mut self) {
        self.cost = Some(0.0);
    }

    /// The call failed, at this cost if that is known.
    pub fn charge(mut self, cost: Option<f64>) {
        self.cost = cost;
    }

    /// The call was answered, with this many tokens.
    pub fn settle(mut self, cost: Option<f64>, tokens: Option<u64>) {
        let mut state = self.budget.state();
        let model = state.models.entry(self.quote.model.to_owned()).or_default();
        model.throttle.answered();
        let first = !std::mem::replace(&mut model.answered, true);
        if let Some(cost) = cost {
            self.cost = Some(cost);
            let allowed = self.quote.reply_tokens;
            let used = tokens
                .unwrap_or(allowed)
                .clamp(allowed.div_ceil(10), allowed);
            model.dearest_per_token = model.dearest_per_token.max(cost / used as f64);
        } else if first && self.quote.ceiling.is_none() && self.quote.model != COMMAND {
            (self.budget.notifier)(&format!(
                "warning: {} has no listed price and its reply shows none, so the budget cannot \
                 cover it. Give it a price in evolve.toml (to resume with that, add --config evolve.toml)",
                self.quote.model
            ));
        }
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let mut state = self.budget.state();
        let model = state.models.entry(self.quote.model.to_owned()).or_default();
        let before = f64::from(model.unquoted) * model.dearest;
        model.dearest = model.dearest.max(self.cost.unwrap_or(0.0));
        model.unquoted += u32::from(self.cost.is_none() && self.amount == 0.0);
        model.throttle.end();
        let unquoted = f64::from(model.unquoted) * model.dearest - before;
        state.committed += self.cost.unwrap_or(self.amount) + unquoted;
        state.reserved -= self.amount;
        state.in_flight -= 1;
        self.budget.changed.notify_waiters();
    }
}
