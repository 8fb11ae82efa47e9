//! `evolve prove`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use evolve_runner::Case;
use serde::Serialize;

use super::cases::Sizes;
use super::context::Context;
use super::progress::ProgressLine;
use super::status::Status;
use crate::problem::bounds::{AS_OF, Bounds};
use crate::problem::proof::{Prover, Strength, Theorem};
use crate::publish::proof_files::ProofFiles;
use crate::support::error::Result;
use crate::support::files::quoted;
use crate::support::tasks;
use crate::support::text::count;

#[derive(clap::Args)]
pub struct ProveArgs {
    /// Sizes and ranges of sizes, like 30x30 or 6-24x6-24
    #[arg(long, visible_alias = "case")]
    cases: Sizes,
    /// Rows and columns of the forbidden all-ones submatrix; ranges too, like 2-6x2-6
    #[arg(long, value_name = "SxT", default_value = "3x3")]
    forbid: Sizes,
    /// A new file for the proof. A checker in Python is written beside it
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also rest on published upper bounds, where they are below ours
    #[arg(long)]
    assume_published: bool,
    /// Threads [default: the cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

#[derive(Serialize)]
struct ProveJson<'a> {
    cells: &'a [ProvedCell],
    proof: Option<&'a Path>,
    checker: Option<&'a Path>,
}

#[derive(Serialize)]
struct ProvedCell {
    #[serde(flatten)]
    theorem: Theorem,
    published_lower: usize,
    published_upper: usize,
    best_lower: usize,
    inequalities: Strength,
}

pub(super) fn prove(context: &Context, args: ProveArgs) -> Result<Status> {
    let sizes = |&forbid| args.cases.0.iter().map(move |size| size.forbidding(forbid));
    let cases: Vec<Case> = args
        .forbid
        .0
        .iter()
        .flat_map(sizes)
        .collect::<Result<_>>()?;
    let files = args.out.as_deref().map(ProofFiles::new).transpose()?;
    let prover = Prover {
        assume_published: args.assume_published,
        threads: args
            .jobs
            .map_or_else(tasks::default_jobs, NonZeroUsize::get),
    };
    let mut progress = ProgressLine::start();
    let proof = prover.prove(&cases, |done, all| {
        progress.update(
            done,
            all,
            &format!("{done} of {all} cases, the smaller ones included"),
        );
    });
    drop(progress);
    files.iter().try_for_each(|files| files.write(&proof))?;

    let cells = Vec::from_iter(proof.theorems().into_iter().map(ProvedCell::of));
    let mut text: String = cells.iter().map(ProvedCell::describe).collect();
    text += &summary(&cells);
    text += &match &files {
        Some(ProofFiles { proof, checker }) => format!(
            "Check the proof with either of:\n  evolve verify {0}\n  python3 {1} {0}",
            quoted(proof),
            quoted(checker)
        ),
        None => "Each certificate has been checked. Add --out FILE to write the proof.".to_owned(),
    };
    let json = ProveJson {
        cells: &cells,
        proof: files.as_ref().map(|files| &*files.proof),
        checker: files.as_ref().map(|files| &*files.checker),
    };
    context.print(&json, &text)
}

impl ProvedCell {
    fn of(theorem: Theorem) -> ProvedCell {
        let bounds = Bounds::of(theorem.case);
        ProvedCell {
            published_lower: bounds.lower.value,
            published_upper: bounds.upper.value,
            best_lower: bounds.best_lower(),
            inequalities: Prover::strength(theorem.case),
            theorem,
        }
    }

    fn describe(&self) -> String {
        let Theorem { case, upper, .. } = self.theorem;
        let exact = match upper {
            _ if upper == self.published_lower => ", which a published matrix meets",
            _ if upper == self.best_lower => ", which a matrix of evolve's meets",
            _ => "",
        };
        format!(
            "{case} ≤ {upper}{exact} (published: {} to {}). {}\n",
            self.published_lower,
            self.published_upper,
            self.theorem.standing()
        )
    }
}

fn summary(cells: &[ProvedCell]) -> String {
    let tally =
        |test: &dyn Fn(&ProvedCell) -> bool| cells.iter().filter(|cell| test(cell)).count() as u64;
    let mut text = String::from("\n");
    if cells.len() > 1 {
        text += &format!(
            "Of {}, {} are below the published upper bound in our table as of {AS_OF}, and {} that it leaves open are settled.\n",
            count(cells.len() as u64, "case"),
            tally(&|cell| cell.theorem.upper < cell.published_upper),
            tally(&|cell| cell.theorem.upper == cell.best_lower
                && cell.published_lower < cell.published_upper),
        );
    }
    for (strength, last) in [(Strength::Partners, 11), (Strength::Degrees, 3)] {
        let cases = tally(&|cell| cell.inequalities == strength);
        if cases > 0 {
            text += &format!(
                "Too large for the full system, and proved with inequalities 1 to {last}: {}.\n",
                count(cases, "case")
            );
        }
    }
    text
}
