//! `evolve list` and `evolve show`.

use std::cmp::Reverse;
use std::path::PathBuf;

use evolve_runner::Matrix;
use serde::Serialize;

use super::terminal::{self, or_dash, spaced};
use super::{Context, Status};
use crate::archive::Archive;
use crate::attempt::{Attempt, Call, Change, Entry, Id, Outcome};
use crate::bounds::Bounds;
use crate::error::Result;
use crate::history::Spending;

#[derive(clap::Args)]
pub struct ListArgs {
    /// The run's folder, or a cell of a sweep
    run: PathBuf,
    /// The order; all but `id` put the greatest first
    #[arg(long, default_value = "id")]
    sort: Order,
    /// Reverse the order
    #[arg(long)]
    reverse: bool,
    /// Show at most this many
    #[arg(long, short = 'n', value_name = "N")]
    limit: Option<usize>,
    /// Only these outcomes
    #[arg(long, value_delimiter = ',', hide_possible_values = true)]
    outcome: Vec<Outcome>,
    /// Only mutators whose name contains this
    #[arg(long, value_name = "NAME")]
    mutator: Option<String>,
    /// Only this phase
    #[arg(long, value_name = "N")]
    phase: Option<usize>,
    /// Only attempts that raised the record
    #[arg(long)]
    improved: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Order {
    Id,
    Ones,
    Score,
    Time,
}

#[derive(clap::Args)]
pub struct AttemptArgs {
    /// The run's folder, or a cell of a sweep
    pub run: PathBuf,
    /// The attempt [default: the best]
    pub id: Option<Id>,
}

/// An attempt in JSON output. It is kept apart from the store's format, so that either can grow.
#[derive(Serialize)]
struct Listed<'a> {
    id: Id,
    parent: Option<Id>,
    second_parent: Option<Id>,
    phase: usize,
    island: usize,
    mutator: &'a str,
    change: Change,
    outcome: Outcome,
    ones: Option<usize>,
    violations: Option<u64>,
    score: Option<f64>,
    repairs: u32,
    imported: bool,
    build_ms: u64,
    run_ms: u64,
    elapsed_ms: u64,
    idea: &'a str,
}

impl<'a> From<&'a Entry> for Listed<'a> {
    fn from(entry: &'a Entry) -> Listed<'a> {
        let (ticket, verdict) = (&entry.ticket, &entry.verdict);
        Listed {
            id: ticket.id,
            parent: ticket.parent,
            second_parent: ticket.mate,
            phase: ticket.phase,
            island: ticket.island,
            mutator: &ticket.mutator,
            change: entry.change,
            outcome: verdict.outcome,
            ones: entry.ones(),
            violations: verdict.counts.map(|counts| counts.violations),
            score: entry.score,
            repairs: entry.repairs,
            imported: entry.imported,
            build_ms: verdict.build_ms,
            run_ms: verdict.run_ms,
            elapsed_ms: entry.elapsed_ms,
            idea: &entry.idea,
        }
    }
}

pub(super) fn list(context: &Context, args: ListArgs) -> Result<Status> {
    let mut entries = Archive::open(&args.run)?.entries;
    let mut record = None;
    entries.retain(|entry| {
        let raised = entry.valid_ones() > record;
        record = record.max(entry.valid_ones());
        (raised || !args.improved)
            && (args.outcome.is_empty() || args.outcome.contains(&entry.verdict.outcome))
            && args
                .mutator
                .as_ref()
                .is_none_or(|name| entry.ticket.mutator.contains(name))
            && args.phase.is_none_or(|phase| entry.ticket.phase == phase)
    });
    entries.sort_by_key(Entry::id);
    match args.sort {
        Order::Id => {}
        Order::Ones => entries.sort_by_key(|entry| Reverse((entry.valid_ones(), entry.ones()))),
        Order::Score => entries.sort_by(|a, b| {
            b.score
                .unwrap_or(f64::MIN)
                .total_cmp(&a.score.unwrap_or(f64::MIN))
        }),
        Order::Time => entries.sort_by_key(|entry| Reverse(entry.verdict.run_ms)),
    }
    if args.reverse {
        entries.reverse();
    }
    entries.truncate(args.limit.unwrap_or(usize::MAX));
    match context.json {
        true => terminal::print_json(&Vec::from_iter(entries.iter().map(Listed::from))),
        false => terminal::print(&tabulate(entries.iter())),
    }
}

fn tabulate<'a>(entries: impl Iterator<Item = &'a Entry>) -> String {
    let row = |entry: &Entry| {
        vec![
            entry.id().to_string(),
            or_dash(entry.ticket.parent),
            entry.ticket.phase.to_string(),
            entry.ticket.mutator.clone(),
            entry.verdict.outcome.to_string(),
            or_dash(entry.ones()),
            or_dash(entry.score.map(|score| format!("{score:.2}"))),
            entry.verdict.run_ms.to_string(),
            format!(
                "{}{:.60}",
                if entry.imported {
                    "(on an import) "
                } else {
                    ""
                },
                entry.idea
            ),
        ]
    };
    let headings = [
        ">id", ">parent", ">phase", "mutator", "outcome", ">ones", ">score", ">ms", "idea",
    ];
    terminal::columns(&headings, &entries.map(row).collect::<Vec<_>>())
}

#[derive(Serialize)]
struct Shown<'a> {
    #[serde(flatten)]
    listed: Listed<'a>,
    message: &'a str,
    block: &'a str,
    diff: Option<&'a str>,
    lineage: Vec<Id>,
    matrix: Option<Vec<String>>,
    prospect: Option<Vec<String>>,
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
    let archive = Archive::open(&args.run)?;
    let attempt = archive.attempt(args.id)?;
    let (diff, calls) = (archive.diff(&attempt)?, archive.store.calls(attempt.id())?);
    if !context.json {
        return terminal::print(&describe(&archive, &attempt, diff, &calls));
    }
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
        listed: (&attempt.entry).into(),
        message: &attempt.work.message,
        block: attempt.block(),
        diff: diff.as_deref(),
        lineage: archive
            .lineage(attempt.id())
            .into_iter()
            .map(Entry::id)
            .collect(),
        matrix: attempt.matrix().map(Matrix::row_strings),
        prospect: attempt.work.prospect.as_ref().map(Matrix::row_strings),
        calls: calls.collect(),
    })
}

fn describe(archive: &Archive, attempt: &Attempt, diff: Option<String>, calls: &[Call]) -> String {
    let (entry, work, case) = (&attempt.entry, &attempt.work, archive.settings.case);
    let score = entry
        .score
        .map_or(String::new(), |score| format!(", score {score:.6}"));
    let mut text = format!(
        "Attempt {} of {case}: {}{score}\n",
        entry.id(),
        entry.result()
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
    section("Diagnostics", &work.message);
    section("Block", &work.block);
    section(
        &format!("Changes from attempt {}", or_dash(entry.ticket.parent)),
        &diff.unwrap_or_default(),
    );
    section(
        "Lineage",
        &tabulate(archive.lineage(entry.id()).into_iter()),
    );
    if let Some(((matrix, prospect), counts)) = work
        .matrix
        .as_ref()
        .zip(work.prospect.as_ref())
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
            terminal::count(counts.prospect_violations, "violation")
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
