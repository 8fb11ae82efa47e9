//! `evolve eval`, `blocks` and `prompt`: one block or one prompt, outside any run.

use std::path::PathBuf;
use std::sync::Arc;

use evolve_runner::Matrix;
use serde::Serialize;

use super::cases::CaseArgs;
use super::options::Options;
use super::{Context, Status, terminal};
use crate::attempt::{Change, Outcome};
use crate::bounds::Bounds;
use crate::error::{Result, refuse};
use crate::history::History;
use crate::llm::{Journal, Prompter};
use crate::run::{self, Crew};
use crate::settings::Settings;
use crate::settings::config::Span;
use crate::stock;
use crate::workshop::Judged;

#[derive(clap::Args)]
pub struct EvalArgs {
    /// A file, with or without markers; `-` for standard input; or a stock block's name
    block: PathBuf,
    #[command(flatten)]
    case: CaseArgs,
    /// How long the block may run
    #[arg(long, value_name = "TIME", default_value = "25s")]
    timeout: Span,
    /// The record to score against: the paper's n_SoTA
    #[arg(long, value_name = "ONES", default_value_t = 0)]
    incumbent: usize,
}

#[derive(Serialize)]
struct Evaluation<'a> {
    outcome: Outcome,
    message: &'a str,
    ones: Option<usize>,
    violations: Option<u64>,
    score: Option<f64>,
    matrix: Option<Vec<String>>,
    prospect_ones: Option<usize>,
    prospect_violations: Option<u64>,
    steps: u64,
    build_ms: u64,
    run_ms: u64,
}

pub(super) async fn eval(context: &Context, args: EvalArgs) -> Result<Status> {
    let (case, block) = (args.case.case()?, stock::load(&args.block)?);
    let Judged { verdict, work } = context
        .workshop(Some(1))
        .await?
        .judge_text(case, &block, args.timeout.0)
        .await?;
    let counts = verdict.counts;
    let evaluation = Evaluation {
        outcome: verdict.outcome,
        message: &work.message,
        ones: counts.map(|counts| counts.ones),
        violations: counts.map(|counts| counts.violations),
        score: counts.map(|counts| counts.score(case, args.incumbent)),
        matrix: work.matrix.as_ref().map(Matrix::row_strings),
        prospect_ones: counts.map(|counts| counts.prospect_ones),
        prospect_violations: counts.map(|counts| counts.prospect_violations),
        steps: verdict.steps,
        build_ms: verdict.build_ms,
        run_ms: verdict.run_ms,
    };
    let mut text = work
        .matrix
        .as_ref()
        .map_or(String::new(), |matrix| terminal::draw(matrix) + "\n");
    text += &match (counts.zip(evaluation.score), verdict.outcome) {
        (Some((c, score)), Outcome::Valid) => format!(
            "valid: {} ones, score {score:.6}. {}\n",
            c.ones,
            Bounds::of(case).describe(c.ones)
        ),
        (Some((c, score)), _) => format!(
            "invalid: {} ones, {} violations, score {score:.6}; {}\n",
            c.ones, c.violations, work.message
        ),
        (None, outcome) => format!("{outcome}:\n{}\n", work.message),
    };
    text += &format!(
        "Built in {} ms, and ran for {} ms.",
        verdict.build_ms, verdict.run_ms
    );
    if context.json {
        terminal::print_json(&evaluation)?
    } else {
        terminal::print(&text)?
    };
    Ok(if verdict.outcome == Outcome::Valid {
        Status::Done
    } else {
        Status::Negative
    })
}

#[derive(clap::Args)]
pub struct BlocksArgs {
    /// The block to print
    name: Option<String>,
}

#[derive(Serialize)]
struct StockBlock {
    name: &'static str,
    summary: &'static str,
    block: &'static str,
}

pub(super) fn blocks(context: &Context, args: BlocksArgs) -> Result<Status> {
    let chosen = stock::catalogue()
        .filter(|(name, _)| args.name.as_ref().is_none_or(|wanted| wanted == name));
    let with_text = |(name, summary)| {
        Some(StockBlock {
            name,
            summary,
            block: stock::named(name)?,
        })
    };
    let blocks: Vec<StockBlock> = chosen.filter_map(with_text).collect();
    match (&blocks[..], &args.name) {
        ([], Some(name)) => refuse!("there is no stock block `{name}`; `evolve blocks` lists them"),
        _ if context.json => terminal::print_json(&blocks),
        ([only], Some(_)) => terminal::print(only.block),
        _ => {
            let rows = blocks
                .iter()
                .map(|block| vec![block.name.to_owned(), block.summary.to_owned()]);
            terminal::print(&terminal::columns(
                &["name", "what it does"],
                &rows.collect::<Vec<_>>(),
            ))
        }
    }
}

#[derive(clap::Args)]
pub struct PromptArgs {
    #[command(flatten)]
    case: CaseArgs,
    /// The parent: a file, or a stock block's name
    #[arg(long, value_name = "BLOCK", default_value = "diagonal")]
    start: PathBuf,
    #[command(flatten)]
    options: Options,
}

pub(super) async fn prompt(context: &Context, args: PromptArgs) -> Result<Status> {
    let settings = Arc::new(
        args.options
            .for_new(Settings::new(args.case.case()?))?
            .settings,
    );
    let start = stock::load(&args.start)?;
    let crew = Crew::new(
        context.workshop(Some(1)).await?,
        Default::default(),
        &settings,
        &terminal::notifier(),
    );
    let seed = run::seed_attempt(&settings, &start, &crew).await?;
    let history = History::of(std::slice::from_ref(&seed.entry), &[], &settings);
    let journal = Journal::detached();
    let brief = run::brief(
        run::ticket(1, &settings, &history),
        &settings,
        &history,
        journal,
        |_| Ok(seed.clone()),
    )?;
    let prompt = Prompter::new(&settings)?.mutation(
        &brief,
        Change::Rewrite,
        settings.prompting.max_tokens,
    )?;
    match context.json {
        true => terminal::print_json(&prompt),
        false => terminal::print(&format!("{}\n{}", prompt.system, prompt.user)),
    }
}
