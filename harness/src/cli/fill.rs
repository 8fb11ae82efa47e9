//! `evolve fill`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::cases::Sizes;
use super::context::{self, Context};
use super::progress::ProgressLine;
use super::status::Status;
use super::{summary, terminal};
use crate::run::stop::Stop;
use crate::store::records::{Origin, Records};
use crate::store::settings::config::Span;
use crate::support::error::{Result, refuse};
use crate::support::text::count;
use crate::support::{files, tasks};
use crate::sweep::fill::{Fill, Filled, Tally};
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
    tally: Tally,
}

pub(super) fn fill(context: &Context, args: FillArgs) -> Result<Status> {
    let mut cases = args.cases.canonical_cases(&args.forbid)?;
    cases.retain(|case| case.m >= case.s && case.n >= case.t);
    if cases.is_empty() {
        refuse!(
            "there is nothing to search for: these sizes are too small to hold the forbidden submatrix"
        );
    }
    let fill = Fill {
        cases,
        goal: args.until,
        time: args.time.0,
        jobs: args
            .jobs
            .map_or_else(tasks::default_jobs, |jobs| jobs.get().min(4_096)),
        seed: args.seed.unwrap_or_else(|| fastrand::u32(..).into()),
    };
    let folder = &args.records;
    files::create_folder(folder)?;
    terminal::note(&format!(
        "Filling {} for up to {} with fixed searches (no evolution, and no LLM). Seed {}, {}, in {}",
        count(fill.cases.len() as u64, "case"),
        humantime::format_duration(fill.time),
        fill.seed,
        count(fill.jobs as u64, "job"),
        folder.display()
    ));
    let (records, interrupt) = (
        Records::new(folder, terminal::notifier()),
        context::interrupt()?,
    );
    let mut progress = ProgressLine::start();
    let Filled {
        stop,
        tally,
        origin,
    } = fill.run(&records, &interrupt, |tally| {
        progress.update(tally.at_published, tally.cases, &describe(tally));
    })?;
    drop(progress);

    let imported = origin == Origin::Derived;
    let json = FillJson {
        records: folder,
        seed: fill.seed,
        stop,
        imported,
        tally,
    };
    let text = format!(
        "{}\nStopped: {}.{}\nNext:\n  evolve atlas --records {}",
        describe(tally),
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

fn describe(tally: Tally) -> String {
    let Tally {
        cases,
        at_published,
        above_published,
        at_upper,
    } = tally;
    format!(
        "{at_published}/{cases} reach published · {above_published} above · {at_upper} meet their upper bound"
    )
}
