//! A call to a model: what was said, and what it cost.
//!
//! These types are the store's format. A field may be added with a default; none may change.

use serde::{Deserialize, Serialize};

use super::attempt::Choices;

/// The small part of a call to a model: what it cost.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bill {
    #[serde(rename = "ticket")]
    pub choices: Choices,
    /// 0 for the mutation, and then each repair.
    pub turn: u32,
    pub status: CallStatus,
    pub input_tokens: Option<u64>,
    pub output_tokens: Option<u64>,
    /// `None` when the price is unknown.
    pub cost_usd: Option<f64>,
    /// The most that a call with no answer, or no count of its tokens, can have cost.
    pub held_usd: f64,
    /// Whether the cost is the provider's own figure.
    #[serde(default)]
    pub is_measured: bool,
}

impl Bill {
    pub fn unanswered(choices: Choices, turn: u32, held_usd: f64) -> Bill {
        Bill {
            choices,
            turn,
            status: CallStatus::Unanswered,
            input_tokens: None,
            output_tokens: None,
            cost_usd: None,
            held_usd,
            is_measured: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CallStatus {
    Answered,
    /// The provider or the limit on tokens broke off its answer, and the call was made again.
    BrokenOff,
    /// It is on the wire, or we stopped waiting. The provider may still charge for it.
    Unanswered,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Prompt {
    /// The part that a run never changes, which providers can cache.
    pub system: String,
    pub user: String,
}

impl Prompt {
    pub fn joined(&self) -> String {
        format!("{}\n{}", self.system, self.user)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reply {
    pub text: String,
    pub finish_reason: Option<String>,
}

impl Reply {
    /// Starts the finish reason of a prompt that was refused. The provider's words follow.
    const REFUSED: &str = "refused: ";

    pub fn refuse(&mut self, words: &str) {
        self.finish_reason = Some(format!("{}{words}", Reply::REFUSED));
    }

    pub fn refusal(&self) -> Option<&str> {
        self.finish_reason.as_ref()?.strip_prefix(Reply::REFUSED)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Call {
    pub bill: Bill,
    pub prompt: Prompt,
    pub reply: Reply,
}
