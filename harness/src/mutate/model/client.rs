//! One try at one chat completion, through async-openai.
//!
//! The library's own transport retries by itself and loses the status of some errors, so it is
//! replaced by [`send`]. Its own configuration reads OpenAI's variables, so that is replaced too.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};

use async_openai::config::Config;
use async_openai::error::OpenAIError;
use async_openai::middleware::HttpRequestFactory;
use evolve_support::error::{Error, Result, refuse};
use reqwest::Url;
use reqwest::header::{HeaderMap, HeaderName, HeaderValue, RETRY_AFTER};
use secrecy::{ExposeSecret, SecretString};
use serde_json::{Map, Value};
use tokio::time::{Instant, timeout_at};

use super::failure::CallErrorKind;
use super::request::Request;
use super::response::{self, Answer};
use super::stream::Incoming;
use crate::store::settings::{Endpoint, ModelSettings, variable_in};

pub struct Client {
    http: reqwest::Client,
    server: Server,
    extra: Map<String, Value>,
}

/// How long to wait for a reply. One that keeps growing is never cut off.
#[derive(Clone)]
pub struct Patience {
    /// For any byte at all.
    pub silence: Duration,
    /// For more of the reply, while the server only keeps the connection alive.
    pub stall: Duration,
    /// The bytes of the reply so far, for whoever watches.
    pub received: Arc<AtomicUsize>,
}

impl Client {
    pub fn connect(endpoint: &Endpoint, model: &ModelSettings) -> Result<Client> {
        let url = endpoint.url()?;
        // A redirect could carry the prompt, or the key, to a host that the user never named.
        let mut http = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(Duration::from_secs(20));
        if matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")) {
            http = http.no_proxy();
        }
        if url.scheme() == "http" {
            // A machine with no root certificates can still talk to a local server.
            http = http.tls_certs_only([]);
        }
        Ok(Client {
            http: http
                .build()
                .map_err(|error| Error::Environment(with_causes(&error)))?,
            server: Server::new(&url, endpoint, model)?,
            extra: model.extra.clone(),
        })
    }

    pub fn url(&self) -> &str {
        &self.server.base
    }

    pub async fn ask(&self, request: Request<'_>, patience: Patience) -> Answer {
        let http = self.http.clone();
        let service =
            tower::service_fn(move |request| send(http.clone(), request, patience.clone()));
        let library = async_openai::Client::build(self.http.clone(), self.server.clone())
            .with_http_service(service);
        let mut answer = match library
            .chat()
            .create_byot(request.body(self.extra.clone()))
            .await
        {
            Ok(body) => response::read(&body),
            Err(OpenAIError::Boxed(error)) => match error.downcast::<Refusal>() {
                Ok(refusal) => response::refusal(
                    refusal.status,
                    &self.redact(&refusal.body),
                    refusal.retry_after,
                ),
                Err(other) => CallErrorKind::Passing.because(other.to_string()).into(),
            },
            Err(OpenAIError::Reqwest(error)) if error.is_connect() => CallErrorKind::Unreachable
                .because(with_causes(&error))
                .into(),
            Err(OpenAIError::Reqwest(error)) => {
                CallErrorKind::Passing.because(with_causes(&error)).into()
            }
            Err(_) => CallErrorKind::Strange
                .because("the reply is not JSON; is the URL right?")
                .into(),
        };
        answer.reply.text = self.redact(&answer.reply.text);
        if let Some(error) = &mut answer.error {
            error.message = self.redact(&error.message);
            if error.status == Some(404) && self.url().matches('/').count() < 3 {
                error.message += "; a base URL usually ends in /v1";
            }
        }
        answer
    }

    /// Some servers echo the key. A dummy key as short as a word is no secret, and is left alone.
    fn redact(&self, text: &str) -> String {
        let headers = self
            .server
            .headers
            .values()
            .filter(|value| value.is_sensitive());
        let secrets = headers.filter_map(|value| value.to_str().ok());
        let secrets = [self.server.key.expose_secret()].into_iter().chain(secrets);
        secrets
            .filter(|secret| secret.len() >= 8)
            .fold(text.to_owned(), |text, secret| {
                text.replace(secret, "[key]")
            })
    }
}

/// A response that is not handed to the library.
#[derive(Debug, thiserror::Error)]
#[error("status {status}")]
struct Refusal {
    status: u16,
    retry_after: Option<Duration>,
    body: String,
}

/// Hands the library one whole body, however the response came.
async fn send(
    http: reqwest::Client,
    request: HttpRequestFactory,
    patience: Patience,
) -> Result<reqwest::Response, OpenAIError> {
    let silent = format!(
        "no answer in {:.0?} (the setting is request_timeout)",
        patience.silence
    );
    let sent = tokio::time::timeout(patience.silence, http.execute(request.build().await?));
    let mut response = sent
        .await
        .map_err(|_| OpenAIError::Boxed(silent.as_str().into()))??;
    let (mut incoming, mut last_progress) = (Incoming::default(), Instant::now());
    let failure = loop {
        let (silence_ends, stall_ends) = (
            Instant::now() + patience.silence,
            last_progress + patience.stall,
        );
        match timeout_at(silence_ends.min(stall_ends), response.chunk()).await {
            Ok(Ok(Some(bytes))) if Instant::now() < stall_ends => incoming.push(&bytes),
            Ok(Ok(None)) => break None,
            Ok(Err(error)) => break Some(with_causes(&error)),
            Err(_) if silence_ends <= stall_ends => break Some(silent),
            _ => {
                break Some(format!(
                    "no answer in {:.0?}, only signs of life",
                    patience.stall
                ));
            }
        }
        if patience
            .received
            .swap(incoming.progress(), Ordering::Relaxed)
            < incoming.progress()
        {
            last_progress = Instant::now();
        }
        if incoming.is_over() {
            break None;
        }
    };
    let body = incoming.finish(failure);
    match response.status() {
        status if status.is_success() => Ok(http::Response::new(body).into()),
        status => Err(OpenAIError::Boxed(Box::new(Refusal {
            status: status.as_u16(),
            retry_after: retry_after(response.headers()),
            body,
        }))),
    }
}

/// The header holds seconds or a date.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds.min(1e9)).ok(),
        Err(_) => httpdate::parse_http_date(text)
            .ok()?
            .duration_since(SystemTime::now())
            .ok(),
    }
}

fn with_causes(error: &(dyn std::error::Error + 'static)) -> String {
    let chain = std::iter::successors(Some(error), |error| error.source());
    chain
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(": ")
}

#[derive(Clone)]
struct Server {
    base: String,
    query: Vec<(String, String)>,
    key: SecretString,
    headers: HeaderMap,
}

impl Server {
    fn new(url: &Url, endpoint: &Endpoint, model: &ModelSettings) -> Result<Server> {
        let key = endpoint.key()?.unwrap_or_default();
        let mut headers = HeaderMap::new();
        let mut add = |name: &str, value: &str, is_secret| {
            let (Ok(header), Ok(mut value)) =
                (HeaderName::try_from(name), HeaderValue::try_from(value))
            else {
                refuse!("the header `{name}` holds a character that no header may have");
            };
            value.set_sensitive(is_secret);
            headers.insert(header, value);
            Ok(())
        };
        if !key.expose_secret().is_empty() {
            add(
                "authorization",
                &format!("Bearer {}", key.expose_secret()),
                true,
            )?;
            if endpoint.is_azure() {
                add("api-key", key.expose_secret(), true)?;
            }
        }
        for (name, value) in &model.headers {
            match variable_in(value) {
                Some(variable) => match std::env::var(variable) {
                    Ok(value) => add(name, value.trim(), true)?,
                    Err(_) => refuse!("{variable} is not set, and the header `{name}` needs it"),
                },
                None => add(name, value, false)?,
            }
        }
        let base = url.as_str().split(['?', '#']).next().unwrap_or_default();
        Ok(Server {
            base: base
                .trim_end_matches('/')
                .trim_end_matches("/chat/completions")
                .to_owned(),
            query: url.query_pairs().into_owned().collect(),
            key,
            headers,
        })
    }
}

impl Config for Server {
    fn headers(&self) -> HeaderMap {
        self.headers.clone()
    }

    fn url(&self, path: &str) -> String {
        format!("{}{path}", self.base)
    }

    fn query(&self) -> Vec<(&str, &str)> {
        self.query
            .iter()
            .map(|(name, value)| (&**name, &**value))
            .collect()
    }

    fn api_base(&self) -> &str {
        &self.base
    }

    fn api_key(&self) -> &SecretString {
        &self.key
    }
}
