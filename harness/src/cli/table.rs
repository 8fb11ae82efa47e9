//! `evolve table`.

use std::path::PathBuf;

use evolve_support::error::Result;
use serde::Serialize;

use super::context::Context;
use super::status::Status;
use super::terminal;
use crate::publish::table::{self, TableFormat};
use crate::sweep::manifest;
use crate::sweep::results::{self, CellResult};

#[derive(clap::Args)]
pub struct TableArgs {
    /// The sweep's folder
    #[arg(value_name = "DIR")]
    sweep: PathBuf,
    /// How to print it
    #[arg(long, default_value = "text")]
    format: TableFormat,
    /// Only our own finds above the published value, and only one of each transposed pair
    #[arg(long)]
    new: bool,
}

#[derive(Serialize)]
struct TableJson<'a> {
    cells: &'a [CellResult],
}

pub(super) fn table(context: &Context, args: TableArgs) -> Result<Status> {
    let cases = manifest::cases_in(&args.sweep)?;
    let mut rows = results::read_and_warn(&args.sweep, &cases, terminal::notifier())?;
    if args.new {
        results::keep_new(&mut rows);
    }
    if context.json {
        return terminal::print_json(&TableJson { cells: &rows });
    }
    terminal::print(&table::render(&rows, args.format))
}
