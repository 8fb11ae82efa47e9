//! `evolve run` and `evolve resume`.

mod json;
mod seeds;

use std::path::{Path, PathBuf};

use evolve_problem::bounds::Bounds;
use evolve_runner::Case;
use evolve_support::error::{Error, Result, refuse};
use evolve_support::files::{self, Lock, quoted};
use evolve_support::text::{count, or_dash};

use super::block_file;
use super::context::Context;
use super::family;
use super::options::Options;
use super::progress::ProgressLine;
use super::status::Status;
use super::subject::SubjectArgs;
use super::summary::describe;
use super::terminal::{self, note};
use crate::publish::report;
use crate::run::evolution::Visit;
use crate::run::state::Run;
use crate::run::stop::{End, Stop};
use crate::run::workers::Workers;
use crate::store::attempt::{Attempt, BUILTIN, COMMAND, Change, Entry, Outcome};
use crate::store::folders::{self, LEFTOVERS};
use crate::store::settings::{Settings, validate};
use crate::store::spending::Spending;
use crate::sweep::queue;
use json::EndedRun;
use seeds::{Seeds, Series};

#[derive(clap::Args)]
pub struct RunArgs {
    #[command(flatten)]
    subject: SubjectArgs,
    /// The run's folder, which must be new or empty [default: runs/MxN-1, -2, …]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Make the run once for each of these seeds, like 1-10, inside --out and under one budget
    #[arg(long, requires = "out", conflicts_with = "seed")]
    seeds: Option<Seeds>,
    /// The first block: a file, or a stock block's name; repeat it for several
    #[arg(long, value_name = "BLOCK", default_value = "diagonal")]
    start: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Stop at a valid matrix with this many ones
    #[arg(long, value_name = "ONES", help_heading = "Limits")]
    target: Option<usize>,
}

#[derive(clap::Args)]
pub struct ResumeArgs {
    /// The run's folder
    run: PathBuf,
    #[command(flatten)]
    options: Options,
    /// Stop at a valid matrix with this many ones
    #[arg(long, value_name = "ONES", help_heading = "Limits")]
    target: Option<usize>,
}

pub(super) async fn run(context: &Context, args: RunArgs) -> Result<Status> {
    let (mut settings, local) = args
        .options
        .for_new(args.subject.settings()?)?
        .for_calls()?;
    settings.target = args.target.or(settings.target);
    validate(&settings)?;
    let starts = block_file::load_all(&args.start)?;
    if let Some((seeds, folder)) = args.seeds.as_ref().zip(args.out.as_deref()) {
        let series = Series {
            folder,
            seeds,
            settings,
            starts: &starts,
            local: &local,
        };
        return series.run(context, evolve_with_progress).await;
    }
    if let Some(out) = &args.out {
        if folders::is_run(out) {
            let hint = format!(
                "continue it with `evolve resume {}`, or name another folder",
                quoted(out)
            );
            return Err(Error::Input(format!(
                "{} already holds a run: {hint}",
                out.display()
            )));
        }
        files::require_empty(out, LEFTOVERS)?;
    }
    let workers = context
        .workers(&settings, &local, Spending::default())
        .await?;
    let folder = args.out.map_or_else(
        || files::new_numbered(Path::new("runs"), &default_name(&settings)),
        Ok,
    )?;
    if settings.family.is_some() {
        note("Trying the first block on a sample of the family.");
    }
    let created = Run::create(&folder, settings, &starts, &workers).await;
    // If nothing came of it, an empty folder would only be litter.
    let run = created.inspect_err(|_| drop(std::fs::remove_dir(&folder)))?;
    evolve(context, run, &workers).await
}

pub(super) async fn resume(context: &Context, args: ResumeArgs) -> Result<Status> {
    let sweep = folders::sweep_of(&args.run);
    let _lock = sweep.as_deref().map(Lock::take).transpose()?;
    let run = Run::open(&args.run)?;
    let mut stored = Settings::clone(&run.settings);
    let moved = stored.follow_to(&run.folder);
    let (mut settings, local) = args.options.for_resumed(stored)?.for_calls()?;
    if let Some(warning) = moved.filter(|_| settings.records.is_none()) {
        note(&warning);
    }
    settings.target = args.target.or(settings.target);
    validate(&settings)?;
    if settings.schedule == run.settings.schedule && !args.options.names_models() {
        refuse_programs_mutator(&run)?;
    }
    let spent = match &sweep {
        Some(sweep) => {
            super::slurm::refuse_if_going(sweep).await?;
            let spent = queue::spent_in(sweep, &Default::default())?;
            if settings.uses_models() {
                note(&format!(
                    "The budget is that of the whole sweep, which has spent {spent}."
                ));
            }
            spent
        }
        None => run.history.spending(),
    };
    let workers = context.workers(&settings, &local, spent).await?;
    evolve(context, run.amend(settings)?, &workers).await
}

/// Some stores list a library user's own mutator among the models. It has attempts, but no calls.
fn refuse_programs_mutator(run: &Run) -> Result<()> {
    let (entries, bills) = (run.store.entries()?, run.store.bills()?);
    for name in run.settings.model_names() {
        let is_its =
            |entry: &Entry| entry.choices.mutator == name && entry.change != Change::Borrowed;
        if entries.iter().any(is_its) && bills.iter().all(|bill| bill.choices.mutator != name) {
            refuse!(
                "`{name}` is a mutator of the program that made this run, and not a model. Go on with that program, or add --offline or --model"
            );
        }
    }
    Ok(())
}

fn default_name(settings: &Settings) -> String {
    let Case { m, n, s, t, .. } = settings.case;
    if settings.family.is_some() {
        "family".to_owned()
    } else if (s, t) == (3, 3) {
        format!("{m}x{n}")
    } else {
        format!("{m}x{n}-{s}x{t}")
    }
}

async fn evolve_with_progress(run: &mut Run, workers: &Workers) -> Result<End> {
    let bounds = Bounds::of(run.case());
    let subject = match &run.settings.family {
        Some(family) => format!(
            "A family of {family}, with {:?} of CPU for each",
            family.each
        ),
        None => format!(
            "{} is from {} to {}",
            run.case(),
            bounds.lower.value,
            bounds.best_upper()
        ),
    };
    note(&format!(
        "{subject}. Seed {}, {}, in {}",
        run.settings.seed,
        count(workers.evaluator.jobs as u64, "job"),
        run.folder.display()
    ));
    let mut progress = ProgressLine::start();
    show_state(&mut progress, run);
    let on_record = (workers.records.as_ref()).and_then(|records| records.claimed(run.case()));
    let visit = Visit {
        width: workers.width(&run.settings),
        neighbours_improved: on_record > run.history.best_ones(),
        ..Visit::default()
    };
    let observe = |run: &Run, attempt: &Attempt| {
        let (id, mutator) = (attempt.id(), &attempt.entry.choices.mutator);
        if run.settings.family.is_some() {
            progress.event(&format!(
                "attempt {id}, by {mutator}: {}",
                attempt.entry.result()
            ));
        } else if run
            .history
            .best
            .as_ref()
            .is_some_and(|best| best.id() == id)
        {
            progress.event(&format!(
                "best {}: attempt {id}, by {mutator}",
                or_dash(run.history.best_ones())
            ));
        } else if mutator != BUILTIN && !terminal::is_live() {
            progress.event(&format!(
                "attempt {id}, by {mutator}: {}; spent {}",
                attempt.entry.own_result(),
                run.history.spending()
            ));
        }
        warn_if_none_valid(run, attempt);
        show_state(&mut progress, run);
    };
    let ended = report::evolve_with_report(run, workers, visit, observe).await;
    drop(progress);
    ended.inspect_err(|_| {
        note(&format!(
            "What was recorded is safe. To go on: evolve resume {}",
            quoted(&run.folder)
        ))
    })
}

async fn evolve(context: &Context, mut run: Run, workers: &Workers) -> Result<Status> {
    let end = evolve_with_progress(&mut run, workers).await?;
    let (best, held_out) = (run.best()?, run.history.held_out(&run.store)?);
    match context.json {
        true => terminal::print_json(&EndedRun::of(&run, best.as_ref(), held_out.as_ref(), &end))?,
        false if run.settings.family.is_some() => {
            terminal::print(&family::describe(&run, held_out.as_ref(), end.stop))?
        }
        false => terminal::print(&describe(&run, best.as_ref(), end.stop))?,
    };
    if let Some(reason) = &end.reason {
        note(&format!("error: {reason}"));
    }
    if let Some(flags) = flags_to_go_on(&run, end.stop) {
        let command = if run.settings.mutators().contains(COMMAND) {
            " --model-command COMMAND"
        } else {
            ""
        };
        note(&format!(
            "To go on: evolve resume {}{flags}{command}",
            quoted(&run.folder)
        ));
    }
    Ok(end.stop.into())
}

/// Once, when a mutator has made enough attempts to tell that money is being wasted.
fn warn_if_none_valid(run: &Run, attempt: &Attempt) {
    const ENOUGH: u64 = 10;
    let name = &attempt.entry.choices.mutator;
    let tallies = || (run.history.tallies.iter()).filter(|((mutator, _), _)| mutator == name);
    if tallies().map(|(_, tally)| tally.attempts()).sum::<u64>() == ENOUGH
        && tallies().all(|(_, tally)| !tally.outcomes.contains_key(&Outcome::Valid))
    {
        note(&format!(
            "warning: none of the first {ENOUGH} attempts by {name} is valid. To see why: evolve show {} {}",
            quoted(&run.folder),
            attempt.id()
        ));
    }
}

fn show_state(progress: &mut ProgressLine, run: &Run) {
    let (history, settings) = (&run.history, &run.settings);
    let goal = settings
        .target
        .unwrap_or(Bounds::of(run.case()).best_upper());
    let record = history.best_ones().unwrap_or(0);
    let phase = settings.schedule.phase_of(history.iterations);
    let best = match settings.family {
        Some(_) => format!("attempt {}", or_dash(history.best.as_ref().map(Entry::id))),
        None => format!("{record}/{goal}"),
    };
    let mut state = format!(
        "best {best} · iteration {} · phase {phase}",
        history.iterations
    );
    if settings.uses_models() {
        state += &format!(" · {} of ${:.2}", history.spending(), settings.budget());
    }
    progress.update((1e3 * share_used(run)) as usize, 1_000, &state);
}

/// How much the run has used of the limit that it is nearest to.
fn share_used(run: &Run) -> f64 {
    let (history, settings) = (&run.history, &run.settings);
    let scheduled = settings
        .schedule
        .phases
        .iter()
        .map(|phase| phase.iterations);
    let iterations = (settings.iterations).or(settings.time.is_none().then(|| scheduled.sum()));
    let shares = [
        iterations.map(|limit| history.iterations as f64 / limit as f64),
        (settings.time).map(|limit| history.elapsed_ms as f64 / limit.as_millis() as f64),
        Some(history.spending().committed_usd() / settings.budget()),
    ];
    shares.into_iter().flatten().fold(0.0, f64::max).min(1.0)
}

fn flags_to_go_on(run: &Run, stop: Stop) -> Option<String> {
    let seconds = run.history.elapsed_ms / 1_000 + 1;
    Some(match stop {
        Stop::Interrupted | Stop::ModelUnavailable => String::new(),
        Stop::Budget => format!(" --budget {}", (2.0 * run.settings.budget()).max(1.0)),
        Stop::Time => format!(
            " --time {}s",
            2 * run
                .settings
                .time
                .map_or(seconds, |time| time.as_secs().max(1))
        ),
        Stop::Iterations => format!(" --iterations {}", (2 * run.history.iterations).max(10)),
        _ => return None,
    })
}
