//! `evolve bounds`.

use evolve_problem::bounds::{AS_OF, Bound, Bounds};
use evolve_problem::holdings;
use evolve_runner::Case;
use evolve_support::error::Result;
use serde::Serialize;

use super::cases::CaseArgs;
use super::context::Context;
use super::status::Status;
use super::terminal;

#[derive(clap::Args)]
pub struct BoundsArgs {
    #[command(flatten)]
    case: CaseArgs,
    /// Print only the best matrix that evolve holds
    #[arg(long)]
    matrix: bool,
}

#[derive(Serialize)]
struct Known {
    #[serde(flatten)]
    case: Case,
    lower: usize,
    upper: usize,
    /// These two take in evolve's own results.
    best_lower: usize,
    best_upper: usize,
    proved_upper: Option<usize>,
    /// In the matrix that `--matrix` prints.
    held_ones: usize,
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
    /// Whether we worked the figure out, so that it may be nowhere in print.
    derived: bool,
}

impl From<Bound> for Provenance {
    fn from(bound: Bound) -> Provenance {
        Provenance {
            citation: &bound.source.citation,
            status: &bound.source.status,
            peer_reviewed: bound.source.is_peer_reviewed(),
            carried_from: bound.carried_from,
            derived: bound.is_derived(),
        }
    }
}

pub(super) fn bounds(context: &Context, args: BoundsArgs) -> Result<Status> {
    let case = args.case.case()?;
    let held = holdings::bundled(case);
    if args.matrix {
        let (ones, known) = (held.matrix.ones(), Bounds::of(case).lower.value);
        if ones < known {
            terminal::note(&format!(
                "warning: this matrix has {ones} ones. One with {known} is known, but evolve does not hold it"
            ));
        }
        return context.print(&held.matrix.row_strings(), &held.matrix.to_string());
    }
    let bounds @ Bounds {
        lower,
        upper,
        listed,
        proved,
        ..
    } = Bounds::of(case);
    let (best_lower, best_upper) = (bounds.best_lower(), bounds.best_upper());
    if context.json {
        return terminal::print_json(&Known {
            case,
            lower: lower.value,
            upper: upper.value,
            best_lower,
            best_upper,
            proved_upper: proved,
            held_ones: held.matrix.ones(),
            lower_source: &lower.source.key,
            upper_source: &upper.source.key,
            lower_provenance: lower.into(),
            upper_provenance: upper.into(),
            listed,
            as_of: AS_OF,
        });
    }
    let range = |lower, upper| match lower == upper {
        true => format!("{case} = {lower}"),
        false => format!("{lower} ≤ {case} ≤ {upper}"),
    };
    let mut headline = range(lower.value, upper.value);
    if (best_lower, best_upper) != (lower.value, upper.value) {
        let caution = if lower.is_derived() || upper.is_derived() {
            ", or derived by us"
        } else {
            ""
        };
        headline += &format!(
            " as published{caution}\n{} with evolve's own results",
            range(best_lower, best_upper)
        );
    }
    let mut ours = format!(
        "Lower {}: a matrix {}\n  Add --matrix to print it.\n",
        held.matrix.ones(),
        held.provenance()
    );
    ours.extend(proved.map(|proved| {
        format!(
            "Upper {proved}: proved by evolve\n  {}\n",
            bounds.proof_command()
        )
    }));
    let side = |name, bound: Bound| {
        let caution = if ["peer-reviewed", "elementary"].contains(&&*bound.source.status) {
            ""
        } else {
            " (not peer-reviewed)"
        };
        format!(
            "{name} {}: {bound}{caution}\n  {}\n",
            bound.quoted(),
            bound.source.citation
        )
    };
    let scope = match listed || lower.value == upper.value {
        true => "",
        false => {
            " The table does not list this case, or is thin around it, so better bounds may be in print."
        }
    };
    terminal::print(&format!(
        "{headline}\n\nPublished, as of {AS_OF}.{scope}\n{}{}\nevolve's own.\n{ours}",
        side("Lower", lower),
        side("Upper", upper)
    ))
}
