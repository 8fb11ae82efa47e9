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
    pub unpriced_calls: u64,
    pub unanswered_calls: u64,
    /// Counted against the budget for calls whose cost we never heard.
    pub held_usd: f64,
    #[serde(skip)]
    pub dearest_usd: f64,
}

impl Spending {
    pub fn of(bill: &Bill) -> Spending {
        let unanswered = bill.status == CallStatus::Unanswered;
        Spending {
            calls: 1,
            input_tokens: bill.input_tokens.unwrap_or(0),
            output_tokens: bill.output_tokens.unwrap_or(0),
            known_usd: bill.cost_usd.unwrap_or(0.0),
            unpriced_calls: u64::from(bill.cost_usd.is_none() && !unanswered),
            unanswered_calls: u64::from(unanswered),
            held_usd: bill.held_usd,
            dearest_usd: bill.cost_usd.unwrap_or(0.0),
        }
    }

    /// The total, unless part of it is unknown.
    pub fn cost_usd(&self) -> Option<f64> {
        (self.unpriced_calls == 0).then_some(self.known_usd)
    }

    /// What counts against a budget.
    pub fn committed_usd(&self) -> f64 {
        self.known_usd + self.held_usd
    }
}

impl AddAssign for Spending {
    fn add_assign(&mut self, other: Spending) {
        self.calls += other.calls;
        self.input_tokens += other.input_tokens;
        self.output_tokens += other.output_tokens;
        self.known_usd += other.known_usd;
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
        let dollars = self.known_usd;
        let digits = if dollars > 0.0 && dollars < 0.1 { 4 } else { 2 };
        f.pad(&match self.unpriced_calls {
            0 => format!("${dollars:.digits$}"),
            _ if dollars == 0.0 => "unknown".to_owned(),
            calls => format!("${dollars:.digits$} and {calls} calls of unknown price"),
        })
    }
}
