//! `evolve show`.

use evolve_problem::bounds::Bounds;
use evolve_runner::Matrix;
use evolve_support::error::Result;
use evolve_support::text::{count, or_dash, spaced};
use serde::Serialize;

use super::attempts::{self, AttemptArgs, Listed};
use super::context::Context;
use super::status::Status;
use super::{family, terminal};
use crate::store::attempt::{Attempt, CaseResult, Entry, Id};
use crate::store::call::Call;
use crate::store::reader::RunReader;
use crate::store::settings::ShownSettings;
use crate::store::spending::Spending;

#[derive(Serialize)]
struct Shown<'a> {
    #[serde(flatten)]
    listed: Listed<'a>,
    settings: Option<ShownSettings>,
    message: &'a str,
    notes: &'a str,
    searches: &'a str,
    lessons: &'a str,
    kept: Vec<Vec<String>>,
    block: &'a str,
    diff: Option<&'a str>,
    lineage: Vec<Id>,
    matrix: Option<Vec<String>>,
    prospect: Option<Vec<String>>,
    cases: &'a [CaseResult],
    calls: Vec<ShownCall<'a>>,
}

#[derive(Serialize)]
struct ShownCall<'a> {
    turn: u32,
    system: &'a str,
    prompt: &'a str,
    reply: &'a str,
    finish_reason: Option<&'a str>,
    input_tokens: Option<u64>,
    output_tokens: Option<u64>,
    cost_usd: Option<f64>,
}

pub(super) fn show(context: &Context, args: AttemptArgs) -> Result<Status> {
    let run = RunReader::open(&args.run)?;
    let attempt = run.attempt(args.id)?;
    let (diff, calls) = (run.diff(&attempt)?, run.store.calls(attempt.id())?);
    if !context.json {
        return terminal::print(&describe(&run, &attempt, diff, &calls));
    }
    let spending = calls.iter().map(|call| Spending::of(&call.bill)).sum();
    let calls = calls.iter().map(|call| ShownCall {
        turn: call.bill.turn,
        system: &call.prompt.system,
        prompt: &call.prompt.user,
        reply: &call.reply.text,
        finish_reason: call.reply.finish_reason.as_deref(),
        input_tokens: call.bill.input_tokens,
        output_tokens: call.bill.output_tokens,
        cost_usd: call.bill.cost_usd,
    });
    terminal::print_json(&Shown {
        listed: Listed::of(&attempt.entry, spending),
        settings: run.shown_settings(&attempt)?,
        message: &attempt.details.message,
        notes: attempt.notes(),
        searches: &attempt.details.notes.searches,
        lessons: &attempt.entry.lessons,
        kept: attempt
            .details
            .kept
            .iter()
            .map(Matrix::row_strings)
            .collect(),
        block: attempt.block(),
        diff: diff.as_deref(),
        lineage: run
            .lineage(attempt.id())
            .into_iter()
            .map(Entry::id)
            .collect(),
        matrix: attempt.matrix().map(Matrix::row_strings),
        prospect: attempt.details.prospect.as_ref().map(Matrix::row_strings),
        cases: &attempt.details.cases,
        calls: calls.collect(),
    })
}

fn describe(run: &RunReader, attempt: &Attempt, diff: Option<String>, calls: &[Call]) -> String {
    let (entry, details, case) = (&attempt.entry, &attempt.details, run.settings.case);
    let subject = (run.settings.family.as_ref()).map_or(case.to_string(), ToString::to_string);
    let score = entry
        .score
        .map_or(String::new(), |score| format!(", score {score:.6}"));
    let mut text = format!(
        "Attempt {} of {subject}: {}{score}\n",
        entry.id(),
        entry.own_result()
    );
    text.extend(
        entry
            .valid_ones()
            .map(|ones| Bounds::of(case).describe(ones) + "\n"),
    );
    text += &format!(
        "Written by {}. Built in {} ms, and ran for {} ms.\n",
        entry.author(),
        entry.verdict.build_ms,
        entry.verdict.run_ms
    );
    text.extend(
        entry
            .imported
            .then_some("It builds on an imported matrix.\n"),
    );
    let mut section = |title: &str, body: &str| {
        if !body.trim().is_empty() {
            text += &format!("\n── {title} ──\n{}\n", body.trim_end());
        }
    };
    section("Idea", &entry.idea);
    section("Diagnostics", &details.message);
    if !details.cases.is_empty() {
        section("Cases", &family::tabulate(details.cases.iter()));
    }
    section("Notes", attempt.notes());
    section("Searches", &details.notes.searches);
    let kept = entry
        .kept()
        .iter()
        .map(|kept| format!("{}×{} with {} ones\n", kept.m, kept.n, kept.ones));
    section("Kept", &kept.collect::<String>());
    section("Lessons", &entry.lessons);
    section("Block", &details.block);
    section(
        &format!("Changes from attempt {}", or_dash(entry.choices.parent)),
        &diff.unwrap_or_default(),
    );
    section(
        "Lineage",
        &attempts::tabulate(&run.settings, run.lineage(entry.id()).into_iter()),
    );
    if let Some(((matrix, prospect), counts)) = details
        .matrix
        .as_ref()
        .zip(details.prospect.as_ref())
        .zip(attempt.counts())
    {
        section(
            "Construction",
            &format!(
                "{}Column degrees: {}",
                terminal::draw(matrix),
                spaced(&matrix.col_degrees())
            ),
        );
        let title = format!(
            "Prospect: {} ones, {}",
            counts.prospect_ones,
            count(counts.prospect_violations, "violation")
        );
        section(
            &title,
            &if prospect == matrix {
                "The same matrix.".to_owned()
            } else {
                terminal::draw(prospect)
            },
        );
    }
    section(
        "System prompt",
        calls.first().map_or("", |call| &call.prompt.system),
    );
    for Call {
        bill,
        prompt,
        reply,
    } in calls
    {
        section(
            if bill.turn == 0 {
                "Prompt"
            } else {
                "Repair prompt"
            },
            &prompt.user,
        );
        let title = format!(
            "Reply: {} tokens, cost {}",
            or_dash(bill.output_tokens),
            Spending::of(bill)
        );
        section(
            &title,
            if reply.text.trim().is_empty() {
                "(none)"
            } else {
                &reply.text
            },
        );
    }
    text
}
