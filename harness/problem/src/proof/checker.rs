//! The core's check of a proof file, with our table as the judge of what may be assumed.

use std::sync::atomic::{AtomicUsize, Ordering};

use evolve_core::Case;
use evolve_core::proof::{self, Assumptions, Bound, Line, ProofError};
use evolve_core::search::{Goal, List};
use serde::Serialize;

use super::work::{self, Progress, Work};
use crate::bounds::Bounds;

pub const MAX_BYTES: usize = 256 << 20;

/// The key of the source for a bound that evolve bundles.
pub(super) const BUNDLED: &str = "evolve";

/// A file of which every line has been checked.
pub struct Proof {
    theorems: Vec<Theorem>,
}

/// A bound that a proof is for.
#[derive(Clone, Debug, Serialize)]
pub struct Theorem {
    #[serde(flatten)]
    pub case: Case,
    pub upper: usize,
    /// Empty if it is unconditional.
    pub assumes: Vec<Assumption>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Assumption {
    #[serde(flatten)]
    pub case: Case,
    pub upper: usize,
    pub source: String,
}

/// Whether a file is meant as a proof, even if it has lost its heading.
pub fn is_proof(text: &str) -> bool {
    let keys = ["\"evolve_proof\"", "\"rests_on\"", "\"multipliers\""];
    let is_ours = |line: &str| {
        line.starts_with('{')
            && (keys.iter().any(|key| line.contains(key)) || Line::parse(line).is_ok())
    };
    text.lines().take(3).any(|line| is_ours(line.trim_start()))
}

impl Proof {
    /// Checks every line and replays every search, in silence and on every core.
    #[cfg(test)]
    pub fn read(text: &str) -> Result<Proof, ProofError> {
        Proof::read_with(text, &Work::silent())
    }

    pub fn read_with(text: &str, work: &Work) -> Result<Proof, ProofError> {
        Proof::replay(text, work, |_| ())
    }

    /// Also shows each list to `then`.
    pub(super) fn replay(
        text: &str,
        work: &Work,
        mut then: impl FnMut(&List),
    ) -> Result<Proof, ProofError> {
        let (mut done, all) = (0, text.matches("\"list\"").count());
        Proof::check(text, &mut |goal, parents| {
            let kept = AtomicUsize::new(0);
            let watch = |_, more| {
                work.report(Progress::Replaying { done, all });
                let kept = kept.fetch_add(more, Ordering::Relaxed) + more;
                work::bytes_to_build(goal, kept) <= work.memory && !work.is_stopped()
            };
            let list = List::build(goal, parents, work.threads, &watch).ok_or_else(|| {
                let limit = work.memory >> 20;
                format!("{goal} is beyond the limit of {limit} MiB of memory")
            })?;
            done += 1;
            then(&list);
            Ok(list)
        })
    }

    /// Checks all but the searches, which the prover has run already.
    pub(super) fn trusting_searches(text: &str) -> Result<Proof, ProofError> {
        let from_no_parents = |goal: Goal| List::build(goal, &[], 1, &|_, _| true);
        Proof::check(text, &mut |goal, _| {
            Ok(from_no_parents(goal).expect("nothing stops it"))
        })
    }

    fn check(text: &str, build: proof::Build) -> Result<Proof, ProofError> {
        let theorems = proof::check(text, &admit, build)?;
        let theorems = theorems.into_iter().map(Theorem::new).collect();
        Ok(Proof { theorems })
    }

    pub fn theorems(self) -> Vec<Theorem> {
        self.theorems
    }
}

/// An assumed bound must be no lower than our table's, and name the same source.
fn admit((case, upper): Bound, source: &str) -> Result<(), String> {
    let bounds = Bounds::of(case);
    let (value, key) = (bounds.upper.value, &bounds.upper.source.key);
    match bounds.proved {
        Some(proved) if source == BUNDLED && upper >= proved => Ok(()),
        _ if source == BUNDLED => Err("it is assumed, but evolve bundles no such bound".to_owned()),
        _ if source == key && upper >= value => Ok(()),
        _ => Err(format!(
            "it is assumed from {source}, but the published bound in our table is {value}, from {key}"
        )),
    }
}

impl Theorem {
    fn new(((case, upper), assumes): (Bound, Assumptions)) -> Theorem {
        let assumption = |((case, upper), source)| Assumption {
            case,
            upper,
            source,
        };
        let assumes = assumes.into_iter().map(assumption).collect();
        Theorem {
            case,
            upper,
            assumes,
        }
    }

    /// What it rests on, as a sentence.
    pub fn standing(&self) -> String {
        let name = |it: &Assumption| format!("{} ≤ {} ({})", it.case, it.upper, it.source);
        let bundled = self
            .assumes
            .iter()
            .filter(|it| it.source == BUNDLED)
            .count();
        let kind = match bundled {
            _ if self.assumes.is_empty() => return "Unconditional.".to_owned(),
            0 => "published",
            _ if bundled == self.assumes.len() => "bundled",
            _ => "published and bundled",
        };
        let names = Vec::from_iter(self.assumes.iter().map(name));
        format!("It rests on {kind} bounds: {}.", names.join(", "))
    }
}
