//! What a server takes, as learnt from what it has refused.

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

    /// Changes what a server has complained of, and says what. `None` if nothing would help.
    pub fn adapt(&mut self, complaint: &str, sent: Tokens) -> Option<String> {
        let complaint = complaint.to_lowercase();
        let says = |words: &[&str]| words.iter().any(|word| complaint.contains(word));
        if is_about_context(&complaint) {
            return self.fit_context(&complaint, sent);
        }
        if says(&[
            "max_tokens",
            "max_completion_tokens",
            "max_new_tokens",
            "output token",
            "output_token",
            "outputtoken",
            "completion token",
        ]) {
            return self.fit_limit(&complaint, sent.reply);
        }
        let stop = |flag: &mut bool, words: &[&str]| says(words) && std::mem::take(flag);
        let change = if stop(
            &mut self.streams_usage,
            &["stream_options", "include_usage"],
        ) {
            "leaving out stream_options"
        } else if !says(&["upstream"]) && stop(&mut self.streams, &["stream"]) {
            "asking for whole replies"
        } else if stop(&mut self.marks_cache, &["cache_control", "content"]) {
            "no longer asking for caching"
        } else if stop(
            &mut self.has_system_role,
            &["system", "developer instruction", "roles must alternate"],
        ) {
            "sending the whole prompt as the user's"
        } else if says(&["temperature"]) && self.temperature.take().is_some() {
            "leaving out temperature"
        } else if says(&["top_p"]) && self.top_p.take().is_some() {
            "leaving out top_p"
        } else if says(&["reasoning", "thinking"]) && self.reasoning_effort.take().is_some() {
            "leaving out reasoning_effort"
        } else {
            return None;
        };
        Some(change.to_owned())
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
            self.most_output = most - u64::from(says(&["exclusive"]));
            self.output = self.output.min(self.most_output);
            return Some(format!("asking for at most {} tokens", self.most_output));
        }
        let (field, name) = match self.limit_field {
            LimitField::MaxTokens => (LimitField::MaxCompletionTokens, "max_completion_tokens"),
            LimitField::MaxCompletionTokens => (LimitField::MaxTokens, "max_tokens"),
        };
        self.limit_field = field;
        Some(format!("naming the limit {name}"))
    }
}

/// Whether a complaint is that the prompt and its reply do not fit together.
pub fn is_about_context(complaint: &str) -> bool {
    let words = [
        "context",
        "max_model_len",
        "n_ctx",
        "too long",
        "too many tokens",
        "request too large",
        "entity too large",
    ];
    words
        .iter()
        .any(|word| complaint.to_lowercase().contains(word))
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
                    complaint,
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
