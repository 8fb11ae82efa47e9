//! Making sense of what a provider sent. No two agree on the shape, so every field is optional.

use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use super::failure::{CallError, CallErrorKind, error_in, judge};
use super::thoughts;
use crate::store::call::Reply;

/// What came of one try.
#[derive(Debug, Default)]
pub struct Answer {
    /// As much as arrived.
    pub reply: Reply,
    pub usage: Usage,
    /// Whether the model is known to have thought, apart from its reply.
    pub has_thoughts: bool,
    /// Whether a stream began, so that the request was taken on.
    pub was_streamed: bool,
    pub error: Option<CallError>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    pub input_tokens: Option<u64>,
    pub output_tokens: Option<u64>,
    /// The provider's own figure.
    pub cost_usd: Option<f64>,
}

impl From<CallError> for Answer {
    fn from(error: CallError) -> Answer {
        Answer {
            error: Some(error),
            ..Answer::default()
        }
    }
}

impl Answer {
    /// Whether the request never left, or was turned away before any work was done.
    pub fn is_free(&self) -> bool {
        let is_turned_away = |error: &CallError| {
            error.kind == CallErrorKind::Unreachable
                || error
                    .status
                    .is_some_and(|status| matches!(status, 300..=498 | 503 | 529) && status != 408)
        };
        let Usage {
            input_tokens,
            output_tokens,
            cost_usd,
        } = self.usage;
        let shows_work = input_tokens.max(output_tokens) > Some(0)
            || cost_usd > Some(0.0)
            || self.has_thoughts
            || self.was_streamed
            || !self.reply.text.is_empty();
        self.error.as_ref().is_some_and(is_turned_away) && !shows_work
    }

    /// Whether the model used up its `limit` of tokens in thought, before it could finish.
    pub fn is_cut_off_by_thought(&self, limit: u64) -> bool {
        let Reply {
            text,
            finish_reason,
        } = &self.reply;
        // Some providers show thinking only in the count.
        let is_mostly_hidden = self
            .usage
            .output_tokens
            .is_some_and(|used| used > limit / 2 && used > text.len() as u64);
        // An answer that runs on and on would only run further.
        let is_runaway = thoughts::answer(text).is_ok_and(|answer| answer.len() as u64 > 2 * limit);
        !is_runaway
            && finish_reason
                .as_ref()
                .is_some_and(|reason| ["length", "max_tokens"].contains(&&*reason.to_lowercase()))
            && (self.has_thoughts
                || is_mostly_hidden
                || text.trim().is_empty()
                || thoughts::are_in(text))
    }
}

#[derive(Default, Deserialize)]
struct RawUsage {
    prompt_tokens: Option<f64>,
    completion_tokens: Option<f64>,
    total_tokens: Option<f64>,
    #[serde(default)]
    cost: Value,
    #[serde(default)]
    is_byok: Value,
    #[serde(default)]
    cost_details: Value,
}

impl Usage {
    fn of(usage: &Value) -> Usage {
        let usage = RawUsage::deserialize(usage).unwrap_or_default();
        // Gemini's thinking may show in the total alone.
        let beyond_prompt = usage
            .total_tokens
            .zip(usage.prompt_tokens)
            .map(|(total, prompt)| total - prompt);
        let count = |tokens: Option<f64>| tokens.map(|tokens| u64::from(tokens as u32));
        let dollars = |cost: &Value| {
            let cost = cost.as_f64().or_else(|| cost.as_str()?.parse().ok());
            cost.filter(|cost| cost.is_finite() && *cost >= 0.0)
        };
        Usage {
            input_tokens: count(usage.prompt_tokens),
            output_tokens: count(usage.completion_tokens).max(count(beyond_prompt)),
            // With the user's own key at the provider, OpenRouter's `cost` is only its fee.
            cost_usd: match usage.is_byok == true {
                true => dollars(&usage.cost_details["upstream_inference_cost"])
                    .map(|upstream| upstream + dollars(&usage.cost).unwrap_or(0.0)),
                false => dollars(&usage.cost),
            },
        }
    }
}

/// Reads the body of a response whose status was 200, which can still be an error.
pub fn read(body: &Value) -> Answer {
    let choice = &body["choices"][0];
    let (text, has_thoughts) = (
        text_of(&choice["message"]["content"]),
        thoughts_in(&choice["message"]) > 0,
    );
    let finish_reason = choice["finish_reason"].as_str().map(str::to_owned);
    let error = if let Some(error) = error_in(body).or(error_in(choice)) {
        let code = error["code"]
            .as_u64()
            .or_else(|| error["code"].as_str()?.parse().ok());
        let status = code
            .filter(|code| (400..600).contains(code))
            .map(|code| code as u16);
        Some(judge(status, error, &error.to_string(), None))
    } else if matches!(finish_reason.as_deref(), Some("error" | "abort")) {
        Some(CallErrorKind::Passing.because("the provider broke off its reply"))
    } else if !body["choices"].is_array() && !body["usage"].is_object() {
        Some(
            CallErrorKind::Strange
                .because(format!("not a chat completion: {:.200}", body.to_string())),
        )
    } else {
        None
    };
    let mut usage = Usage::of(&body["usage"]);
    // Some proxies send zeros for counts that they do not have.
    if usage.output_tokens == Some(0) && (has_thoughts || !text.is_empty()) {
        usage.output_tokens = None;
    }
    Answer {
        was_streamed: body["streamed"] == true,
        reply: Reply {
            text: if has_thoughts {
                thoughts::without_stray_tag(&text).to_owned()
            } else {
                text
            },
            finish_reason,
        },
        usage,
        has_thoughts,
        error,
    }
}

/// Reads a response whose status says that it failed. It may still have been billed.
pub fn refusal(status: u16, body: &str, retry_after: Option<Duration>) -> Answer {
    let json: Value = serde_json::from_str(body).unwrap_or_default();
    Answer {
        usage: Usage::of(&json["usage"]),
        ..judge(
            Some(status),
            error_in(&json).unwrap_or(&json),
            body,
            retry_after,
        )
        .into()
    }
}

/// Content is a string, or an array of parts of which some are thoughts.
pub fn text_of(content: &Value) -> String {
    match content {
        Value::String(text) => text.clone(),
        Value::Array(parts) => parts.iter().map(text_of).collect(),
        part if matches!(part["type"].as_str(), None | Some("text" | "output_text"))
            && part["thought"] != true =>
        {
            part["text"].as_str().unwrap_or_default().to_owned()
        }
        _ => String::new(),
    }
}

/// The bytes of thought that a message holds beside its content.
pub fn thoughts_in(message: &Value) -> usize {
    let fields = ["reasoning", "reasoning_content"]
        .iter()
        .filter_map(|field| message[field].as_str());
    let parts = [&message["reasoning_details"], &message["content"]]
        .into_iter()
        .filter_map(Value::as_array)
        .flatten();
    let parts = parts.filter(|part| {
        part["type"]
            .as_str()
            .is_some_and(|kind| kind.starts_with("reasoning") || kind == "thinking")
    });
    let in_parts = parts.map(|part| part.to_string().len()).sum();
    fields
        .map(|thoughts| thoughts.trim().len())
        .max()
        .filter(|&bytes| bytes > 0)
        .unwrap_or(in_parts)
}

#[test]
fn a_wait_is_read_from_the_body_and_the_inner_providers_words_are_kept() {
    let gemini = r#"[{"error": {"message": "Quota", "details": [{}, {"retryDelay": "34s"}]}}]"#;
    let wait = Some(Duration::from_secs(34));
    assert_eq!(refusal(429, gemini, None).error.unwrap().wait, wait);
    let router = r#"{"error": {"message": "Failed", "metadata": {"raw": "{\"error\": {\"message\": \"Why\"}}"}}}"#;
    assert_eq!(
        refusal(400, router, None).error.unwrap().to_string(),
        "Failed: Why (status 400)"
    );
}
