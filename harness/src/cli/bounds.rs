//! `evolve bounds`.

use evolve_runner::Case;
use serde::Serialize;

use super::cases::CaseArgs;
use super::context::Context;
use super::status::Status;
use super::terminal;
use crate::problem::bounds::{AS_OF, Bound, Bounds};
use crate::support::error::Result;

#[derive(Serialize)]
struct Known {
    #[serde(flatten)]
    case: Case,
    lower: usize,
    upper: usize,
    lower_source: &'static str,
    upper_source: &'static str,
    lower_provenance: Provenance,
    upper_provenance: Provenance,
    /// Whether the bundled table has a row for this very case.
    listed: bool,
    as_of: &'static str,
}

#[derive(Serialize)]
struct Provenance {
    citation: &'static str,
    status: &'static str,
    peer_reviewed: bool,
    carried_from: Option<(usize, usize)>,
}

impl From<Bound> for Provenance {
    fn from(
        Bound {
            source,
            carried_from,
            ..
        }: Bound,
    ) -> Provenance {
        Provenance {
            citation: &source.citation,
            status: &source.status,
            peer_reviewed: source.is_peer_reviewed(),
            carried_from,
        }
    }
}

pub(super) fn bounds(context: &Context, args: CaseArgs) -> Result<Status> {
    let case = args.case()?;
    let Bounds {
        lower,
        upper,
        listed,
    } = Bounds::of(case);
    if context.json {
        return terminal::print_json(&Known {
            case,
            lower: lower.value,
            upper: upper.value,
            lower_source: &lower.source.key,
            upper_source: &upper.source.key,
            lower_provenance: lower.into(),
            upper_provenance: upper.into(),
            listed,
            as_of: AS_OF,
        });
    }
    let headline = match lower.value == upper.value {
        true => format!("{case} = {}", lower.value),
        false => format!("{} ≤ {case} ≤ {}", lower.value, upper.value),
    };
    let side = |name, bound: Bound| {
        let caution = if ["peer-reviewed", "elementary"].contains(&&*bound.source.status) {
            ""
        } else {
            " (not peer-reviewed)"
        };
        format!(
            "{name} {}: {bound}{caution}\n  {}\n",
            bound.value, bound.source.citation
        )
    };
    let scope = match listed {
        _ if lower.value == upper.value => "",
        true => " They leave out evolve's own finds, which are in its docs/new-bounds.md.",
        false => " The table does not list this case, so better bounds may be in print.",
    };
    terminal::print(&format!(
        "{headline}\n\n{}{}\nFigures as of {AS_OF}.{scope}",
        side("Lower", lower),
        side("Upper", upper)
    ))
}
