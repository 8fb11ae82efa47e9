//! `evolve list`.

mod transcript;

use std::cmp::Reverse;
use std::path::PathBuf;

use evolve_support::error::Result;

use super::attempts::{self, Listed};
use super::context::Context;
use super::status::Status;
use super::terminal;
use crate::store::attempt::{Entry, Outcome};
use crate::store::reader::RunReader;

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
    /// Only attempts that improved on the best
    #[arg(long)]
    improved: bool,
    /// Print prompts, replies and results as JSON Lines, with a line for each call
    #[arg(long)]
    jsonl: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Order {
    Id,
    Ones,
    Score,
    Time,
}

pub(super) fn list(context: &Context, args: ListArgs) -> Result<Status> {
    let run = RunReader::open(&args.run)?;
    let mut entries = run.entries.clone();
    let mut best = None;
    entries.retain(|entry| {
        let raised = entry.improves_on(best);
        best = best.max(entry.valid_ones());
        (raised || !args.improved)
            && (args.outcome.is_empty() || args.outcome.contains(&entry.verdict.outcome))
            && args
                .mutator
                .as_ref()
                .is_none_or(|name| entry.choices.mutator.contains(name))
            && args.phase.is_none_or(|phase| entry.choices.phase == phase)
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
    if args.jsonl {
        transcript::print(&run, entries.iter().map(Entry::id))?;
        if entries.len() == run.entries.len() {
            transcript::print_unfinished(&run)?;
        }
        return Ok(Status::Done);
    }
    let spent = run.spending_by_attempt();
    let listed = |entry| Listed::of(entry, spent.get(&entry.id()).copied().unwrap_or_default());
    match context.json {
        true => terminal::print_json(&Vec::from_iter(entries.iter().map(listed))),
        false => terminal::print(&attempts::tabulate(&run.settings, entries.iter())),
    }
}
