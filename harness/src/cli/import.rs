//! `evolve import`.

use std::path::PathBuf;

use evolve_problem::finder::Finder;
use evolve_problem::holdings::{self, Held};
use evolve_support::error::Result;
use evolve_support::text::count;

use super::cases::{Size, Sizes};
use super::context::Context;
use super::status::Status;
use super::terminal;
use super::verify::{self, VerifyArgs};
use crate::store::records::Records;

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
            let matrix = holdings::bundled(size.forbidding(forbid)?).matrix;
            let held = Held::new(matrix, (forbid.0, forbid.1), Finder::IMPORT);
            records.offer(held, "from evolve's bundled matrices")?;
        }
        let text = format!(
            "Imported evolve's matrices for {} into {}",
            count(sizes.len() as u64, "case"),
            args.records.display()
        );
        return context.print_written(&args.records, &text);
    }
    verify::check_all(context, &args.matrices, |file, check| {
        let held = Held::new(check.matrix, (check.case.s, check.case.t), Finder::IMPORT);
        let kept = match check.valid {
            true => records.offer(held, &format!("from {}", file.display()))?,
            false => None,
        };
        terminal::note(&kept.map_or("  Not imported.".to_owned(), |path| {
            format!("  Imported as {}", path.display())
        }));
        Ok(())
    })
}
