//! `evolve fill`.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use evolve_problem::bounds::standings::Standings;
use evolve_problem::finder::Finder;
use evolve_runner::{Block, Case};
use evolve_support::error::{Error, Result, refuse};
use evolve_support::text::count;
use evolve_support::{files, tasks};
use serde::Serialize;

use super::cases::Sizes;
use super::context::Context;
use super::progress::ProgressLine;
use super::status::Status;
use super::{block_file, summary, terminal};
use crate::evaluate::stock;
use crate::run::stop::Stop;
use crate::store::folders;
use crate::store::records::Records;
use crate::store::settings::config::Span;
use crate::sweep::fill::{Fill, Filled};
use crate::sweep::manifest::{self, Manifest};
use crate::sweep::plan::Goal;

#[derive(clap::Args)]
pub struct FillArgs {
    /// Sizes and ranges of sizes, like 8-16x16-23 or 11x21,12x22
    #[arg(long)]
    cases: Sizes,
    /// The forbidden all-ones submatrices, like 3x3 or 2-4x4
    #[arg(long, value_name = "SxT", default_value = "3x3")]
    forbid: Sizes,
    /// The records folder, or a sweep's folder. It starts from what is there, and adds to it
    #[arg(long, value_name = "DIR")]
    records: PathBuf,
    /// How long to search, like 90s or 2h
    #[arg(long, default_value = "5m")]
    time: Span,
    /// The block to search with: a file, or a stock block's name
    #[arg(long, value_name = "BLOCK", default_value = "universal")]
    block: PathBuf,
    /// The CPU time of each visit to a case [default: short at first, and longer as the fill goes on]
    #[arg(long, value_name = "TIME")]
    each: Option<Span>,
    /// When a case needs no more work
    #[arg(long, default_value = "upper")]
    until: Goal,
    /// Searches to run at once [default: the cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Seeds every random choice [default: random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Serialize)]
struct FillJson<'a> {
    records: &'a Path,
    seed: u64,
    stop: Stop,
    /// Whether it started from an imported matrix.
    imported: bool,
    #[serde(flatten)]
    standings: Standings,
}

pub(super) async fn fill(context: &Context, args: FillArgs) -> Result<Status> {
    let mut cases = args.cases.canonical_cases(&args.forbid)?;
    cases.retain(|case| case.m >= case.s && case.n >= case.t);
    if cases.is_empty() {
        refuse!(
            "there is nothing to search for: these sizes are too small to hold the forbidden submatrix"
        );
    }
    let block = Block::parse(&block_file::load(&args.block, stock::seed())?)
        .map_err(|fault| Error::Input(format!("{}: {fault}", args.block.display())))?;
    let fill = Fill {
        cases,
        block,
        each: args.each.map(|each| each.0),
        goal: args.until,
        time: args.time.0,
        seed: args.seed.unwrap_or_else(|| fastrand::u32(..).into()),
    };
    let author = match fill.finder() {
        Finder::UNIVERSAL => ", which a language model evolved",
        _ => "",
    };
    let folder = &args.records;
    files::create_folder(folder)?;
    let next = match folders::is_sweep(folder) {
        true => add_to_table(folder, &fill.cases).map(|()| "table")?,
        false => "atlas --records",
    };
    let evaluator = context.evaluator(args.jobs.map(tasks::capped)).await?;
    terminal::note(&format!(
        "Filling {} for up to {} with the block {}{author}. No model is called. Seed {}, {}, in {}",
        count(fill.cases.len() as u64, "case"),
        humantime::format_duration(fill.time),
        args.block.display(),
        fill.seed,
        count(evaluator.jobs as u64, "job"),
        folder.display()
    ));
    let notifier = terminal::notifier();
    let records = Records::new(folder, notifier.clone());
    let mut progress = ProgressLine::start();
    let Filled {
        stop,
        standings,
        imported,
    } = fill
        .run(&evaluator, &records, &notifier, |standings| {
            progress.update_timed(fill.time, &describe(standings));
        })
        .await?;
    drop(progress);

    let json = FillJson {
        records: folder,
        seed: fill.seed,
        stop,
        imported,
        standings,
    };
    let text = format!(
        "{}\nStopped: {}.{}\nNext:\n  evolve {next} {}",
        describe(standings),
        summary::why(stop),
        if imported {
            " Its finds are built on an import."
        } else {
            ""
        },
        files::quoted(folder)
    );
    context.print(&json, &text).map(|_| stop.into())
}

/// Makes the cases that have a sweep's forbidden submatrix cells of its table.
fn add_to_table(sweep: &Path, cases: &BTreeSet<Case>) -> Result<()> {
    let (mut manifest, old) = (Manifest::of(sweep)?, manifest::cases_in(sweep)?);
    let listed = BTreeSet::from_iter(old.iter().map(|case| case.canonical()));
    let as_cell = |&case: &Case| {
        let fits = |new: &Case| {
            old.first()
                .is_some_and(|old| (old.s, old.t) == (new.s, new.t))
        };
        [case, case.transposed()].into_iter().find(fits)
    };
    let new = Vec::from_iter(cases.difference(&listed).filter_map(as_cell));
    if new.is_empty() {
        return Ok(());
    }
    let seed = manifest.seed;
    manifest.extend(sweep, &new, 0)?;
    manifest.seed = seed;
    manifest.write(sweep)
}

fn describe(standings: Standings) -> String {
    format!(
        "{standings} · {} meet their upper bound",
        standings.at_upper
    )
}
