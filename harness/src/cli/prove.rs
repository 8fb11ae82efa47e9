//! `evolve prove`.

pub mod effort;
pub mod tasks;

use std::path::{Path, PathBuf};

use evolve_core::Case;
use evolve_problem::bounds::{AS_OF, Bounds};
use evolve_problem::proof::{Bundle, Notation, Strength, Theorem};
use evolve_support::error::{Result, refuse};
use evolve_support::files::quoted;
use evolve_support::text::count;
use serde::Serialize;

use super::cases::Sizes;
use super::cluster::SlurmArgs;
use super::context::Context;
use super::status::Status;
use crate::publish::proof_files::ProofFiles;
use crate::store::settings::config::Span;
use effort::{EffortArgs, Find};

#[derive(clap::Args)]
pub struct ProveArgs {
    /// Sizes and ranges of sizes, like 30x30 or 6-24x6-24
    #[arg(long, visible_alias = "case")]
    cases: Sizes,
    /// Rows and columns of the forbidden all-ones submatrix; ranges too, like 2-6x2-6
    #[arg(long, value_name = "SxT", default_value = "3x3")]
    forbid: Sizes,
    /// A new file for the whole proof. A second checker is written beside it
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also search exhaustively, for up to this long, like 90s or 2h
    #[arg(long)]
    time: Option<Span>,
    /// Also rest on published upper bounds, where they are below ours
    #[arg(long)]
    assume_published: bool,
    /// Write a short proof, which assumes the bundled bounds on the smaller cases
    #[arg(long, requires = "out", conflicts_with = "from_nothing")]
    assume_bundled: bool,
    /// Print the argument for one case, for a person to read
    #[arg(long, value_name = "FORMAT")]
    argument: Option<Notation>,
    #[command(flatten)]
    effort: EffortArgs,
    #[command(flatten)]
    slurm: SlurmArgs,
}

#[derive(Serialize)]
struct ProveJson<'a> {
    cells: &'a [ProvedCell],
    proof: Option<&'a Path>,
    checker: Option<&'a Path>,
    /// Matrices with more ones than were known.
    found: &'a [Find],
    #[serde(skip_serializing_if = "Option::is_none")]
    argument: Option<&'a str>,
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

pub(super) async fn prove(context: &Context, args: ProveArgs) -> Result<Status> {
    let sizes = |&forbid| args.cases.0.iter().map(move |size| size.forbidding(forbid));
    let cases: Vec<Case> = (args.forbid.0.iter().flat_map(sizes)).collect::<Result<_>>()?;
    if args.argument.is_some() && cases.len() > 1 {
        refuse!("--argument is for one case, and these are {}", cases.len());
    }
    let files = args.out.as_deref().map(ProofFiles::new).transpose()?;
    let bundle = match &files {
        None => Bundle::Trusted,
        Some(_) if args.assume_bundled => Bundle::Assumed,
        Some(_) => Bundle::Included,
    };
    let mut time = args.time.map(|span| span.0);
    if args.slurm.is_requested() {
        let Some(time) = &mut time else {
            refuse!("--slurm spreads a search, so it needs --time");
        };
        let sizes = [&args.cases, &args.forbid];
        if let Some(status) =
            tasks::search(context, sizes, *time, &args.effort, &args.slurm).await?
        {
            return Ok(status);
        }
        // What is left is to gather the tasks' work.
        *time = std::time::Duration::ZERO;
    }
    let (found, argument, (proof, theorems)) = args.effort.run(bundle, time, |mut prover| {
        prover.assume_published = args.assume_published;
        let found = time.map(|time| prover.search(&cases, time)).transpose()?;
        let found = args.effort.record(found.unwrap_or_default())?;
        let argument = args
            .argument
            .map(|notation| prover.argument(cases[0], notation));
        Ok((found, argument.transpose()?, prover.prove(&cases)?))
    })?;
    files.iter().try_for_each(|files| files.write(&proof))?;

    let cells = Vec::from_iter(theorems.into_iter().map(|it| ProvedCell::of(it, &found)));
    let mut text: String = cells.iter().map(ProvedCell::describe).collect();
    text += &summary(&cells);
    text.extend(found.iter().map(Find::describe));
    text += &match &files {
        Some(ProofFiles { proof, checker }) => format!(
            "Check the proof with either of:\n  evolve verify {0}\n  python3 {1} {0}",
            quoted(proof),
            quoted(checker)
        ),
        None => "Add --out FILE to write the whole proof, for two checkers to judge.".to_owned(),
    };
    let json = ProveJson {
        cells: &cells,
        proof: files.as_ref().map(|files| &*files.proof),
        checker: files.as_ref().map(|files| &*files.checker),
        found: &found,
        argument: argument.as_deref(),
    };
    context.print(&json, argument.as_ref().unwrap_or(&text))
}

impl ProvedCell {
    fn of(theorem: Theorem, found: &[Find]) -> ProvedCell {
        let bounds = Bounds::of(theorem.case);
        let found = found
            .iter()
            .filter(|it| it.case.canonical() == theorem.case.canonical());
        ProvedCell {
            published_lower: bounds.lower.value,
            published_upper: bounds.upper.value,
            best_lower: found
                .map(|it| it.ones)
                .fold(bounds.best_lower(), usize::max),
            inequalities: Strength::of(theorem.case),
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
