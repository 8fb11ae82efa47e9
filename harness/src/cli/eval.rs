//! `evolve eval`: one block, outside any run.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use evolve_problem::bounds::Bounds;
use evolve_runner::{Block, Matrix, Reads};
use evolve_support::error::Result;
use evolve_support::tasks;
use serde::Serialize;

use super::context::Context;
use super::eval_family::{self, Comparison};
use super::status::Status;
use super::subject::{Subject, SubjectArgs};
use super::{block_file, terminal};
use crate::evaluate::evaluator::Evaluation;
use crate::evaluate::stock;
use crate::store::attempt::Outcome;
use crate::store::settings::config::Span;

#[derive(clap::Args)]
pub struct EvalArgs {
    /// A file with a block, or with a model's whole reply; `-` for standard input; or a stock block's name
    block: PathBuf,
    #[command(flatten)]
    subject: SubjectArgs,
    /// The block that a reply's SEARCH/REPLACE edits apply to
    #[arg(long, value_name = "BLOCK", default_value = "diagonal")]
    start: PathBuf,
    /// How long the block may run
    #[arg(
        long,
        value_name = "TIME",
        default_value = "25s",
        conflicts_with = "family"
    )]
    timeout: Span,
    /// The best so far, to score against: the paper's n_SoTA
    #[arg(
        long,
        value_name = "ONES",
        default_value_t = 0,
        conflicts_with = "family"
    )]
    incumbent: usize,
    /// What the block's `seed()` returns; for a family, it also draws the sample [default: random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// A block to compare with, on the same cases and seeds
    #[arg(
        long,
        value_name = "BLOCK",
        conflicts_with = "case",
        help_heading = "Families"
    )]
    against: Option<PathBuf>,
    /// Cases to run at once [default: the cores]
    #[arg(
        long,
        short,
        value_name = "N",
        conflicts_with = "case",
        help_heading = "Families"
    )]
    jobs: Option<NonZeroUsize>,
}

#[derive(Serialize)]
struct EvalJson<'a> {
    outcome: Outcome,
    message: &'a str,
    ones: Option<usize>,
    violations: Option<u64>,
    score: Option<f64>,
    matrix: Option<Vec<String>>,
    prospect_ones: Option<usize>,
    prospect_violations: Option<u64>,
    notes: &'a str,
    searches: &'a str,
    seed: u64,
    steps: u64,
    build_ms: u64,
    run_ms: u64,
}

pub(super) async fn eval(context: &Context, args: EvalArgs) -> Result<Status> {
    let (subject, parent) = (
        args.subject.subject()?,
        block_file::load(&args.start, stock::seed())?,
    );
    let block = block_file::load(&args.block, &parent)?;
    let seed = args.seed.unwrap_or_else(|| fastrand::u32(..).into());
    let case = match subject {
        Subject::Case(case) => case,
        Subject::Family(family) => {
            let rival = args
                .against
                .map(|rival| block_file::load(&rival, &parent))
                .transpose()?;
            let comparison = Comparison {
                family: &family,
                block: &block,
                rival: rival.as_deref(),
                seed,
                jobs: args.jobs.map(tasks::capped),
            };
            return eval_family::eval(context, comparison).await;
        }
    };
    if Block::parse(&block).is_ok_and(|block| block.reads() != Reads::default()) {
        terminal::note(
            "note: the block reads earlier matrices, such as `best_known()`. Here it gets none, so it may do worse than in a run",
        );
    }
    let Evaluation { verdict, details } = context
        .evaluator(Some(1))
        .await?
        .evaluate_text(case, &block, seed, args.timeout.0)
        .await?;
    let counts = verdict.counts;
    let json = EvalJson {
        outcome: verdict.outcome,
        message: &details.message,
        ones: counts.map(|counts| counts.ones),
        violations: counts.map(|counts| counts.violations),
        score: counts.map(|counts| counts.score(case, args.incumbent)),
        matrix: details.matrix.as_ref().map(Matrix::row_strings),
        prospect_ones: counts.map(|counts| counts.prospect_ones),
        prospect_violations: counts.map(|counts| counts.prospect_violations),
        notes: &details.notes.written,
        searches: &details.notes.searches,
        seed,
        steps: verdict.steps,
        build_ms: verdict.build_ms,
        run_ms: verdict.run_ms,
    };
    let mut text = details
        .matrix
        .as_ref()
        .map_or(String::new(), |matrix| terminal::draw(matrix) + "\n");
    for lines in [json.notes, json.searches] {
        text.extend(lines.lines().flat_map(|line| [line, "\n"]));
    }
    text += &match (counts.zip(json.score), verdict.outcome) {
        (Some((c, score)), Outcome::Valid) => format!(
            "valid: {} ones, score {score:.6}. {}\n",
            c.ones,
            Bounds::of(case).describe(c.ones)
        ),
        (Some((c, score)), _) => format!(
            "invalid: {} ones, {} violations, score {score:.6}; {}\n",
            c.ones, c.violations, details.message
        ),
        (None, outcome) => format!("{outcome}:\n{}\n", details.message),
    };
    text += &format!(
        "Built in {} ms, and ran for {} ms.",
        verdict.build_ms, verdict.run_ms
    );
    context.print(&json, &text)?;
    Ok(if verdict.outcome == Outcome::Valid {
        Status::Done
    } else {
        Status::Negative
    })
}
