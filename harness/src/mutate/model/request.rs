//! The body of a request for a chat completion.

use serde::Serialize;
use serde_json::{Map, Value};

use super::dialect::{Dialect, LimitField, Tokens};
use crate::store::call::Prompt;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub name: &'a str,
    pub dialect: &'a Dialect,
    pub prompt: &'a Prompt,
    pub tokens: Tokens,
}

#[derive(Serialize)]
pub struct Body<'a> {
    model: &'a str,
    messages: Vec<Message<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_tokens: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_completion_tokens: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stream: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stream_options: Option<StreamOptions>,
    #[serde(skip_serializing_if = "Option::is_none")]
    temperature: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    top_p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reasoning_effort: Option<&'a str>,
    #[serde(flatten)]
    extra: Map<String, Value>,
}

#[derive(Serialize)]
struct StreamOptions {
    include_usage: bool,
}

#[derive(Serialize)]
struct Message<'a> {
    role: &'a str,
    content: Content<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Content<'a> {
    Text(String),
    Cached([CachedText<'a>; 1]),
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "text")]
struct CachedText<'a> {
    text: &'a str,
    cache_control: Ephemeral,
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "ephemeral")]
struct Ephemeral {}

impl<'a> Request<'a> {
    /// `extra` holds the user's own fields.
    pub fn body(self, mut extra: Map<String, Value>) -> Body<'a> {
        let Request {
            dialect, prompt, ..
        } = self;
        let fixed = match dialect.marks_cache {
            true => Content::Cached([CachedText {
                text: &prompt.system,
                cache_control: Ephemeral {},
            }]),
            false => Content::Text(prompt.system.clone()),
        };
        let user = |text| Message {
            role: "user",
            content: Content::Text(text),
        };
        let limit = |field| (dialect.limit_field == field).then_some(self.tokens.reply);
        extra.remove("stream");
        Body {
            model: self.name,
            messages: match dialect.has_system_role {
                true => vec![
                    Message {
                        role: "system",
                        content: fixed,
                    },
                    user(prompt.user.clone()),
                ],
                false => vec![user(prompt.joined())],
            },
            max_tokens: limit(LimitField::MaxTokens),
            max_completion_tokens: limit(LimitField::MaxCompletionTokens),
            stream: dialect.streams.then_some(true),
            stream_options: (dialect.streams && dialect.streams_usage).then_some(StreamOptions {
                include_usage: true,
            }),
            temperature: dialect.temperature,
            top_p: dialect.top_p,
            reasoning_effort: dialect.reasoning_effort.as_deref(),
            extra,
        }
    }
}
