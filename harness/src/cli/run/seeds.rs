//! `evolve run --seeds`: the same run for each of several seeds, under one budget.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use evolve_support::error::{Result, refuse};
use evolve_support::files::{self, Lock, quoted};
use evolve_support::text::{count, or_dash};
use serde::Serialize;
use serde_json::json;

use super::json::EndedRun;
use crate::cli::context::Context;
use crate::cli::options::Local;
use crate::cli::status::Status;
use crate::cli::summary;
use crate::cli::terminal::{self, note};
use crate::mutate::model::CallCosts;
use crate::mutate::registry;
use crate::publish::comparison::{Subject, results_of};
use crate::run::state::Run;
use crate::run::stop::{End, Stop};
use crate::run::workers::Workers;
use crate::store::folders::{self, LEFTOVERS};
use crate::store::reader::{RunReader, runs_in};
use crate::store::settings::{Settings, ShownSettings};
use crate::store::spending::Spending;

const MOST_SEEDS: usize = 1_000;
/// The name of each run's folder is this, and then its seed.
const PREFIX: &str = "seed-";

/// Seeds and ranges of them, like `1-10` or `3,5,8-9`.
#[derive(Clone, Debug, PartialEq)]
pub struct Seeds(BTreeSet<u64>);

impl FromStr for Seeds {
    type Err = String;

    fn from_str(text: &str) -> Result<Seeds, String> {
        let mut seeds = BTreeSet::new();
        for part in text.split(',') {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            match (first.trim().parse::<u64>(), last.trim().parse()) {
                (Ok(first), Ok(last)) if first <= last => {
                    seeds.extend((first..=last).take(MOST_SEEDS + 1));
                }
                _ => return Err(format!("`{part}` is not a seed, or a range like 1-10")),
            }
            if seeds.len() > MOST_SEEDS {
                return Err(format!("there can be at most {MOST_SEEDS} seeds"));
            }
        }
        Ok(Seeds(seeds))
    }
}

/// What is to be repeated. The budget in `settings` is that of the whole folder.
pub struct Series<'a> {
    pub folder: &'a Path,
    pub seeds: &'a Seeds,
    pub settings: Settings,
    pub starts: &'a [String],
    pub local: &'a Local,
}

#[derive(Serialize)]
struct SeriesJson<'a> {
    folder: &'a Path,
    /// Each run is turned into JSON as it ends, so that only one is open at a time.
    runs: Vec<serde_json::Value>,
    cost_usd: Option<f64>,
    stop: Stop,
    reason: Option<&'a str>,
}

impl Series<'_> {
    /// Makes or continues each seed's run in turn. `evolve` does the work of one.
    pub async fn run(
        &self,
        context: &Context,
        evolve: impl AsyncFn(&mut Run, &Workers) -> Result<End>,
    ) -> Result<Status> {
        let mut spent = self.spent_so_far()?;
        let share = self.share(&spent)?;
        let mut workers = (context.workers(&self.settings, self.local, total(&spent))).await?;
        let _lock = Lock::take(self.folder)?;
        if self.settings.uses_models() {
            note(&format!("Each seed may spend ${share:.2} of it."));
        }
        let (mut runs, mut rows, mut last) = (Vec::new(), Vec::new(), End::from(Stop::Schedule));
        for &seed in &self.seeds.0 {
            let folder = self.folder_of(seed);
            let own = spent.remove(&folder).unwrap_or_default();
            // A model with no listed price can overshoot its share, and the whole must still hold.
            let left = self.settings.budget() - total(&spent).committed_usd();
            let settings = Settings {
                seed,
                budget_usd: Some(share.min(left).max(0.0)),
                ..self.settings.clone()
            };
            let (command, notifier) = (self.local.command.as_ref(), terminal::notifier());
            workers.mutators = registry::connect(&settings, command, own, &notifier)?;
            let mut run = match folders::is_run(&folder) {
                true => Run::open(&folder)?.amend(settings)?,
                false => Run::create(&folder, settings, self.starts, &workers).await?,
            };
            last = evolve(&mut run, &workers).await?;
            let (best, held_out) = (run.best()?, run.history.held_out(&run.store)?);
            runs.push(json!(EndedRun::of(
                &run,
                best.as_ref(),
                held_out.as_ref(),
                &last
            )));
            rows.push(row(&RunReader::open(&folder)?, last.stop)?);
            spent.insert(folder, run.history.spending());
            if matches!(last.stop, Stop::Interrupted | Stop::ModelUnavailable) {
                break;
            }
        }
        let json = SeriesJson {
            folder: self.folder,
            runs,
            cost_usd: total(&spent).cost_usd(),
            stop: last.stop,
            reason: last.reason.as_deref(),
        };
        context.print(&json, &self.describe(&rows, total(&spent)))?;
        (last.reason.iter()).for_each(|reason| note(&format!("error: {reason}")));
        if matches!(last.stop, Stop::Interrupted | Stop::ModelUnavailable) {
            note("Run the same command again to go on.");
        }
        Ok(last.stop.into())
    }

    fn folder_of(&self, seed: u64) -> PathBuf {
        self.folder.join(format!("{PREFIX}{seed}"))
    }

    /// By run. Refuses a folder that holds anything but runs of this same series.
    fn spent_so_far(&self) -> Result<BTreeMap<PathBuf, Spending>> {
        let entries = std::fs::read_dir(self.folder)
            .into_iter()
            .flatten()
            .flatten();
        let mut names = entries.map(|entry| entry.file_name().display().to_string());
        if !names.any(|name| name.starts_with(PREFIX)) {
            files::require_empty(self.folder, LEFTOVERS)?;
        }
        let method = ShownSettings::of(&self.settings).method;
        let spent = |folder: PathBuf| {
            let run = RunReader::open(&folder)?;
            let mut differences = method.differences(&ShownSettings::of(&run.settings).method);
            if Subject::of(&run.settings) != Subject::of(&self.settings) {
                differences.insert(0, "its case".to_owned());
            }
            if !differences.is_empty() {
                refuse!(
                    "{} differs from this run in {}; name another folder",
                    folder.display(),
                    differences.join(", ")
                );
            }
            Ok((folder, run.history.spending()))
        };
        runs_in(self.folder).into_iter().map(spent).collect()
    }

    /// Each seed's equal part of what the folder's other runs have left of the budget.
    fn share(&self, spent: &BTreeMap<PathBuf, Spending>) -> Result<f64> {
        let mut others = spent.clone();
        for &seed in &self.seeds.0 {
            others.remove(&self.folder_of(seed));
        }
        let left = self.settings.budget() - total(&others).committed_usd();
        let share = left.max(0.0) / self.seeds.0.len() as f64;
        let costs = CallCosts::of(&self.settings, total(spent).dearest_usd);
        if let Some(shortfall) = costs.shortfall(share) {
            refuse!(
                "the budget is divided among {}, and none could make a call: {shortfall}. Raise --budget",
                count(self.seeds.0.len() as u64, "seed")
            );
        }
        Ok(share)
    }

    fn describe(&self, rows: &[Vec<String>], spent: Spending) -> String {
        let headings = [">seed", ">best", ">iterations", ">cost", "stopped because"];
        let mut text = format!("\n{}", terminal::columns(&headings, rows));
        if spent.calls > 0 {
            text += &summary::total(spent);
        }
        text + &format!("\nNext:\n  evolve compare {} OTHER", quoted(self.folder))
    }
}

fn total(spent: &BTreeMap<PathBuf, Spending>) -> Spending {
    spent.values().copied().sum()
}

fn row(run: &RunReader, stop: Stop) -> Result<Vec<String>> {
    Ok(vec![
        run.settings.seed.to_string(),
        or_dash(results_of(run)?.last()),
        run.history.iterations.to_string(),
        run.history.spending().to_string(),
        summary::why(stop).to_owned(),
    ])
}

#[test]
fn seeds_are_numbers_and_ranges() {
    assert_eq!("7, 2-4,3".parse(), Ok(Seeds([2, 3, 4, 7].into())));
    for bad in [
        "",
        "-1",
        "3-",
        "5-2",
        "1-2-3",
        "1.5",
        "1,,2",
        "0-1000",
        "0-18446744073709551615",
    ] {
        assert!(bad.parse::<Seeds>().is_err(), "{bad}");
    }
}
