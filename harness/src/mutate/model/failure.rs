//! What a provider's error means. One table judges it: by its status, code and parameter first, and
//! by its words last.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde_json::Value;

/// Why a try gave no whole reply.
#[derive(Debug, PartialEq)]
pub struct CallError {
    pub kind: CallErrorKind,
    /// The provider's own words, where it had any.
    pub message: String,
    pub status: Option<u16>,
    /// How long the provider asks us to wait.
    pub wait: Option<Duration>,
    /// The fields that it may be about, the likeliest first.
    pub suspects: Vec<Field>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CallErrorKind {
    /// The request never left.
    Unreachable,
    /// What answered does not speak the protocol.
    Strange,
    /// It may pass.
    Passing,
    /// This prompt, or what the model made of it, is refused. Another may do.
    Prompt,
    /// The prompt and its reply are too long together.
    Context,
    /// The request is refused for one of its fields, or for a reason that we do not know.
    BadRequest,
    /// The key, the model or the account is wrong.
    Refused,
}

/// A part of a request that we can change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Field {
    Limit,
    StreamOptions,
    Stream,
    CacheMark,
    SystemRole,
    Temperature,
    TopP,
    ReasoningEffort,
}

type Statuses = &'static [RangeInclusive<u16>];
type Words = &'static [&'static str];

/// What a rule looks for in an error.
enum Sign {
    /// One of its codes or types is among these.
    Code(Words),
    /// The parameter that it names is among these.
    Param(Words),
    /// It names one of these parameters, and has one of these phrases.
    ParamAndSays(Words, Words),
    /// It says how long to wait.
    Wait,
    /// Its message has one of these phrases.
    Says(Words),
    /// The same, if it names no parameter that could tell us better.
    Hints(Words),
    Anything,
}

enum Meaning {
    Is(CallErrorKind),
    About(Field),
}

const ANY: Statuses = &[100..=999];
const INVALID: Statuses = &[400..=400, 413..=413, 422..=422];
const FAILED: Statuses = &[500..=599];
/// Some servers fail, or forbid, where they should refuse.
const DECLINED: Statuses = &[
    400..=400,
    403..=403,
    413..=413,
    422..=422,
    451..=451,
    500..=599,
];

const LIMIT: Words = &[
    "max_tokens",
    "max_completion_tokens",
    "max_new_tokens",
    "max_output_tokens",
];
#[rustfmt::skip]
const FULL_CONTEXT: Words = &[
    "context size", "context length", "context window", "context limit", "context overflow", "context is full",
    "maximum context", "available context", "exceeds the context", "exceeds context", "max_model_len", "n_ctx", "kv cache",
];

/// The first rule that fits says what an error is.
#[rustfmt::skip]
const RULES: &[(Statuses, Sign, Meaning)] = {
    use {CallErrorKind::*, Field::*, Meaning::*, Sign::*};
    &[
        (&[401..=401, 404..=404], Anything, Is(Refused)),

        (ANY, Code(&["insufficient_quota", "invalid_api_key", "api_key_invalid", "model_not_found", "authentication_error", "billing_hard_limit_reached"]), Is(Refused)),
        (ANY, Code(&["invalid_prompt", "content_filter", "content_policy_violation", "moderation_blocked", "responsibleaipolicyviolation", "data_inspection_failed", "prohibited_content", "safety"]), Is(Prompt)),
        (ANY, Code(&["context_length_exceeded", "exceed_context_size_error", "request_too_large", "string_too_long"]), Is(Context)),
        (&[402..=402], Code(&["in_flight_budget_exhausted"]), Is(Passing)),
        (&[402..=402], Wait, Is(Passing)),

        (INVALID, ParamAndSays(LIMIT, FULL_CONTEXT), Is(Context)),
        (INVALID, Param(LIMIT), About(Limit)),
        (INVALID, Param(&["stream_options", "stream_options.include_usage"]), About(StreamOptions)),
        (INVALID, Param(&["stream"]), About(Stream)),
        (INVALID, Param(&["messages[0].role"]), About(SystemRole)),
        (INVALID, Param(&["temperature"]), About(Temperature)),
        (INVALID, Param(&["top_p"]), About(TopP)),
        (INVALID, Param(&["reasoning_effort", "reasoning.effort", "reasoning"]), About(ReasoningEffort)),

        (ANY, Says(&["insufficient_quota", "invalid_api_key", "model_not_found"]), Is(Refused)),
        (INVALID, Says(&["api key", "credit balance", "billing", "usage limits", "valid model"]), Is(Refused)),
        (&[402..=402], Says(&["in_flight_budget"]), Is(Passing)),
        (DECLINED, Says(&["flagged", "moderation", "content polic", "usage polic", "content filter", "content management", "safety filter", "safety system", "safety reasons", "inappropriate", "guardrail"]), Is(Prompt)),
        // Ollama breaks off a reply that goes round in circles.
        (FAILED, Says(&["repeat limit", "repetition"]), Is(Prompt)),
        (DECLINED, Says(FULL_CONTEXT), Is(Context)),
        (INVALID, Says(&["too long", "too many tokens", "request too large", "entity too large"]), Is(Context)),
        // A request that is larger than the whole allowance for a minute can never pass.
        (&[429..=429], Says(&["too large"]), Is(Context)),
        (INVALID, Hints(LIMIT), About(Limit)),
        (INVALID, Hints(&["output token", "output_token", "outputtoken", "completion token"]), About(Limit)),
        (INVALID, Hints(&["stream_options", "include_usage"]), About(StreamOptions)),
        (INVALID, Hints(&["stream"]), About(Stream)),
        (INVALID, Hints(&["cache_control", "content"]), About(CacheMark)),
        (INVALID, Hints(&["system", "developer instruction", "roles must alternate"]), About(SystemRole)),
        // llama.cpp fails thus when a chat template has no system role.
        (FAILED, Hints(&["system role", "roles must alternate"]), About(SystemRole)),
        (INVALID, Hints(&["temperature"]), About(Temperature)),
        (INVALID, Hints(&["top_p"]), About(TopP)),
        (INVALID, Hints(&["reasoning", "thinking"]), About(ReasoningEffort)),
        (INVALID, Says(&["context"]), Is(Context)),

        (&[413..=413], Anything, Is(Context)),
        (INVALID, Anything, Is(BadRequest)),
        (&[408..=409, 425..=425, 429..=429, 500..=599], Anything, Is(Passing)),
    ]
};

/// What an error shows, in lower case.
struct Evidence {
    status: u16,
    codes: Vec<String>,
    param: Option<String>,
    has_wait: bool,
    words: String,
}

impl Evidence {
    /// `errors` holds the error, and any that a router passes on inside it.
    fn of(errors: [&Value; 2], status: Option<u16>, message: &str, has_wait: bool) -> Evidence {
        const CODES: [&str; 6] = [
            "/code",
            "/type",
            "/innererror/code",
            "/metadata/error_type",
            "/metadata/reason",
            "/details/0/reason",
        ];
        let texts = |pointer: &'static str| {
            let text = move |error: &Value| Some(error.pointer(pointer)?.as_str()?.to_lowercase());
            errors.into_iter().filter_map(text)
        };
        let codes = Vec::from_iter(CODES.into_iter().flat_map(texts));
        let is_invalid = codes.iter().any(|code| code == "invalid_request_error");
        Evidence {
            // An error inside a stream often has no status.
            status: status.unwrap_or(if is_invalid { 400 } else { 500 }),
            codes,
            param: texts("/param").find(|param| !param.is_empty()),
            has_wait,
            words: words_of(message),
        }
    }

    fn shows(&self, sign: &Sign) -> bool {
        let param = self.param.as_deref();
        let names = |params: Words| param.is_some_and(|param| params.contains(&param));
        let says = |phrases: Words| phrases.iter().any(|phrase| self.words.contains(phrase));
        match *sign {
            Sign::Code(codes) => self.codes.iter().any(|code| codes.contains(&code.as_str())),
            Sign::Param(params) => names(params),
            Sign::ParamAndSays(params, phrases) => names(params) && says(phrases),
            Sign::Wait => self.has_wait,
            Sign::Says(phrases) => says(phrases),
            Sign::Hints(phrases) => {
                says(phrases) && param.is_none_or(|param| param.starts_with("messages"))
            }
            Sign::Anything => true,
        }
    }
}

/// A message in lower case, without its links, and without a word that only looks like `stream`.
pub fn words_of(message: &str) -> String {
    let words = message
        .split_whitespace()
        .filter(|word| !word.contains("://"));
    let text = Vec::from_iter(words).join(" ").to_lowercase();
    text.replace("upstream", "")
}

/// Judges the `error` of a response. Its whole `body` stands in if it has no message.
pub fn judge(
    status: Option<u16>,
    error: &Value,
    body: &str,
    retry_after: Option<Duration>,
) -> CallError {
    // OpenRouter's own message is often just that the provider failed.
    let raw = match &error["metadata"]["raw"] {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let passed_on: Value = serde_json::from_str(&raw).unwrap_or_default();
    let inner = error_in(&passed_on).unwrap_or(&Value::Null);
    let said = error["message"].as_str().or(error.as_str()).unwrap_or(body);
    let mut message = format!("{:.600}", said.trim());
    let more = [
        inner["message"].as_str().or(Some(&raw)),
        error["param"].as_str(),
    ];
    for more in more.into_iter().flatten() {
        if !message.contains(more) {
            message += &format!(": {more:.600}");
        }
    }
    let details = error["details"].as_array().into_iter().flatten();
    let mut delays = details.filter_map(|detail| detail["retryDelay"].as_str());
    let wait = retry_after.or(delays.find_map(|delay| humantime::parse_duration(delay).ok()));

    let evidence = Evidence::of([error, inner], status, &message, wait.is_some());
    let fitting = RULES.iter().filter(|(statuses, sign, _)| {
        statuses
            .iter()
            .any(|range| range.contains(&evidence.status))
            && evidence.shows(sign)
    });
    let mut meanings = fitting.map(|(.., meaning)| meaning).peekable();
    let kind = match meanings.peek() {
        Some(Meaning::Is(kind)) => *kind,
        Some(Meaning::About(_)) => CallErrorKind::BadRequest,
        None => CallErrorKind::Refused,
    };
    let suspects = meanings.map_while(|meaning| match meaning {
        Meaning::About(field) => Some(*field),
        Meaning::Is(_) => None,
    });
    CallError {
        kind,
        message,
        status,
        wait,
        suspects: suspects.collect(),
    }
}

/// The error in a body, whichever way the provider wraps it.
pub fn error_in(body: &Value) -> Option<&Value> {
    let body = body.get(0).unwrap_or(body);
    let flat = (body["object"] == "error").then_some(body);
    body.get("error").filter(|error| !error.is_null()).or(flat)
}

impl CallErrorKind {
    pub fn because(self, message: impl Into<String>) -> CallError {
        CallError {
            kind: self,
            message: message.into(),
            status: None,
            wait: None,
            suspects: Vec::new(),
        }
    }
}

impl std::fmt::Display for CallError {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.message)?;
        self.status
            .map_or(Ok(()), |status| write!(f, " (status {status})"))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::CallErrorKind::*;
    use super::*;

    #[test]
    fn status_code_and_parameter_outrank_words() {
        let passed_on =
            json!({"error": {"code": "content_filter", "message": "system"}}).to_string();
        #[rustfmt::skip]
        let cases: [(Option<u16>, Value, CallErrorKind, &[Field]); _] = [
            (Some(401), json!({"message": "flagged: too long a temperature"}), Refused, &[]),
            (Some(400), json!({"code": "content_filter", "message": "Not in this context window"}), Prompt, &[]),
            (Some(400), json!({"innererror": {"code": "ResponsibleAIPolicyViolation"}}), Prompt, &[]),
            (Some(400), json!({"message": "Provider failed", "metadata": {"raw": passed_on}}), Prompt, &[]),
            (Some(403), json!({"message": "Your input was flagged for: violence"}), Prompt, &[]),
            (Some(403), json!({"message": "Not in your region"}), Refused, &[]),
            (Some(500), json!("prediction aborted, token repeat limit reached"), Prompt, &[]),
            (Some(503), json!({"type": "exceed_context_size_error", "message": "No room"}), Context, &[]),
            (None, json!({"message": "The context window is full"}), Context, &[]),
            (Some(500), json!("context deadline exceeded"), Passing, &[]),
            (Some(413), json!("<html>nginx</html>"), Context, &[]),
            (Some(429), json!({"message": "Too large for 6000 a minute"}), Context, &[]),
            (Some(429), json!({"message": "Check your plan and billing"}), Passing, &[]),
            (Some(400), json!({"message": "Your credit balance is too low"}), Refused, &[]),
            (Some(422), json!({"param": "top_p", "message": "Not with temperature or thinking"}), BadRequest, &[Field::TopP]),
            (Some(400), json!({"param": "enable_thinking", "message": "Unknown"}), BadRequest, &[]),
            (Some(400), json!({"param": "max_tokens", "message": "The context length is 4096"}), Context, &[]),
            (Some(400), json!({"message": "No. See http://127.0.0.1/stream#temperature"}), BadRequest, &[]),
            (Some(400), json!({"message": "The upstream said no"}), BadRequest, &[]),
            (Some(400), json!({"message": "No temperature for thinking"}), BadRequest, &[Field::Temperature, Field::ReasoningEffort]),
            (None, json!({"type": "invalid_request_error", "message": "No top_p"}), BadRequest, &[Field::TopP]),
        ];
        for (status, error, kind, suspects) in cases {
            let judged = judge(status, &error, "", None);
            assert_eq!(
                (judged.kind, &*judged.suspects),
                (kind, suspects),
                "{error}"
            );
        }
    }
}
