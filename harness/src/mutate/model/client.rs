//! One try at one chat completion, through async-openai.
//!
//! The library's own transport retries by itself and loses the status of some errors, so it is
//! replaced by [`send`]. Its own configuration reads OpenAI's variables, so that is replaced too.

use std::time::{Duration, SystemTime};

use async_openai::config::Config;
use async_openai::error::OpenAIError;
use async_openai::middleware::HttpRequestFactory;
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderValue, RETRY_AFTER};
use secrecy::{ExposeSecret, SecretString};
use serde::Serialize;

use super::response::{self, Answer, CallError};
use crate::store::call::Prompt;
use crate::store::settings::{Endpoint, ModelSettings};
use crate::support::error::{Error, Result};

/// The largest response body, in bytes.
const MAX_BODY: usize = 4 << 20;

pub struct Client {
    inner: async_openai::Client<Server>,
    is_openai: bool,
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub name: &'a str,
    pub model: &'a ModelSettings,
    pub prompt: &'a Prompt,
    pub max_tokens: u64,
}

impl Client {
    pub fn connect(endpoint: &Endpoint) -> Result<Client> {
        let url = endpoint.url()?;

        let server = Server {
            base: url
                .as_str()
                .trim_end_matches('/')
                .trim_end_matches("/chat/completions")
                .to_owned(),
            key: endpoint.key()?.unwrap_or_default(),
        };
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
        let http = http
            .build()
            .map_err(|error| Error::Environment(with_causes(&error)))?;
        let inner = async_openai::Client::build(http.clone(), server).with_http_service(
            tower::service_fn(move |request| send(http.clone(), request)),
        );
        Ok(Client {
            inner,
            is_openai: endpoint.is_openai(),
        })
    }

    pub fn url(&self) -> &str {
        &self.inner.config().base
    }

    pub async fn ask(&self, request: Request<'_>) -> Result<Answer, CallError> {
        let Request { model, prompt, .. } = request;
        let body = Body {
            model: request.name,
            messages: [("system", &prompt.system), ("user", &prompt.user)]
                .map(|(role, content)| Message { role, content }),
            max_tokens: (!self.is_openai).then_some(request.max_tokens),
            max_completion_tokens: self.is_openai.then_some(request.max_tokens),
            temperature: model.temperature,
            top_p: model.top_p,
            reasoning_effort: model.reasoning_effort.as_deref(),
        };
        let result = match self.inner.chat().create_byot(body).await {
            Ok(body) => response::read(body, self.url()),
            Err(OpenAIError::Boxed(error)) => {
                match error.downcast::<ResponseError>().map(|error| *error) {
                    Ok(ResponseError::Status {
                        status,
                        retry_after,
                        body,
                    }) => Err(response::refusal(
                        status,
                        &self.redact(&body),
                        retry_after,
                        self.url(),
                    )),
                    Ok(ResponseError::TooLong) => Ok(Answer::too_long(MAX_BODY)),
                    Err(other) => Err(CallError::Unreachable(other.to_string())),
                }
            }
            Err(OpenAIError::Reqwest(error)) if error.is_connect() => {
                Err(CallError::Unreachable(with_causes(&error)))
            }
            Err(OpenAIError::Reqwest(error)) => Err(CallError::Lost(with_causes(&error))),
            Err(_) => Err(CallError::Unreachable(
                "the reply is not JSON; is the URL right?".to_owned(),
            )),
        };
        result.map(|mut answer| {
            answer.reply.text = self.redact(&answer.reply.text);
            answer
        })
    }

    /// Some servers echo the key. A dummy key as short as a word is no secret, and is left alone.
    pub fn redact(&self, text: &str) -> String {
        match self.inner.config().key.expose_secret() {
            key if key.len() >= 8 => text.replace(key, "[key]"),
            _ => text.to_owned(),
        }
    }
}

#[derive(Serialize)]
struct Body<'a> {
    model: &'a str,
    messages: [Message<'a>; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    max_tokens: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_completion_tokens: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    temperature: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    top_p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reasoning_effort: Option<&'a str>,
}

#[derive(Serialize)]
struct Message<'a> {
    role: &'a str,
    content: &'a str,
}

/// A response that is not handed to the library.
#[derive(Debug, thiserror::Error)]
enum ResponseError {
    #[error("status {status}")]
    Status {
        status: u16,
        retry_after: Option<Duration>,
        body: String,
    },
    #[error("the response is too long")]
    TooLong,
}

async fn send(
    http: reqwest::Client,
    request: HttpRequestFactory,
) -> Result<reqwest::Response, OpenAIError> {
    let mut response = http.execute(request.build().await?).await?;
    let mut body = Vec::new();
    while body.len() <= MAX_BODY
        && let Some(chunk) = response.chunk().await?
    {
        body.extend_from_slice(&chunk);
    }
    let error = match response.status() {
        status if !status.is_success() => ResponseError::Status {
            status: status.as_u16(),
            retry_after: retry_after(response.headers()),
            body: String::from_utf8_lossy(&body).into_owned(),
        },
        _ if body.len() > MAX_BODY => ResponseError::TooLong,
        _ => return Ok(http::Response::new(String::from_utf8_lossy(&body).into_owned()).into()),
    };
    Err(OpenAIError::Boxed(Box::new(error)))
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

struct Server {
    base: String,
    key: SecretString,
}

impl Config for Server {
    fn headers(&self) -> HeaderMap {
        let key = self.key.expose_secret();
        let mut headers = HeaderMap::new();
        if !key.is_empty()
            && let Ok(mut value) = HeaderValue::from_str(&format!("Bearer {key}"))
        {
            value.set_sensitive(true);
            headers.insert(AUTHORIZATION, value);
        }
        headers
    }

    fn url(&self, path: &str) -> String {
        format!("{}{path}", self.base)
    }

    fn query(&self) -> Vec<(&str, &str)> {
        Vec::new()
    }

    fn api_base(&self) -> &str {
        &self.base
    }

    fn api_key(&self) -> &SecretString {
        &self.key
    }
}
