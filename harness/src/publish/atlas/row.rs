//! What the atlas says of one case. It is flat, since it is also a line of the CSV file.

use evolve_problem::bounds::{Bounds, proved};
use evolve_problem::holdings::Held;
use evolve_runner::Case;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    Open,
    /// Our table already has its value.
    ExactAsPublished,
    /// A matrix held here meets a bound that evolve proves.
    SettledByProof,
    /// A matrix held here meets a published upper bound, which evolve cannot prove.
    SettledOnPublishedUpper,
    /// evolve's proof meets a published lower bound, whose matrix is not held here.
    SettledOnPublishedLower,
    /// The matrix has more ones than an upper bound allows.
    Contradiction,
}

#[derive(Serialize)]
pub struct AtlasRow {
    pub m: usize,
    pub n: usize,
    pub s: usize,
    pub t: usize,
    pub best_lower: usize,
    pub best_upper: usize,
    pub state: State,
    pub published_lower: usize,
    pub published_upper: usize,
    pub lower_source: &'static str,
    pub upper_source: &'static str,
    pub lower_peer_reviewed: bool,
    pub upper_peer_reviewed: bool,
    pub proved_upper: Option<usize>,
    /// In the matrix held here.
    pub ones: usize,
    pub finder: String,
    /// Whether it comes from the user's records.
    pub yours: bool,
    /// Whether it was imported there, or built on an import.
    pub imported: bool,
    /// Whether we derived the published figure, so that it may be nowhere in print.
    pub lower_derived: bool,
    pub upper_derived: bool,
    /// Of extremal matrices under permuting rows and columns, if they have been counted.
    pub classes: Option<usize>,
}

impl AtlasRow {
    pub(super) fn new(bounds: &Bounds, held: &Held) -> AtlasRow {
        let Case { m, n, s, t, .. } = bounds.case;
        let (lower, upper, ones) = (bounds.lower, bounds.upper, held.matrix.ones());
        let best_upper = bounds.best_upper();
        let state = match ones {
            _ if ones > best_upper => State::Contradiction,
            _ if lower.value == upper.value => State::ExactAsPublished,
            _ if Some(ones) == bounds.proved => State::SettledByProof,
            _ if ones == upper.value => State::SettledOnPublishedUpper,
            _ if lower.value == best_upper => State::SettledOnPublishedLower,
            _ => State::Open,
        };
        AtlasRow {
            m,
            n,
            s,
            t,
            best_lower: ones.max(lower.value),
            best_upper,
            state,
            published_lower: lower.value,
            published_upper: upper.value,
            lower_source: &lower.source.key,
            upper_source: &upper.source.key,
            lower_peer_reviewed: lower.source.is_peer_reviewed(),
            upper_peer_reviewed: upper.source.is_peer_reviewed(),
            proved_upper: bounds.proved,
            ones,
            finder: held.finder.to_string(),
            yours: !held.bundled,
            imported: held.imported,
            lower_derived: lower.is_derived(),
            upper_derived: upper.is_derived(),
            classes: proved::classes(bounds.case),
        }
    }
}
