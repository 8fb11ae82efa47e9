//! Making sense of what a provider sent. No two agree on the shape, so every field is optional.

use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use crate::store::call::Reply;

#[derive(Debug, Default)]
pub struct Answer {
    pub reply: Reply,
    pub input_tokens: Option<u64>,
    pub output_tokens: Option<u64>,
    /// The provider's own figure.
    pub cost_usd: Option<f64>,
}

/// Why a try gave no answer.
#[derive(Debug, PartialEq)]
pub enum CallError {
    /// Nothing that speaks the protocol was reached.
    Unreachable(String),
    /// The request went out, and no whole response came back.
    Lost(String),
    /// The provider refused for now, and may have said for how long.
    Busy(String, Option<Duration>),
    /// The prompt and reply do not fit in the model's context.
    Overflow(String),
    /// The provider refused for good: the key, the model, the account or the request.
    Refused(String),
}

impl Answer {
    pub fn too_long(limit: usize) -> Answer {
        let reply = Reply {
            text: String::new(),
            finish_reason: Some(format!("beyond the limit of {} MiB", limit >> 20)),
        };
        Answer {
            reply,
            ..Answer::default()
        }
    }

    /// Whether the provider failed partway. That is no fault of the model's.
    pub fn is_broken_off(&self) -> bool {
        matches!(self.reply.finish_reason.as_deref(), Some("error" | "abort"))
    }
}

#[derive(Deserialize)]
struct Completion {
    choices: Option<Vec<Choice>>,
    usage: Option<Usage>,
}

#[derive(Default, Deserialize)]
struct Choice {
    message: Option<Message>,
    finish_reason: Option<String>,
    error: Option<Value>,
}

#[derive(Deserialize)]
struct Message {
    content: Option<Value>,
}

#[derive(Default, Deserialize)]
struct Usage {
    prompt_tokens: Option<f64>,
    completion_tokens: Option<f64>,
    total_tokens: Option<f64>,
    cost: Option<Value>,
}

/// Reads the body of a response whose status was 200, which can still be an error.
pub fn read(body: Value, base_url: &str) -> Result<Answer, CallError> {
    if let Some(error) = error_in(&body) {
        let code = error["code"]
            .as_u64()
            .or_else(|| error["code"].as_str()?.parse().ok());
        let status = code.filter(|code| (400..600).contains(code)).unwrap_or(500);
        return Err(refusal(status as u16, &body.to_string(), None, base_url));
    }
    let strange =
        || CallError::Unreachable(format!("not a chat completion: {:.200}", body.to_string()));
    let Ok(Completion { choices, usage }) = Completion::deserialize(&body) else {
        return Err(strange());
    };
    if choices.is_none() && usage.is_none() {
        return Err(strange());
    }
    let choice = choices.into_iter().flatten().next().unwrap_or_default();
    let usage = usage.unwrap_or_default();
    // Gemini's thinking may show in the total alone.
    let beyond_prompt = usage
        .total_tokens
        .zip(usage.prompt_tokens)
        .map(|(total, prompt)| total - prompt);
    let count = |tokens: Option<f64>| tokens.map(|tokens| u64::from(tokens as u32));
    Ok(Answer {
        reply: Reply {
            text: choice
                .message
                .and_then(|message| message.content)
                .as_ref()
                .map(text_of)
                .unwrap_or_default(),
            finish_reason: choice
                .error
                .map(|_| "error".to_owned())
                .or(choice.finish_reason),
        },
        input_tokens: count(usage.prompt_tokens),
        output_tokens: count(usage.completion_tokens).max(count(beyond_prompt)),
        cost_usd: usage
            .cost
            .and_then(|cost| cost.as_f64())
            .filter(|&cost| cost >= 0.0),
    })
}

/// Content is a string, or an array of parts of which some are thoughts.
fn text_of(content: &Value) -> String {
    match content {
        Value::String(text) => text.clone(),
        Value::Array(parts) => parts.iter().map(text_of).collect(),
        part if matches!(part["type"].as_str(), None | Some("text" | "output_text")) => {
            part["text"].as_str().unwrap_or_default().to_owned()
        }
        _ => String::new(),
    }
}

fn error_in(body: &Value) -> Option<&Value> {
    let body = body.get(0).unwrap_or(body);
    let flat = (body["object"] == "error").then_some(body);
    body.get("error").filter(|error| !error.is_null()).or(flat)
}

/// Classifies an error, keeping the provider's own message.
pub fn refusal(
    status: u16,
    body: &str,
    retry_after: Option<Duration>,
    base_url: &str,
) -> CallError {
    let json: Value = serde_json::from_str(body).unwrap_or_default();
    let error = error_in(&json).unwrap_or(&json);
    let said = error["message"].as_str().or(error.as_str()).unwrap_or(body);
    let message = format!("{:.600} (status {status})", said.trim());
    let body = body.to_lowercase();
    let mentions = |words: &[&str]| words.iter().any(|word| body.contains(word));
    match status {
        404 if base_url.matches('/').count() < 3 => {
            CallError::Refused(message + "; a base URL usually ends in /v1")
        }
        _ if mentions(&["insufficient_quota", "invalid_api_key", "model_not_found"]) => {
            CallError::Refused(message)
        }
        400 | 413 | 422 if mentions(&["context", "too long", "too large", "too many tokens"]) => {
            CallError::Overflow(message)
        }
        408 | 409 | 425 | 429 | 500.. => CallError::Busy(message, retry_after),
        _ => CallError::Refused(message),
    }
}
