//! `evolve sweep`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use evolve_support::error::{Io, Result};
use evolve_support::files::{Lock, quoted};
use evolve_support::text::count;
use serde::Serialize;

use super::cases::{Size, Sizes};
use super::cluster::SlurmArgs;
use super::context::Context;
use super::options::Options;
use super::status::Status;
use super::terminal::{self, note};
use super::{summary, sweep_progress};
use crate::publish::report::Reporter;
use crate::publish::table::{self, TableFormat};
use crate::run::stop::{End, Stop};
use crate::store::folders::RECORDS;
use crate::store::settings::{Settings, validate};
use crate::sweep::manifest::{self, Manifest};
use crate::sweep::plan::{Goal, Plan};
use crate::sweep::queue::{CellQueue, SweepState};
use crate::sweep::results::{self, CellResult};

const DEFAULT_TIME: Duration = Duration::from_secs(300);

#[derive(clap::Args)]
pub struct SweepArgs {
    /// Sizes and ranges of sizes, like 8-16x16-23 or 11x21,12x22
    #[arg(long)]
    cases: Sizes,
    /// Rows and columns of the forbidden all-ones submatrix
    #[arg(long, value_name = "SxT", default_value = "3x3")]
    forbid: Size,
    /// The sweep's folder. An earlier sweep there goes on, for --time more (5m by default)
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Also search sizes up to this many lines away, whose matrices feed those asked for
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(..=8))]
    margin: u8,
    /// When a cell needs no more work
    #[arg(long, default_value = "upper")]
    until: Goal,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    slurm: SlurmArgs,
}

#[derive(Serialize)]
struct SweepJson<'a> {
    sweep: &'a Path,
    iterations: u64,
    cost_usd: Option<f64>,
    stop: Stop,
    reason: Option<&'a str>,
    cells: &'a [CellResult],
}

pub(super) async fn sweep(context: &Context, args: SweepArgs) -> Result<Status> {
    let folder = &args.out;
    let cases = args
        .cases
        .0
        .iter()
        .map(|size| size.forbidding(args.forbid))
        .collect::<Result<Vec<_>>>()?;
    let mut defaults = Settings::new(cases[0]);
    defaults.seed = Manifest::of(folder)?.seed.unwrap_or(defaults.seed);
    let (mut settings, local) = args.options.for_new(defaults)?.for_calls()?;
    settings.time.get_or_insert(DEFAULT_TIME);
    settings
        .records
        .get_or_insert(std::path::absolute(folder.join(RECORDS)).reading(folder)?);
    validate(&settings)?;
    if settings.target.is_some() {
        note("warning: a sweep ignores `target`; see --until");
    }
    let plan = Plan {
        cases,
        margin: args.margin.into(),
        goal: args.until,
        settings,
    };

    let _lock = (!args.slurm.dry_run)
        .then(|| Lock::take(folder))
        .transpose()?;
    let mut manifest = Manifest::of(folder)?;
    manifest.extend(folder, &plan.cases, plan.settings.seed)?;
    let mut reporter = Reporter::new(folder);
    let end = match args.slurm.is_requested() {
        true => {
            super::slurm::sweep(
                context,
                folder,
                (&plan, &manifest),
                &args.slurm,
                &local,
                &mut reporter,
            )
            .await?
        }
        false => {
            super::slurm::refuse_if_going(folder).await?;
            manifest.write(folder)?;
            Some(
                sweep_progress::work(
                    context,
                    folder,
                    &plan,
                    CellQueue::whole(folder, &plan)?,
                    &local,
                    || reporter.refresh(),
                )
                .await?,
            )
        }
    };
    let Some(end) = end else {
        return Ok(Status::Done);
    };
    let status = conclude(context, folder, &plan, &end)?;
    reporter.finish().map(|()| status)
}

fn conclude(context: &Context, folder: &Path, plan: &Plan, end: &End) -> Result<Status> {
    let rows = results::read(folder, &plan.cases)?;
    let SweepState {
        iterations,
        spending,
        ..
    } = CellQueue::whole(folder, plan)?.progress();
    if context.json {
        terminal::print_json(&SweepJson {
            sweep: folder,
            iterations,
            cost_usd: spending.cost_usd(),
            stop: end.stop,
            reason: end.reason.as_deref(),
            cells: &rows,
        })?;
    } else {
        let spent = if spending.calls > 0 {
            summary::total(spending)
        } else {
            String::new()
        };
        terminal::print(&format!(
            "\n{}\nStopped after {}: {}.\n{spent}\nIn {}: report.html, cells/, records/\nNext:\n  evolve table {} --format latex\n  evolve show {}",
            table::render(&rows, TableFormat::Text),
            count(iterations, "iteration"),
            summary::why(end.stop),
            folder.display(),
            quoted(folder),
            quoted(manifest::cell_folder(folder, plan.cases[0])),
        ))?;
    }

    end.reason
        .iter()
        .for_each(|reason| note(&format!("error: {reason}")));
    if !matches!(
        end.stop,
        Stop::UpperBound | Stop::Target | Stop::Schedule | Stop::Iterations
    ) {
        note("Run the same command again to go on.");
    }
    Ok(end.stop.into())
}
