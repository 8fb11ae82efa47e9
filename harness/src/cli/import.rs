//! `evolve import`.

use std::path::PathBuf;

use super::context::Context;
use super::status::Status;
use super::terminal;
use super::verify::{self, VerifyArgs};
use crate::store::records::{Origin, Record, Records};
use crate::support::error::Result;

#[derive(clap::Args)]
pub struct ImportArgs {
    #[command(flatten)]
    matrices: VerifyArgs,
    /// The records folder, or a sweep's folder
    #[arg(long, value_name = "DIR")]
    records: PathBuf,
}

pub(super) fn import(context: &Context, args: ImportArgs) -> Result<Status> {
    let records = Records::new(&args.records, terminal::notifier());
    verify::check_all(context, &args.matrices, |file, check| {
        let record = Record {
            matrix: check.matrix,
            origin: Origin::Imported,
        };
        let credit = format!("from {}", file.display());
        let kept = if check.valid {
            records.offer(check.case, &record, &credit)?
        } else {
            None
        };
        terminal::note(&kept.map_or("  Not imported.".to_owned(), |path| {
            format!("  Imported as {}", path.display())
        }));
        Ok(())
    })
}
