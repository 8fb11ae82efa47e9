//! `evolve inspect`.

use std::path::PathBuf;

use evolve_support::error::Result;
use evolve_support::files::quoted;

use super::attempts::AttemptArgs;
use super::context::Context;
use super::status::Status;
use super::terminal;
use crate::publish::export;
use crate::store::attempt::{Attempt, Outcome};
use crate::store::reader::RunReader;

#[derive(clap::Args)]
pub struct InspectArgs {
    #[command(flatten)]
    attempt: AttemptArgs,
    /// The crate's folder, which must be new or empty
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub(super) fn inspect(
    context: &Context,
    InspectArgs { attempt, out }: InspectArgs,
) -> Result<Status> {
    let run = RunReader::open(&attempt.run)?;
    let attempt = run.attempt(attempt.id)?;
    export::candidate_crate(&run, &attempt, &out)?;
    let Attempt { entry, details } = attempt;
    if entry.verdict.outcome == Outcome::Rejected {
        terminal::note(&format!(
            "warning: this block was rejected, and cargo does not confine it: {}",
            details.message
        ));
    }
    let text = format!(
        "Wrote the crate of attempt {} ({}); its block is in src/block.rs.\nNext: cd {} && cargo build",
        entry.id(),
        entry.result(),
        quoted(&out)
    );
    context.print_written(&out, &text)
}
