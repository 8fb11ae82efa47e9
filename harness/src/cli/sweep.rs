//! `evolve sweep`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;

use super::cases::{Size, Sizes};
use super::cluster::{self, ClusterArgs};
use super::options::{Options, Resolved};
use super::progress::Progress;
use super::terminal::{self, note};
use super::{Context, Status, run, summary, table};
use crate::error::{Io, Result};
use crate::files::quoted;
use crate::report::Reporter;
use crate::run::{End, Stop};
use crate::settings::Settings;
use crate::sweep::table::Row;
use crate::sweep::{self, Agenda, Goal, Plan};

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
    cluster: ClusterArgs,
}

#[derive(Serialize)]
struct Summary<'a> {
    sweep: &'a Path,
    iterations: u64,
    cost_usd: Option<f64>,
    stop: Stop,
    reason: Option<&'a str>,
    cells: &'a [Row],
}

pub(super) async fn sweep(context: &Context, args: SweepArgs) -> Result<Status> {
    let folder = &args.out;
    let cases = args
        .cases
        .0
        .iter()
        .map(|size| size.forbidding(args.forbid))
        .collect::<Result<Vec<_>>>()?;
    let Resolved { mut settings, jobs } = args.options.for_new(Settings::new(cases[0]))?;
    settings.time.get_or_insert(DEFAULT_TIME);
    settings
        .records
        .get_or_insert(std::path::absolute(folder.join(sweep::RECORDS)).reading(folder)?);
    crate::settings::config::validate(&settings)?;
    let plan = Plan {
        cases,
        margin: args.margin.into(),
        goal: args.until,
        settings,
    };

    let _lock = sweep::claim(folder, &plan.cases)?;
    let mut reporter = Reporter::new(folder);
    let end = match args.cluster.is_requested() {
        true => cluster::sweep(context, folder, &plan, &args.cluster, jobs, &mut reporter).await?,
        false => {
            cluster::refuse_if_going(folder).await?;
            Some(
                work(
                    context,
                    folder,
                    &plan,
                    Agenda::whole(folder, &plan)?,
                    jobs,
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

/// Works through an agenda in this process.
pub(super) async fn work(
    context: &Context,
    folder: &Path,
    plan: &Plan,
    agenda: Agenda,
    jobs: Option<usize>,
    mut after_visit: impl FnMut(),
) -> Result<End> {
    let crew = run::hire(context, &plan.settings, jobs, agenda.progress().spending).await?;
    note(&format!(
        "Sweeping {} for up to {}. Seed {}, {}, in {}",
        terminal::count(agenda.progress().cells as u64, "case"),
        humantime::format_duration(plan.settings.time.unwrap_or_default()),
        plan.settings.seed,
        terminal::count(crew.workshop.jobs as u64, "job"),
        folder.display()
    ));
    let mut progress = Progress::start();
    let ended = sweep::run(folder, plan, agenda, &crew, |state| {
        show_state(&mut progress, state, &plan.settings, "");
        after_visit();
    })
    .await;
    ended.inspect_err(|_| note("What was recorded is safe. Run the same command again to go on."))
}

pub(super) fn show_state(
    progress: &mut Progress,
    state: sweep::Progress,
    settings: &Settings,
    suffix: &str,
) {
    let sweep::Progress {
        cells,
        at_published,
        above_published,
        iterations,
        spending,
    } = state;
    let mut text = format!(
        "{at_published}/{cells} reach published · {above_published} above · {iterations} iterations"
    );
    if settings.uses_models() {
        text += &format!(" · {spending} of ${:.2}", settings.budget());
    }
    progress.update(at_published, cells, &(text + suffix));
}

fn conclude(context: &Context, folder: &Path, plan: &Plan, end: &End) -> Result<Status> {
    let rows = sweep::table::read(folder, &plan.cases)?;
    let sweep::Progress {
        iterations,
        spending,
        ..
    } = Agenda::whole(folder, plan)?.progress();
    if context.json {
        terminal::print_json(&Summary {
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
            table::text(&rows),
            terminal::count(iterations, "iteration"),
            summary::why(end.stop),
            folder.display(),
            quoted(folder),
            quoted(sweep::cell_folder(folder, plan.cases[0])),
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
