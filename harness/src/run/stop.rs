//! Why a run stops.

use serde::{Deserialize, Serialize};

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// Its best matrix is optimal.
    UpperBound,
    /// It reached the target.
    Target,
    /// Its last phase ended.
    Schedule,
    /// It made all its iterations.
    Iterations,
    /// Its time was up.
    Time,
    /// Another call could have exceeded the budget.
    Budget,
    /// The user stopped it.
    Interrupted,
    /// A model could not be used.
    ModelUnavailable,
}

/// How a visit to a run ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct End {
    pub stop: Stop,
    /// The provider's own words, when a model was unavailable.
    pub reason: Option<String>,
}

impl From<Stop> for End {
    fn from(stop: Stop) -> End {
        End { stop, reason: None }
    }
}
