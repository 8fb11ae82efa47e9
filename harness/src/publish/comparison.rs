//! Comparing groups of runs: did a model, a prompt or the evolution make a difference?

mod arm;
mod statistics;
mod subject;

use std::collections::BTreeSet;
use std::path::PathBuf;

use evolve_support::error::{Result, refuse};
use serde::Serialize;

use super::html;
pub use arm::Arm;
use arm::Curves;
pub use subject::{Subject, results_of};

/// A difference counts when chance alone would give one as large less often than this.
const SIGNIFICANCE: f64 = 0.05;

#[derive(Serialize)]
pub struct Comparison {
    pub subject: Subject,
    pub arms: Vec<Arm>,
    /// One for each pair of arms.
    pub differences: Vec<Difference>,
    /// What weakens the comparison.
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct Difference {
    /// The arm whose runs rank higher comes first.
    arms: [String; 2],
    /// The first median less the second.
    difference: f64,
    /// Corrected for the number of pairs.
    p: f64,
    within_noise: bool,
    /// The names of the settings in which the arms differ.
    settings: Vec<String>,
    /// All of that in words.
    pub verdict: String,
}

impl Comparison {
    /// Each folder is an arm: a run, or a folder of runs.
    pub fn of(folders: &[PathBuf]) -> Result<Comparison> {
        let arms = Vec::from_iter(folders.iter().map(|folder| Arm::read(folder)));
        let arms = arms.into_iter().collect::<Result<Vec<Arm>>>()?;
        let mut runs = arms.iter().flat_map(|arm| &arm.traces);
        let Some(first) = runs.next() else {
            refuse!("name the runs to compare");
        };
        if let Some(other) = runs.find(|run| run.subject != first.subject) {
            refuse!(
                "runs of different cases cannot be compared: {} is of {}, and {} is of {}",
                first.folder.display(),
                first.subject.name,
                other.folder.display(),
                other.subject.name
            );
        }
        Ok(Comparison {
            subject: first.subject.clone(),
            differences: differences(&arms),
            warnings: warnings(&arms),
            arms,
        })
    }

    /// One self-contained page.
    pub fn page(&self) -> String {
        #[derive(Serialize)]
        struct Page<'a> {
            #[serde(flatten)]
            comparison: &'a Comparison,
            curves: Vec<Curves>,
        }
        let page = Page {
            comparison: self,
            curves: self.arms.iter().map(Arm::curves).collect(),
        };
        html::render("Comparison", "compare", &page)
    }
}

fn differences(arms: &[Arm]) -> Vec<Difference> {
    let later = |(k, first)| arms[k + 1..].iter().map(move |second| [first, second]);
    let pairs = Vec::from_iter(arms.iter().enumerate().flat_map(later));
    let tests = Vec::from_iter(
        pairs
            .iter()
            .map(|[a, b]| statistics::rank_test(&a.results, &b.results)),
    );
    let corrected = statistics::holm(&Vec::from_iter(tests.iter().map(|test| test.p)));
    let difference = |k: usize| {
        let [a, b] = pairs[k];
        let [a, b] = if tests[k].is_first_higher {
            [a, b]
        } else {
            [b, a]
        };
        let (p, difference) = (corrected[k], a.interval.median - b.interval.median);
        let chance = if p < 0.001 {
            "p < 0.001".to_owned()
        } else {
            format!("p = {p:.3}")
        };
        let (names, gap) = (
            format!("{} and {}", a.name, b.name),
            (difference.abs() * 1e3).round() / 1e3,
        );
        let mut verdict = if p < SIGNIFICANCE {
            format!(
                "{} is better than {} ({chance}); their medians are {gap} apart.",
                a.name, b.name
            )
        } else if statistics::least_p(a.runs, b.runs) * pairs.len() as f64 >= SIGNIFICANCE {
            format!(
                "Any difference between {names} is within the noise: there are too few runs to tell. Repeat each with --seeds 1-10."
            )
        } else {
            format!("The difference between {names} is within the noise ({chance}).")
        };
        let settings = a.method().differences(b.method());
        verdict += &match settings.is_empty() {
            true => " They have the same settings.".to_owned(),
            false => format!(" Their settings differ in: {}.", settings.join(", ")),
        };
        Difference {
            arms: [a.name.clone(), b.name.clone()],
            difference,
            p,
            within_noise: p >= SIGNIFICANCE,
            settings,
            verdict,
        }
    };
    (0..pairs.len()).map(difference).collect()
}

fn warnings(arms: &[Arm]) -> Vec<String> {
    let mut warnings = Vec::new();
    for arm in arms {
        let any = |is_so: &dyn Fn(&arm::Trace) -> bool| arm.traces.iter().any(is_so);
        let seeds = BTreeSet::from_iter(arm.traces.iter().map(|run| run.settings.seed));
        let flaws = [
            (
                any(&|run| run.settings.method != *arm.method()),
                "its runs do not all have the same settings",
            ),
            (
                seeds.len() < arm.runs,
                "some of its runs have the same seed, and may be copies",
            ),
            (
                any(&|run| run.shares_records),
                "it uses a records folder, through which runs can help each other",
            ),
            (any(&|run| run.imported), "it builds on an imported matrix"),
            (
                any(&|run| run.end().iterations == 0.0),
                "a run of it has made no iteration",
            ),
        ];
        let flaws = flaws.into_iter().filter(|(is_so, _)| *is_so);
        warnings.extend(flaws.map(|(_, flaw)| format!("{}: {flaw}.", arm.name)));
    }
    let iterations = || arms.iter().map(|arm| arm.per_run.iterations);
    if iterations().fold(0.0, f64::max) > 1.25 * iterations().fold(f64::MAX, f64::min) {
        warnings.push(
            "The arms made unequal numbers of iterations. The page shows them at equal effort."
                .to_owned(),
        );
    }
    warnings
}
