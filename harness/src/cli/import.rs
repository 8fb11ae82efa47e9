//! `evolve import`.

use std::path::PathBuf;

use evolve_runner::Case;

use super::cases::{Size, Sizes};
use super::context::Context;
use super::status::Status;
use super::terminal;
use super::verify::{self, VerifyArgs};
use crate::problem::holdings;
use crate::store::records::{Origin, Record, Records};
use crate::support::error::Result;
use crate::support::text::count;

#[derive(clap::Args)]
pub struct ImportArgs {
    #[command(flatten)]
    matrices: VerifyArgs,
    /// The records folder, or a sweep's folder
    #[arg(long, value_name = "DIR")]
    records: PathBuf,
    /// Import evolve's own matrices of these sizes, like 20-24x22-26, and no file
    #[arg(long, value_name = "SIZES", conflicts_with_all = ["files", "format", "transpose"])]
    bundled: Option<Sizes>,
}

pub(super) fn import(context: &Context, args: ImportArgs) -> Result<Status> {
    let records = Records::new(&args.records, terminal::notifier());
    if let Some(Sizes(sizes)) = &args.bundled {
        let forbid = args.matrices.forbid.unwrap_or(Size(3, 3));
        for size in sizes {
            import_bundled(size.forbidding(forbid)?, &records)?;
        }
        let text = format!(
            "Imported evolve's matrices for {} into {}",
            count(sizes.len() as u64, "case"),
            args.records.display()
        );
        return context.print_written(&args.records, &text);
    }
    verify::check_all(context, &args.matrices, |file, check| {
        let record = Record {
            matrix: check.matrix,
            origin: Origin::Imported,
            credit: format!("from {}", file.display()),
        };
        let kept = if check.valid {
            records.offer(check.case, &record)?
        } else {
            None
        };
        terminal::note(&kept.map_or("  Not imported.".to_owned(), |path| {
            format!("  Imported as {}", path.display())
        }));
        Ok(())
    })
}

fn import_bundled(case: Case, records: &Records) -> Result<()> {
    let record = Record {
        matrix: holdings::bundled(case).matrix,
        origin: Origin::Imported,
        credit: "from evolve's bundled matrices".to_owned(),
    };
    records.offer(case, &record).map(drop)
}
