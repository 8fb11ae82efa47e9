//! What a server takes, as learnt from what it has refused.

use std::mem::take;

use super::failure::{CallError, CallErrorKind, Field, words_of};
use crate::store::settings::{Endpoint, ModelSettings};

const DEFAULT_OUTPUT: u64 = 16_000;
/// Thinking raises the limit on a reply up to here.
const MOST_OUTPUT: u64 = 128_000;
const LEAST_OUTPUT: u64 = 256;
/// The tokens of a small context that a prompt leaves for the reply.
const ROOM_TO_REPLY: u64 = 1_200;
/// No prompt of ours is any use in a smaller context.
const LEAST_CONTEXT: u64 = 2_500;

pub const CONTEXT_ADVICE: &str = "Give it at least 8192: OLLAMA_CONTEXT_LENGTH for Ollama, \
    --ctx-size for llama.cpp, --max-model-len for vLLM";

#[derive(Clone, Debug, PartialEq)]
pub struct Dialect {
    pub limit_field: LimitField,
    /// Whether the other name for the limit has been refused already.
    has_renamed_limit: bool,
    pub has_system_role: bool,
    pub streams: bool,
    pub streams_usage: bool,
    /// Whether the fixed part of the prompt is marked for the provider's cache.
    pub marks_cache: bool,
    pub temperature: Option<f64>,
    pub top_p: Option<f64>,
    pub reasoning_effort: Option<String>,
    /// The tokens that a reply may have, at first and now, and the most that may be asked for.
    first_output: u64,
    output: u64,
    most_output: u64,
    /// The tokens that a prompt and its reply may have together, once we have met that limit.
    context: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LimitField {
    MaxTokens,
    MaxCompletionTokens,
}

/// The size of a request, in tokens.
#[derive(Clone, Copy, Debug)]
pub struct Tokens {
    pub prompt: u64,
    pub reply: u64,
}

impl Dialect {
    pub fn new(name: &str, model: &ModelSettings, endpoint: &Endpoint) -> Dialect {
        let output = model.max_tokens.unwrap_or(DEFAULT_OUTPUT).max(1);
        let streams = model.extra.get("stream") != Some(&false.into());
        Dialect {
            limit_field: match endpoint.is_openai() {
                true => LimitField::MaxCompletionTokens,
                false => LimitField::MaxTokens,
            },
            has_renamed_limit: false,
            has_system_role: true,
            streams,
            streams_usage: streams,
            // The others cache by themselves, or not at all.
            marks_cache: endpoint.is_openrouter() && name.contains("claude"),
            temperature: model.temperature,
            top_p: model.top_p,
            reasoning_effort: model.reasoning_effort.clone(),
            first_output: output,
            output,
            most_output: model.max_tokens.unwrap_or(MOST_OUTPUT),
            context: None,
        }
    }

    /// The tokens that a prompt may have, if the user allows `wanted`.
    pub fn prompt_limit(&self, wanted: usize) -> usize {
        self.context.map_or(wanted, |context| {
            wanted.min((context - ROOM_TO_REPLY) as usize)
        })
    }

    /// The tokens that the reply to a prompt may have. A raised limit stays `affordable`.
    pub fn reply_limit(&self, prompt: u64, affordable: u64) -> u64 {
        let room = self.context.map_or(u64::MAX, |context| {
            context.saturating_sub(prompt).max(LEAST_OUTPUT)
        });
        self.output.min(affordable.max(self.first_output)).min(room)
    }

    /// Doubles the limit that a model has used up in thought. Says whether that allows a longer reply.
    pub fn raise(&mut self, sent: Tokens, used: Option<u64>, affordable: u64) -> bool {
        // The server has a lower limit of its own, and does not say so.
        if sent.reply > self.first_output && used.is_some_and(|used| used <= sent.reply / 2) {
            return false;
        }
        self.output = self
            .output
            .max(sent.reply.saturating_mul(2))
            .min(self.most_output);
        self.reply_limit(sent.prompt, affordable) > sent.reply + sent.reply / 4
    }

    /// Whether a request asks for a longer reply than this dialect does.
    pub fn is_exceeded_by(&self, sent: Tokens) -> bool {
        sent.reply > self.output
    }

    /// If a request had a limit that we raised, undoes the last doubling for good, and says so.
    pub fn lower(&mut self, sent: Tokens) -> Option<String> {
        let before = (sent.reply / 2).max(self.first_output);
        (before < sent.reply).then(|| self.cap(before.min(self.most_output)))
    }

    /// Takes back the changes of form since `earlier`, and keeps the limits on tokens.
    pub fn take_back(&mut self, earlier: &Dialect) {
        *self = Dialect {
            first_output: self.first_output,
            output: self.output,
            most_output: self.most_output,
            context: self.context,
            ..earlier.clone()
        };
    }

    /// Changes what a server has complained of, and says what. `None` if nothing would help.
    pub fn adapt(&mut self, error: &CallError, sent: Tokens) -> Option<String> {
        let complaint = words_of(&error.message);
        if error.kind == CallErrorKind::Context {
            return self.fit_context(&complaint, sent);
        }
        error.suspects.iter().find_map(|field| {
            let (was_sent, change) = match field {
                Field::Limit => return self.fit_limit(&complaint, sent.reply),
                Field::StreamOptions => {
                    (take(&mut self.streams_usage), "leaving out stream_options")
                }
                Field::Stream => (take(&mut self.streams), "asking for whole replies"),
                Field::CacheMark => (take(&mut self.marks_cache), "no longer asking for caching"),
                Field::SystemRole => (
                    take(&mut self.has_system_role),
                    "sending the whole prompt as the user's",
                ),
                Field::Temperature => {
                    (self.temperature.take().is_some(), "leaving out temperature")
                }
                Field::TopP => (self.top_p.take().is_some(), "leaving out top_p"),
                Field::ReasoningEffort => (
                    self.reasoning_effort.take().is_some(),
                    "leaving out reasoning_effort",
                ),
            };
            was_sent.then(|| change.to_owned())
        })
    }

    fn cap(&mut self, most: u64) -> String {
        (self.output, self.most_output) = (self.output.min(most), most);
        format!("asking for at most {most} tokens")
    }

    fn fit_context(&mut self, complaint: &str, sent: Tokens) -> Option<String> {
        let after = ["context", "max_model_len", "n_ctx"]
            .iter()
            .filter_map(|word| complaint.split_once(word));
        let stated = after
            .flat_map(|(_, rest)| numbers(rest))
            .find(|&number| number >= 512);
        // Our count of tokens is an estimate, so a stated size may have been tried already.
        let used = self
            .context
            .unwrap_or(u64::MAX)
            .min(sent.prompt + sent.reply);
        let context = stated
            .filter(|&stated| stated < used)
            .unwrap_or(used * 2 / 3);
        if context < LEAST_CONTEXT {
            return None;
        }
        self.context = Some(context);
        let advice = if context < 8_000 {
            format!(". {CONTEXT_ADVICE}")
        } else {
            String::new()
        };
        Some(format!(
            "shortening prompts and replies to fit a context of {context} tokens{advice}"
        ))
    }

    fn fit_limit(&mut self, complaint: &str, sent: u64) -> Option<String> {
        let says = |words: &[&str]| words.iter().any(|word| complaint.contains(word));
        let stated = numbers(complaint)
            .filter(|number| (LEAST_OUTPUT..sent).contains(number))
            .max();
        let is_below_thinking = says(&["budget_tokens", "thinking budget", "thinking_budget"]);
        let is_too_low = says(&[
            "too small",
            "too low",
            "at least",
            "must be greater",
            "must be larger",
            "must exceed",
        ]);
        if is_below_thinking || (is_too_low && stated.is_none()) {
            let least = sent.saturating_mul(2).min(self.most_output);
            (self.first_output, self.output) =
                (least.max(self.first_output), least.max(self.output));
            return (least > sent).then(|| format!("asking for {least} tokens"));
        }
        let is_too_high = says(&[
            "too large",
            "too high",
            "exceed",
            "less than",
            "greater",
            "at most",
            "range",
        ]);
        if let Some(most) = stated
            .or(is_too_high.then_some(sent / 2))
            .filter(|&most| most >= LEAST_OUTPUT)
        {
            return Some(self.cap(most - u64::from(says(&["exclusive"]))));
        }
        if std::mem::replace(&mut self.has_renamed_limit, true) {
            return None;
        }
        let (field, name) = match self.limit_field {
            LimitField::MaxTokens => (LimitField::MaxCompletionTokens, "max_completion_tokens"),
            LimitField::MaxCompletionTokens => (LimitField::MaxTokens, "max_tokens"),
        };
        self.limit_field = field;
        Some(format!("naming the limit {name}"))
    }
}

/// The whole numbers that stand alone, so not the date in a model's name.
fn numbers(text: &str) -> impl Iterator<Item = u64> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"-_,".contains(c));
    words.filter_map(|word| word.replace(',', "").parse().ok())
}

#[test]
fn a_cap_on_replies_is_told_from_a_small_context() {
    for (complaint, prompt, reply) in [
        ("max_tokens must be between 1 and 8192.", 8_000, 8_192),
        (
            "max_tokens: 16000 > 4,096, the most output tokens for m-2024-07",
            8_000,
            4_096,
        ),
        (
            "maxOutputTokens has a range from 1 (inclusive) to 8193 (exclusive)",
            8_000,
            8_192,
        ),
        ("max_tokens is too large", 8_000, 8_000),
        (
            "max_tokens must be at least 1 and at most 4000",
            8_000,
            4_000,
        ),
        (
            "budget_tokens (20000) must be less than max_tokens",
            8_000,
            32_000,
        ),
        (
            "max_tokens=16000 cannot be greater than max_model_len=max_total_tokens=8192",
            6_992,
            5_192,
        ),
        (
            "This model's maximum context length is 16384 tokens; you requested 18700",
            8_000,
            13_384,
        ),
    ] {
        let mut dialect = Dialect::new("m", &ModelSettings::default(), &Endpoint::default());
        assert!(
            dialect
                .adapt(
                    &super::failure::judge(Some(400), &complaint.into(), "", None),
                    Tokens {
                        prompt: 3_000,
                        reply: 16_000
                    }
                )
                .is_some()
        );
        assert_eq!(
            (dialect.prompt_limit(8_000), dialect.reply_limit(3_000, 0)),
            (prompt, reply),
            "{complaint}"
        );
    }
}
