//! `evolve inspect`, `export` and `report`: files made from a run.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::inspect::AttemptArgs;
use super::{Context, Status, terminal};
use crate::archive::Archive;
use crate::attempt::{Attempt, Id, Outcome};
use crate::error::{Io, Result, refuse};
use crate::files::{self, quoted};
use crate::matrix_file::{self, Format};

#[derive(clap::Args)]
pub struct ReportArgs {
    /// The folder of a run or a sweep
    run: PathBuf,
}

#[derive(clap::Args)]
pub struct InspectArgs {
    #[command(flatten)]
    attempt: AttemptArgs,
    /// The crate's folder, which must be new or empty
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

#[derive(clap::Args)]
pub struct ExportArgs {
    #[command(flatten)]
    attempt: AttemptArgs,
    /// The crate's folder, which must be new or empty; with --format, a new file [default: stdout]
    #[arg(long, value_name = "PATH", required_unless_present = "format")]
    out: Option<PathBuf>,
    /// Write only the matrix, in this format
    #[arg(long)]
    format: Option<Format>,
}

#[derive(Serialize)]
struct Written<'a> {
    path: &'a Path,
}

#[derive(Serialize)]
struct Exported<'a> {
    path: &'a Path,
    id: Id,
    binary: &'a Path,
    reproduced: bool,
}

fn written(context: &Context, path: &Path, text: &str) -> Result<Status> {
    if context.json {
        terminal::print_json(&Written { path })
    } else {
        terminal::print(text)
    }
}

pub(super) fn report(context: &Context, args: ReportArgs) -> Result<Status> {
    let path = crate::report::write(&args.run)?;
    written(context, &path, &path.display().to_string())
}

pub(super) fn inspect(
    context: &Context,
    InspectArgs { attempt, out }: InspectArgs,
) -> Result<Status> {
    let archive = Archive::open(&attempt.run)?;
    let Attempt { entry, work } = archive.attempt(attempt.id)?;
    if entry.verdict.outcome == Outcome::NoCode {
        refuse!("attempt {} has no block: {}", entry.id(), work.message);
    }
    files::require_vacant(&out, &[])?;
    archive
        .store
        .kit(&work.kit)?
        .candidate_crate(work.candidate(archive.settings.case))
        .write(&out)?;
    if entry.verdict.outcome == Outcome::Rejected {
        terminal::note(&format!(
            "warning: this block was rejected, and cargo does not confine it: {}",
            work.message
        ));
    }
    let text = format!(
        "Wrote the crate of attempt {} ({}); its block is in src/block.rs.\nNext: cd {} && cargo build",
        entry.id(),
        entry.result(),
        quoted(&out)
    );
    written(context, &out, &text)
}

pub(super) async fn export(context: &Context, args: ExportArgs) -> Result<Status> {
    let archive = Archive::open(&args.attempt.run)?;
    let attempt = archive.attempt(args.attempt.id)?;
    let (None, Some(out)) = (args.format, &args.out) else {
        return export_matrix(
            context,
            &archive,
            &attempt,
            args.format.unwrap_or(Format::Txt),
            args.out.as_deref(),
        );
    };
    files::require_vacant(out, &[])?;
    let workshop = context.workshop(Some(1)).await?;
    terminal::note("Building the generator, and running it.");
    let export = crate::export::export(&archive, &attempt, out, &workshop).await?;
    let (binary, reproduced) = (&export.binary, export.mismatch.is_none());
    if let Some(mismatch) = &export.mismatch {
        terminal::note(&format!(
            "NOT REPRODUCED: the binary did not print the recorded matrix ({mismatch}). The block \
             may read the clock or iterate over a HashMap. The recorded matrix is still valid, and is in expected.txt."
        ));
    }
    let verdict = if reproduced {
        "prints"
    } else {
        "does NOT print"
    };
    match context.json {
        true => terminal::print_json(&Exported {
            path: out,
            id: attempt.id(),
            binary,
            reproduced,
        })?,
        false => terminal::print(&format!(
            "Exported attempt {} to {}.\n{} {verdict} the recorded matrix ({}).",
            attempt.id(),
            out.display(),
            binary.display(),
            attempt.entry.result()
        ))?,
    };
    Ok(if reproduced {
        Status::Done
    } else {
        Status::Negative
    })
}

fn export_matrix(
    context: &Context,
    archive: &Archive,
    attempt: &Attempt,
    format: Format,
    out: Option<&Path>,
) -> Result<Status> {
    let Some(matrix) = attempt.matrix() else {
        refuse!(
            "attempt {} has no matrix: it is `{}`",
            attempt.id(),
            attempt.outcome()
        );
    };
    if attempt.outcome() != Outcome::Valid {
        terminal::note(&format!(
            "warning: this matrix proves nothing: it is {}",
            attempt.entry.result()
        ));
    }
    if attempt.entry.imported {
        terminal::note(
            "warning: this matrix builds on an imported one, and is not this run's find",
        );
    }
    let bytes = matrix_file::write(matrix, archive.settings.case, format);
    match out {
        None if format == Format::Npy && std::io::stdout().is_terminal() => {
            refuse!("npy is binary: name a file with --out")
        }
        None => terminal::print_bytes(&bytes),
        Some(path) if path.exists() => refuse!(
            "{} exists; name a new file, as nothing is overwritten",
            path.display()
        ),
        Some(path) => {
            std::fs::File::create_new(path)
                .and_then(|mut file| file.write_all(&bytes))
                .writing(path)?;
            written(context, path, &format!("Wrote {}", path.display()))
        }
    }
}
