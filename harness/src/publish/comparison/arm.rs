//! One side of a comparison: its runs, and how their best results grew with effort.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use evolve_support::error::{Result, refuse};
use serde::Serialize;

use super::statistics::Interval;
use super::subject::{Subject, results_of};
use crate::store::attempt::{Change, Outcome};
use crate::store::folders;
use crate::store::reader::{RunReader, runs_in};
use crate::store::settings::{Method, ShownSettings};
use crate::store::spending::Spending;

#[derive(Serialize)]
pub struct Arm {
    pub name: String,
    pub runs: usize,
    /// Of the runs' best results.
    #[serde(flatten)]
    pub interval: Interval,
    pub results: Vec<f64>,
    /// Of all its runs together; `None` if a price is unknown.
    pub cost_usd: Option<f64>,
    /// The median of each kind of effort.
    pub per_run: Effort,
    pub mutators: BTreeSet<String>,
    /// The share of its iterations that had each outcome.
    pub outcomes: BTreeMap<Outcome, f64>,
    #[serde(skip)]
    pub spending: Spending,
    /// Never empty.
    #[serde(skip)]
    pub(super) traces: Vec<Trace>,
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Effort {
    pub iterations: f64,
    pub calls: f64,
    /// The known part of the cost.
    pub dollars: f64,
    /// Spent on building and running candidates.
    pub cpu_seconds: f64,
}

/// What a comparison keeps of a run.
pub(super) struct Trace {
    pub folder: PathBuf,
    pub subject: Subject,
    pub settings: ShownSettings,
    pub shares_records: bool,
    pub imported: bool,
    mutators: BTreeSet<String>,
    spending: Spending,
    outcomes: Vec<Outcome>,
    /// After each attempt: the effort so far, and the best result.
    progress: Vec<(Effort, f64)>,
}

/// An arm's best result against each kind of effort. A curve is empty if there was none of that kind.
#[derive(Serialize)]
pub(super) struct Curves {
    iterations: Vec<CurvePoint>,
    calls: Vec<CurvePoint>,
    dollars: Vec<CurvePoint>,
    cpu_seconds: Vec<CurvePoint>,
}

#[derive(Serialize)]
struct CurvePoint {
    at: f64,
    #[serde(flatten)]
    interval: Interval,
}

impl Arm {
    /// From a run's folder, or a folder of runs.
    pub(super) fn read(folder: &Path) -> Result<Arm> {
        let folders = match folders::is_run(folder) {
            true => vec![folder.to_owned()],
            false => runs_in(folder),
        };
        if folders.is_empty() {
            refuse!("{} is neither a run nor a folder of runs", folder.display());
        }
        let traces = folders
            .into_iter()
            .map(Trace::read)
            .collect::<Result<Vec<_>>>()?;
        let results = Vec::from_iter(traces.iter().map(|run| run.best_within(|_| true)));
        let median =
            |kind: fn(Effort) -> f64| Interval::of(traces.iter().map(|run| kind(run.end()))).median;
        let all_outcomes = Vec::from_iter(traces.iter().flat_map(|run| &run.outcomes));
        let share = |&outcome| {
            let count = all_outcomes
                .iter()
                .filter(|&&&other| other == outcome)
                .count();
            (outcome, count as f64 / all_outcomes.len() as f64)
        };
        let spending: Spending = traces.iter().map(|run| run.spending).sum();
        Ok(Arm {
            name: folder.components().as_path().display().to_string(),
            runs: traces.len(),
            interval: Interval::of(results.iter().copied()),
            results,
            cost_usd: spending.cost_usd(),
            per_run: Effort {
                iterations: median(|effort| effort.iterations),
                calls: median(|effort| effort.calls),
                dollars: median(|effort| effort.dollars),
                cpu_seconds: median(|effort| effort.cpu_seconds),
            },
            mutators: traces.iter().flat_map(|run| run.mutators.clone()).collect(),
            outcomes: BTreeSet::from_iter(all_outcomes.iter().copied())
                .into_iter()
                .map(share)
                .collect(),
            spending,
            traces,
        })
    }

    /// That of its first run.
    pub(super) fn method(&self) -> &Method {
        &self.traces[0].settings.method
    }

    pub(super) fn curves(&self) -> Curves {
        Curves {
            iterations: self.curve(|effort| effort.iterations),
            calls: self.curve(|effort| effort.calls),
            dollars: match self.cost_usd {
                Some(_) => self.curve(|effort| effort.dollars),
                None => Vec::new(),
            },
            cpu_seconds: self.curve(|effort| effort.cpu_seconds),
        }
    }

    /// A point wherever some run improves, and one at the end. A run that has ended keeps its best.
    fn curve(&self, kind: fn(Effort) -> f64) -> Vec<CurvePoint> {
        let ends = self.traces.iter().map(|run| kind(run.end()));
        let end = ends.fold(0.0, f64::max);
        if end == 0.0 {
            return Vec::new();
        }
        let levels = (self.traces.iter()).flat_map(|run| run.progress.chunk_by(|a, b| a.1 == b.1));
        let mut places = Vec::from_iter(levels.map(|level| kind(level[0].0)).chain([end]));
        places.sort_by(f64::total_cmp);
        places.dedup();
        let point = |at| {
            let best = |run: &Trace| run.best_within(|effort| kind(effort) <= at);
            let interval = Interval::of(self.traces.iter().map(best));
            CurvePoint { at, interval }
        };
        places.into_iter().map(point).collect()
    }
}

impl Trace {
    fn read(folder: PathBuf) -> Result<Trace> {
        let run = RunReader::open(&folder)?;
        let (spent, mut effort) = (run.spending_by_attempt(), Effort::default());
        let (mut progress, mut outcomes) = (Vec::new(), Vec::new());
        for (entry, best) in run.entries.iter().zip(results_of(&run)?) {
            let spending = spent.get(&entry.id()).copied().unwrap_or_default();
            if entry.change != Change::Seed && !entry.choices.assists {
                effort.iterations += 1.0;
                outcomes.push(entry.verdict.outcome);
            }
            effort.calls += spending.calls as f64;
            effort.dollars += spending.committed_usd();
            // Every curve begins at the starting blocks.
            if entry.change != Change::Seed {
                effort.cpu_seconds += (entry.verdict.build_ms + entry.verdict.run_ms) as f64 / 1e3;
            }
            progress.push((effort, best));
        }
        let evolved = run
            .entries
            .iter()
            .filter(|entry| entry.change != Change::Seed);
        Ok(Trace {
            folder,
            subject: Subject::of(&run.settings),
            settings: ShownSettings::of(&run.settings),
            shares_records: run.settings.records.is_some(),
            imported: run.history.imported,
            mutators: evolved.map(|entry| entry.choices.mutator.clone()).collect(),
            spending: run.history.spending(),
            outcomes,
            progress,
        })
    }

    pub fn end(&self) -> Effort {
        self.progress
            .last()
            .map_or_else(Effort::default, |&(effort, _)| effort)
    }

    /// The best result for as long as the effort was `allowed`.
    fn best_within(&self, allowed: impl Fn(Effort) -> bool) -> f64 {
        let attempts = self
            .progress
            .partition_point(|&(effort, _)| allowed(effort));
        self.progress[..attempts]
            .last()
            .map_or(0.0, |&(_, best)| best)
    }
}
