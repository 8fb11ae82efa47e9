//! A sweep: one run for each of many cases, sharing a records folder, cores and a budget.

mod agenda;
pub mod slurm;
pub mod table;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use evolve_runner::Case;
use serde::{Deserialize, Serialize};
use tokio::task::JoinSet;
use tokio::time::Instant;

use crate::error::{Error, Io, Result, joined, refuse};
use crate::files::{self, Lock};
use crate::run::{Crew, End, Loan, Run, Stint, Stop};
use crate::settings::Settings;
use crate::{stock, store};
use agenda::Visited;
pub use agenda::{Agenda, Progress};

pub const RECORDS: &str = "records";

const MANIFEST: &str = "sweep.json";
const FORMAT: u32 = 1;

/// When a cell needs no more work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Goal {
    /// It has met its upper bound
    Upper,
    /// It has reached the published lower bound
    Published,
}

/// What one invocation is to do. A task on a cluster reads it from a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub cases: Vec<Case>,
    /// Sizes up to this many lines from those asked for are searched too.
    pub margin: usize,
    pub goal: Goal,
    /// Its case stands for any, and its time is the whole invocation's.
    pub settings: Settings,
}

/// What a sweep's folder says of itself.
#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    /// Every case ever asked for.
    cases: BTreeSet<Case>,
}

pub fn is_sweep(folder: &Path) -> bool {
    folder.join(MANIFEST).is_file()
}

/// The run of a case. When s = t, a case and its transpose share one.
pub fn cell_folder(folder: &Path, case: Case) -> PathBuf {
    let Case { m, n, .. } = shared(case);
    folder.join(format!("cells/{m}x{n}"))
}

fn shared(case: Case) -> Case {
    if case.s == case.t {
        case.canonical()
    } else {
        case
    }
}

/// The cases that a sweep's folder has been asked for.
pub fn cases_in(folder: &Path) -> Result<Vec<Case>> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let path = folder.join(MANIFEST);
    if !is_sweep(folder) {
        refuse!(
            "{} is not a sweep's folder: it has no {MANIFEST}",
            folder.display()
        );
    }
    let text = std::fs::read(&path).reading(&path)?;
    let damaged = |cause| {
        Error::Input(format!(
            "{} is damaged ({cause}). It was left as it is",
            path.display()
        ))
    };
    let Version { format } = serde_json::from_slice(&text).map_err(damaged)?;
    if format > FORMAT {
        refuse!(
            "{} has format {format}, from a newer version of evolve. It was left as it is",
            path.display()
        );
    }
    let manifest: Manifest = serde_json::from_slice(&text).map_err(damaged)?;
    Ok(manifest.cases.into_iter().collect())
}

/// Makes or reopens a sweep's folder, and adds these cases to it.
pub fn claim(folder: &Path, cases: &[Case]) -> Result<Lock> {
    const UNFINISHED: &str = ".sweep.json.new";
    if !is_sweep(folder) {
        files::require_vacant(folder, &[Lock::FILE, UNFINISHED, RECORDS])?;
    }
    let lock = Lock::take(folder)?;
    let earlier = if is_sweep(folder) {
        cases_in(folder)?
    } else {
        Vec::new()
    };
    if let Some((old, new)) = earlier.first().zip(cases.first())
        && (old.s, old.t) != (new.s, new.t)
    {
        refuse!(
            "{} is a sweep with --forbid {}x{}; name another folder",
            folder.display(),
            old.s,
            old.t
        );
    }
    let cases = earlier.iter().chain(cases).copied().collect();
    let draft = folder.join(UNFINISHED);
    std::fs::write(
        &draft,
        files::json(&Manifest {
            format: FORMAT,
            cases,
        }),
    )
    .writing(&draft)?;
    std::fs::rename(&draft, folder.join(MANIFEST)).writing(&draft)?;
    Ok(lock)
}

/// Visits the agenda's cells until time is up, or none needs more work.
pub async fn run(
    folder: &Path,
    plan: &Plan,
    mut agenda: Agenda,
    crew: &Crew,
    mut observe: impl FnMut(Progress),
) -> Result<End> {
    let deadline = Instant::now() + plan.settings.time.unwrap_or_default();
    let mut visits = JoinSet::new();
    let mut ending: Option<Result<End>> = None;
    loop {
        observe(agenda.progress());
        if crew.workshop.interrupt.is_cancelled() {
            ending.get_or_insert(Ok(Stop::Interrupted.into()));
        } else if let Some(stop) = agenda
            .finished()
            .or((Instant::now() >= deadline).then_some(Stop::Time))
        {
            ending.get_or_insert(Ok(stop.into()));
        }
        let width = crew.width(&plan.settings);
        while ending.is_none()
            && visits.len() < width
            && let Some((case, stint)) = agenda.next_visit(crew, width, deadline)
        {
            let settings = Settings {
                case,
                time: None,
                target: None,
                ..plan.settings.clone()
            };
            visits.spawn(visit(
                cell_folder(folder, case),
                settings,
                stint,
                crew.clone(),
            ));
        }
        let Some(done) = visits.join_next().await else {
            return ending.unwrap_or(Ok(Stop::Schedule.into()));
        };
        match joined(done) {
            Ok(visited) => {
                if matches!(
                    visited.end.stop,
                    Stop::Budget | Stop::Time | Stop::ModelUnavailable
                ) {
                    ending.get_or_insert(Ok(visited.end.clone()));
                }
                agenda.take_in(visited);
            }
            Err(Error::Interrupted) => {}
            Err(error) => ending = Some(Err(error)),
        }
    }
}

async fn visit(folder: PathBuf, settings: Settings, stint: Stint, crew: Crew) -> Result<Visited> {
    let mut run = match folder.join(store::FILE).exists() {
        true => Run::open(&folder)?.amend(settings)?,
        false => Run::create(&folder, settings, stock::seed(), &crew).await?,
    };
    let before = run.history.record();
    let end = run.evolve(&crew, stint, |_, _| {}).await?;
    let improved = run.best()?.filter(|_| run.history.record() > before);
    Ok(Visited {
        case: run.case(),
        winner: improved.map(|attempt| Loan {
            from: run.case(),
            attempt,
        }),
        history: run.history,
        end,
    })
}
