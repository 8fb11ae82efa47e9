//! What calls have cost, summed.

use std::ops::AddAssign;

use serde::Serialize;

use super::call::{Bill, CallStatus};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Spending {
    pub calls: u64,
    pub input_tokens: u64,
    pub output_tokens: u64,
    /// The cost of the calls whose price is known.
    pub known_usd: f64,
    /// The part of that which is the providers' own figure.
    pub measured_usd: f64,
    pub unpriced_calls: u64,
    pub unanswered_calls: u64,
    /// Counted against the budget for calls whose cost we never heard.
    pub held_usd: f64,
    /// Calls that failed before anything was known of their model's price.
    #[serde(skip)]
    unquoted_calls: u64,
    #[serde(skip)]
    pub dearest_usd: f64,
}

impl Spending {
    pub fn of(bill: &Bill) -> Spending {
        let unanswered = bill.status == CallStatus::Unanswered;
        let is_unknown = bill.cost_usd.is_none() && bill.held_usd == 0.0;
        let has_failed = bill.status != CallStatus::Answered;
        Spending {
            calls: 1,
            input_tokens: bill.input_tokens.unwrap_or(0),
            output_tokens: bill.output_tokens.unwrap_or(0),
            known_usd: bill.cost_usd.unwrap_or(0.0),
            measured_usd: bill.cost_usd.filter(|_| bill.is_measured).unwrap_or(0.0),
            unpriced_calls: u64::from(is_unknown && !has_failed),
            unquoted_calls: u64::from(is_unknown && has_failed),
            unanswered_calls: u64::from(unanswered),
            held_usd: bill.held_usd,
            dearest_usd: bill.cost_usd.unwrap_or(0.0),
        }
    }

    /// The total, with what unanswered calls may have cost, unless part of it is unknown.
    pub fn cost_usd(&self) -> Option<f64> {
        (self.unknown_calls() == 0).then_some(self.committed_usd())
    }

    fn unknown_calls(&self) -> u64 {
        self.unpriced_calls
            + if self.dearest_usd > 0.0 {
                0
            } else {
                self.unquoted_calls
            }
    }

    /// What counts against a budget.
    pub fn committed_usd(&self) -> f64 {
        self.known_usd + self.assumed_usd()
    }

    /// What is counted for the calls whose cost we never heard.
    pub fn assumed_usd(&self) -> f64 {
        self.held_usd + self.unquoted_calls as f64 * self.dearest_usd
    }
}

impl AddAssign for Spending {
    fn add_assign(&mut self, other: Spending) {
        self.calls += other.calls;
        self.input_tokens += other.input_tokens;
        self.output_tokens += other.output_tokens;
        self.known_usd += other.known_usd;
        self.measured_usd += other.measured_usd;
        self.unquoted_calls += other.unquoted_calls;
        self.unpriced_calls += other.unpriced_calls;
        self.unanswered_calls += other.unanswered_calls;
        self.held_usd += other.held_usd;
        self.dearest_usd = self.dearest_usd.max(other.dearest_usd);
    }
}

impl std::iter::Sum for Spending {
    fn sum<I: Iterator<Item = Spending>>(parts: I) -> Spending {
        let mut total = Spending::default();
        parts.for_each(|part| total += part);
        total
    }
}

/// An unknown price reads as unknown, never as zero.
impl std::fmt::Display for Spending {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let dollars = self.committed_usd();
        let digits = if dollars > 0.0 && dollars < 0.1 { 4 } else { 2 };
        f.pad(&match self.unknown_calls() {
            0 => format!("${dollars:.digits$}"),
            _ if dollars == 0.0 => "unknown".to_owned(),
            calls => format!("${dollars:.digits$} and {calls} calls of unknown price"),
        })
    }
}
