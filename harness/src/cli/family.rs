//! The results of a family, in words.

use evolve_problem::bounds::Bounds;
use evolve_problem::holdings::SIDE;
use evolve_support::files::quoted;
use evolve_support::text::{count, or_dash};

use super::summary;
use super::terminal;
use crate::run::state::Run;
use crate::run::stop::Stop;
use crate::store::attempt::{CaseResult, Entry, HeldOut, Outcome};

/// A line for each case, and then the first failure in full.
pub(super) fn tabulate<'a>(results: impl Iterator<Item = &'a CaseResult> + Clone) -> String {
    let row = |result: &CaseResult| {
        let (case, bounds) = (result.case, Bounds::of(result.case));
        let is_in_atlas = case.m.max(case.n) <= SIDE;
        vec![
            case.to_string(),
            result
                .ones
                .map_or(result.outcome.to_string(), |ones| ones.to_string()),
            or_dash(result.against),
            or_dash(result.gain().map(|gain| format!("{gain:+}"))),
            or_dash(is_in_atlas.then(|| bounds.best_lower())),
            bounds.best_upper().to_string(),
            result.cpu_ms.to_string(),
        ]
    };
    let headings = [
        "case",
        ">ones",
        ">against",
        ">gain",
        ">best known",
        ">upper",
        ">ms",
    ];
    let mut text = terminal::columns(&headings, &Vec::from_iter(results.clone().map(row)));
    let failure = results
        .into_iter()
        .find(|result| result.outcome != Outcome::Valid);
    text.extend(failure.map(|it| format!("\n{} at {}:\n{}\n", it.outcome, it.case, it.message)));
    text
}

/// A line for each attempt.
pub(super) fn tabulate_attempts<'a>(entries: impl Iterator<Item = &'a Entry>) -> String {
    let row = |entry: &Entry| {
        let contest = entry
            .verdict
            .contest
            .filter(|contest| contest.against.is_some());
        let score = contest.map(|contest| contest.score);
        vec![
            entry.id().to_string(),
            or_dash(contest.and_then(|contest| contest.against)),
            entry.choices.mutator.clone(),
            entry.verdict.outcome.to_string(),
            or_dash(score.map(|score| score.won)),
            or_dash(score.map(|score| score.tied)),
            or_dash(score.map(|score| score.lost)),
            or_dash(score.map(|score| format!("{:+.2}", score.mean()))),
            or_dash(entry.verdict.contest.map(|contest| contest.decision)),
            evolve_support::text::shortened(&entry.idea, 50),
        ]
    };
    let headings = [
        ">id", ">against", "mutator", "outcome", ">won", ">tied", ">lost", ">score", "decision",
        "idea",
    ];
    terminal::columns(&headings, &Vec::from_iter(entries.map(row)))
}

/// How a run ended. It leads with the one result that no choice of the run has biased.
pub(super) fn describe(run: &Run, held_out: Option<&HeldOut>, stop: Stop) -> String {
    let (history, folder) = (&run.history, quoted(&run.folder));
    let mut text = match held_out {
        Some(HeldOut { best: 0, .. }) => "\nNo block has beaten the first.\n".to_owned(),
        Some(HeldOut { score, .. }) => format!(
            "\nOn {} that no prompt showed, the best block {score} against the first: {}.\n",
            count(score.cases() as u64, "held-out case"),
            score.in_words()
        ),
        None => "\nThe best block has not been tried on the held-out cases yet.\n".to_owned(),
    };
    let best = history.best.as_ref().filter(|best| best.id() > 0);
    text.extend(best.map(|best| {
        format!(
            "It is attempt {}, written by {}.\n",
            best.id(),
            best.author()
        )
    }));
    text += &summary::ending(history, stop);
    text += &format!(
        "\nIn {}: best.rs, crate/, report.html\nNext:\n  evolve list {folder}\n  evolve export {folder} --out generator\n  evolve fill --block {} --cases 16-30x16-30 --records records",
        run.folder.display(),
        quoted(run.folder.join("best.rs"))
    );
    text
}
