//! `evolve report`.

use std::path::PathBuf;

use evolve_support::error::Result;

use super::context::Context;
use super::status::Status;
use crate::publish::report;

#[derive(clap::Args)]
pub struct ReportArgs {
    /// The folder of a run or a sweep
    run: PathBuf,
}

pub(super) fn report(context: &Context, args: ReportArgs) -> Result<Status> {
    let path = report::write(&args.run)?;
    context.print_written(&path, &path.display().to_string())
}
