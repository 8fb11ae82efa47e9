//! How a run ended, in words and as JSON.

use std::path::Path;

use evolve_problem::bounds::{Bounds, Standing};
use evolve_problem::construction::Construction;
use evolve_runner::Case;
use evolve_support::files::quoted;
use evolve_support::text::count;
use serde::Serialize;

use super::terminal;
use crate::run::state::Run;
use crate::run::stop::{End, Stop};
use crate::store::attempt::{Attempt, Change, Id, Outcome, SEED};
use crate::store::history::History;
use crate::store::records::find_of;
use crate::store::spending::Spending;

pub(super) fn why(stop: Stop) -> &'static str {
    match stop {
        Stop::UpperBound => "the upper bound is met",
        Stop::Target => "the target is met",
        Stop::Schedule => "the schedule has ended",
        Stop::Iterations => "the limit on iterations is reached",
        Stop::Time => "time is up",
        Stop::Budget => "another call could exceed the budget",
        Stop::Interrupted => "it was interrupted",
        Stop::ModelUnavailable => "a model is unavailable",
    }
}

pub(super) fn describe(run: &Run, best: Option<&Attempt>, stop: Stop) -> String {
    let (history, case, folder) = (&run.history, run.case(), quoted(&run.folder));
    let mut text = String::from("\n");
    match best.and_then(|best| Some((best, best.matrix()?))) {
        None => text += "No valid matrix yet.\n",
        Some((best, matrix)) => {
            let ones = matrix.ones();
            let construction = find_of(best, case).and_then(|held| held.construction());
            let by_orbit = construction.as_ref().map(Construction::matrix);
            text += &format!(
                "{}\n{case} ≥ {ones}. {}\n",
                terminal::draw(by_orbit.as_ref().unwrap_or(matrix)),
                Bounds::of(case).describe(ones)
            );
            text += &match (best.entry.change, best.id()) {
                (Change::Seed, id) => format!("It is attempt {id}, the starting block.\n"),
                (_, id) => format!("It is attempt {id}, written by {}.\n", best.entry.author()),
            };
            if best.entry.own_ones() < Some(ones) && ones > 0 {
                text += "Its input had already given that many, so its own search added nothing.\n";
            }
            let ancestors = std::iter::successors(Some(best.entry.clone()), |entry| {
                let parent = entry.choices.parent.filter(|&parent| {
                    parent != entry.id()
                        && (entry.verdict.inherits || entry.change != Change::Rewrite)
                });
                Some(run.store.attempt(parent?).ok()?.entry)
            });
            let other_author = ancestors.take(1_000).find(|entry| {
                ![SEED, &best.entry.choices.mutator].contains(&&*entry.choices.mutator)
            });
            text.extend(other_author.map(|entry| {
                format!(
                    "It goes on from attempt {}, by {}.\n",
                    entry.id(),
                    entry.author()
                )
            }));
            text += &match construction {
                Some(construction) => format!("Its matrix is {}.\n", construction.phrase()),
                None => {
                    "It has no short construction at first sight; `evolve explain` looks further.\n"
                        .to_owned()
                }
            };
            if best.entry.imported {
                text +=
                    "It builds on an imported matrix, so it does not count as this run's find.\n";
            }
        }
    }
    text += &ending(history, stop);
    text += &format!(
        "\nIn {}: best.txt, best.rs, crate/, report.html\nNext:\n  evolve show {folder}\n  evolve list {folder}\n  evolve explain {folder}\n  evolve export {folder} --out generator",
        run.folder.display()
    );
    text
}

/// Why and when it stopped, and what it spent.
pub(super) fn ending(history: &History, stop: Stop) -> String {
    let seconds = history.elapsed_ms as f64 / 1e3;
    let mut text = format!(
        "Stopped after {} and {seconds:.1} s: {}.\n",
        count(history.iterations, "iteration"),
        why(stop)
    );
    if history.spending().calls > 0 {
        text += &format!("\n{}", accounts(history));
    }
    text
}

/// Outcomes and spending by model and phase.
fn accounts(history: &History) -> String {
    let tallies = history
        .tallies
        .iter()
        .filter(|((mutator, _), _)| mutator != SEED);
    let rows = tallies.map(|((mutator, phase), tally)| {
        let valid = tally.outcomes.get(&Outcome::Valid).copied().unwrap_or(0);
        let Spending {
            calls,
            input_tokens,
            output_tokens,
            ..
        } = tally.spending;
        let numbers = [
            *phase as u64,
            tally.attempts(),
            valid,
            calls,
            input_tokens,
            output_tokens,
        ];
        [
            vec![mutator.clone()],
            numbers.map(|n| n.to_string()).into(),
            vec![tally.spending.to_string()],
        ]
        .concat()
    });
    let headings = [
        "mutator",
        ">phase",
        ">attempts",
        ">valid",
        ">calls",
        ">tokens in",
        ">out",
        ">cost",
    ];
    terminal::columns(&headings, &rows.collect::<Vec<_>>()) + &total(history.spending())
}

pub(super) fn total(spending: Spending) -> String {
    let mut text = format!("Spent: {spending}.");
    for (dollars, kind) in [
        (spending.measured_usd, "is the provider's own figure"),
        (
            spending.known_usd - spending.measured_usd,
            "is estimated from tokens and prices",
        ),
        (
            spending.assumed_usd(),
            "is estimated, on the high side, for calls whose cost never came",
        ),
    ] {
        if dollars > 1e-9 {
            text += &format!("\n  ${dollars:.4} {kind}");
        }
    }
    if spending.unanswered_calls > 0 {
        text += &format!(
            "\n{} went unanswered, and may still be charged.",
            count(spending.unanswered_calls, "call")
        );
    }
    text + "\n"
}

#[derive(Serialize)]
pub(super) struct RunJson<'a> {
    run: &'a Path,
    case: Case,
    seed: u64,
    iterations: u64,
    /// `null` if any call's price is unknown.
    cost_usd: Option<f64>,
    spending: Spending,
    best: Option<BestJson<'a>>,
    stop: Stop,
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct BestJson<'a> {
    id: Id,
    ones: usize,
    matrix: Vec<String>,
    mutator: &'a str,
    standing: Standing,
    imported: bool,
}

impl<'a> RunJson<'a> {
    pub fn of(run: &'a Run, best: Option<&'a Attempt>, end: &'a End) -> RunJson<'a> {
        let case = best.map_or(run.case(), |best| best.details.case_or(run.case()));
        let best = best.and_then(|best| {
            let matrix = best.matrix()?;
            Some(BestJson {
                id: best.id(),
                ones: matrix.ones(),
                matrix: matrix.row_strings(),
                mutator: &best.entry.choices.mutator,
                standing: Bounds::of(case).standing(matrix.ones()),
                imported: best.entry.imported,
            })
        });
        RunJson {
            run: &run.folder,
            case,
            seed: run.settings.seed,
            iterations: run.history.iterations,
            cost_usd: run.history.spending().cost_usd(),
            spending: run.history.spending(),
            best,
            stop: end.stop,
            reason: end.reason.as_deref(),
        }
    }
}
