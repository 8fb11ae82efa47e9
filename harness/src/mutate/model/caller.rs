//! One model, by whichever route, with what is known of its price and its server.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use evolve_support::error::{Result, refuse};
use evolve_support::tasks::Notifier;
use tokio::time::Instant;

use super::client::{Client, Patience};
use super::command::ModelCommand;
use super::dialect::{CONTEXT_ADVICE, Dialect, Tokens};
use super::failure::{CallError, CallErrorKind};
use super::prompt::estimate_tokens;
use super::request::Request;
use super::response::Answer;
use super::tariff::Tariff;
use crate::store::attempt::COMMAND;
use crate::store::call::Prompt;
use crate::store::settings::Settings;

/// How often the user hears of a reply that is still coming.
const REMINDER: Duration = Duration::from_secs(15);
/// More changes than a server can need. Beyond this it is refusing whatever we send.
const MOST_ADAPTATIONS: usize = 12;
/// The limit on the reply to a probe.
const PROBE_TOKENS: u64 = 64;

enum Route {
    Server(Box<Client>),
    Command(ModelCommand),
}

pub struct Caller {
    pub name: String,
    pub tariff: Tariff,
    route: Route,
    timeout: Duration,
    dialect: Mutex<Dialect>,
    /// The dialect of the last request that was answered, or else the first one.
    accepted: Mutex<Dialect>,
    /// Changes since the last answer.
    adaptations: AtomicUsize,
    notifier: Notifier,
    last_reminder: Mutex<Instant>,
    has_warned_of_cut: AtomicBool,
}

impl Caller {
    pub fn connect(
        name: &str,
        settings: &Settings,
        command: Option<&ModelCommand>,
        notifier: Notifier,
    ) -> Result<Caller> {
        let (own, endpoint) = (
            settings.models.get(name).cloned().unwrap_or_default(),
            settings.endpoint_of(name),
        );
        let route = match (name, command) {
            (COMMAND, Some(command)) => Route::Command(command.clone()),
            (COMMAND, None) => refuse!(
                "this run's model is a command, which is never stored or taken from a run. Give it again with --model-command, or add --offline"
            ),
            _ => Route::Server(Box::new(Client::connect(endpoint, &own)?)),
        };
        let dialect = Dialect::new(name, &own, endpoint);
        Ok(Caller {
            name: name.to_owned(),
            tariff: Tariff::of(name, settings),
            route,
            timeout: settings.network.timeout,
            accepted: Mutex::new(dialect.clone()),
            dialect: Mutex::new(dialect),
            adaptations: AtomicUsize::new(0),
            notifier,
            last_reminder: Mutex::new(Instant::now()),
            has_warned_of_cut: AtomicBool::new(false),
        })
    }

    pub fn dialect(&self) -> MutexGuard<'_, Dialect> {
        self.dialect
            .lock()
            .expect("no code panics while it holds the dialect")
    }

    fn accepted(&self) -> MutexGuard<'_, Dialect> {
        (self.accepted.lock()).expect("no code panics while it holds the dialect")
    }

    pub fn say(&self, news: &str) {
        (self.notifier)(&format!("{}: {news}", self.name));
    }

    /// Its name, and where it is served.
    pub fn describe(&self) -> String {
        match &self.route {
            Route::Server(client) => format!("{} at {}", self.name, client.url()),
            Route::Command(_) => self.name.clone(),
        }
    }

    /// Sends one request, and waits for each part of the reply for at most `stall`.
    pub async fn send(&self, request: Request<'_>, stall: Duration) -> Answer {
        let (started, received) = (Instant::now(), Arc::new(AtomicUsize::new(0)));
        let silence = self.timeout.min(stall);
        let reply = async {
            match &self.route {
                Route::Server(client) => {
                    client
                        .ask(
                            request,
                            Patience {
                                silence,
                                stall,
                                received: received.clone(),
                            },
                        )
                        .await
                }
                Route::Command(command) => command.ask(request.prompt, silence).await,
            }
        };
        let remind = async {
            loop {
                tokio::time::sleep(REMINDER).await;
                self.remind(started.elapsed(), received.load(Relaxed));
            }
        };
        let answer = tokio::select! {
            answer = reply => answer,
            never = remind => never,
        };
        if answer.error.is_none() {
            self.accepted().clone_from(request.dialect);
            self.adaptations.store(0, Relaxed);
        }
        if answer.error.is_none()
            && let Some(read) = answer.usage.input_tokens
            && was_cut(request.prompt, read)
            && !self.has_warned_of_cut.swap(true, Relaxed)
        {
            self.say(&format!(
                "warning: the server counted {read} tokens in a prompt of about {}, so it seems to cut prompts to fit a small context. {CONTEXT_ADVICE}",
                request.tokens.prompt
            ));
        }
        answer
    }

    fn remind(&self, waited: Duration, received: usize) {
        let mut last = self
            .last_reminder
            .lock()
            .expect("no code panics while it holds the time");
        if last.elapsed() >= REMINDER.max(waited / 4) {
            *last = Instant::now();
            self.say(&match received {
                0 => format!("waiting for a reply, for {} s so far", waited.as_secs()),
                _ => format!(
                    "replying for {} s, with {received} bytes so far",
                    waited.as_secs()
                ),
            });
        }
    }

    /// Whether a request that failed is worth sending again at once, in another form.
    pub fn adapt(&self, error: &CallError, request: Request) -> bool {
        let mut dialect = self.dialect();
        if !matches!(
            error.kind,
            CallErrorKind::BadRequest | CallErrorKind::Context
        ) {
            return false;
        }
        // Another call has met the same refusal first.
        if *dialect != *request.dialect {
            return true;
        }
        let change = dialect.adapt(error, request.tokens);
        let change = change.filter(|_| self.adaptations.fetch_add(1, Relaxed) < MOST_ADAPTATIONS);
        change
            .inspect(|change| self.say(&format!("{error}; from now on {change}")))
            .is_some()
    }

    /// Whether the server has never answered a request with so high a limit.
    pub fn is_untried(&self, request: Request) -> bool {
        self.accepted().is_exceeded_by(request.tokens)
    }

    /// Takes back a limit that we raised, if the failed request had one.
    pub fn lower_limit(&self, error: &CallError, request: Request) -> bool {
        let change = self.dialect().lower(request.tokens);
        change
            .inspect(|change| self.say(&format!("{error}; from now on {change}")))
            .is_some()
    }

    /// Takes back the changes that no answer has borne out, since they did not help.
    pub fn take_back_changes(&self) {
        let accepted = self.accepted().clone();
        let mut dialect = self.dialect();
        let before = dialect.clone();
        dialect.take_back(&accepted);
        self.adaptations.store(0, Relaxed);
        if *dialect != before {
            self.say("the changes to the request did not help, and are taken back");
        }
    }

    /// One small call, which no run stores. It returns the cost, or why the model cannot be used.
    pub async fn probe(&self) -> Result<Option<f64>, CallError> {
        let prompt = &Prompt {
            system: "This is a test of the connection.".to_owned(),
            user: "Reply with the word OK.".to_owned(),
        };
        let (size, mut is_small) = (estimate_tokens(prompt) as u64, true);
        loop {
            let dialect = &self.dialect().clone();
            let tokens = Tokens {
                prompt: size,
                reply: if is_small {
                    PROBE_TOKENS
                } else {
                    dialect.reply_limit(size, 0)
                },
            };
            let request = Request {
                name: &self.name,
                dialect,
                prompt,
                tokens,
            };
            let answer = self.send(request, self.timeout).await;
            let is_free = answer.is_free();
            match answer.error {
                None => return Ok(self.tariff.cost(answer.usage)),
                // A model that thinks may need the limit that a run would send.
                Some(error) if is_small && error.kind == CallErrorKind::BadRequest => {
                    is_small = false
                }
                Some(error) if is_free && self.adapt(&error, request) => {}
                Some(error) => return Err(error),
            }
        }
    }
}

/// Whether a server read less than the prompt can have been. Its tokens have 3 to 4.5 bytes each.
fn was_cut(prompt: &Prompt, read: u64) -> bool {
    let bytes = (prompt.system.len() + prompt.user.len()) as u64;
    let fills_a_context =
        read.next_power_of_two() - read < 8 || (read - read.min(8)).next_power_of_two() <= read;
    bytes > 2_000 && read > 0 && (read * 6 < bytes || (fills_a_context && read * 3 < bytes))
}
