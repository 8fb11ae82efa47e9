//! `evolve export`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use evolve_problem::matrix_file::{self, Format};
use evolve_support::error::{Error, Io, Result, refuse};
use evolve_support::files;
use serde::Serialize;

use super::attempts::AttemptArgs;
use super::context::Context;
use super::status::Status;
use super::{explain, terminal};
use crate::publish::export;
use crate::store::attempt::{Attempt, Id, Outcome};
use crate::store::reader::RunReader;
use crate::store::records::find_of;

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
    /// Write a generator with no search and no stored matrix, from what `evolve explain` finds
    #[arg(long, conflicts_with = "format")]
    construction: bool,
}

#[derive(Serialize)]
struct Exported<'a> {
    path: &'a Path,
    id: Id,
    binary: &'a Path,
    reproduced: bool,
    /// Whether a matrix among the generator's frozen inputs already has the answer.
    answer_in_inputs: bool,
}

pub(super) async fn export(context: &Context, args: ExportArgs) -> Result<Status> {
    let run = RunReader::open(&args.attempt.run)?;
    let attempt = run.attempt(args.attempt.id)?;
    let (None, Some(out)) = (args.format, &args.out) else {
        return export_matrix(
            context,
            &run,
            &attempt,
            args.format.unwrap_or(Format::Txt),
            args.out.as_deref(),
        );
    };
    files::require_empty(out, &[])?;
    if args.construction {
        return export_construction(context, &run, &attempt, out).await;
    }
    let evaluator = context.evaluator(Some(1)).await?;
    terminal::note("Building the generator, and running it.");
    let export = export::standalone(&run, &attempt, out, &evaluator).await?;
    let (binary, reproduced) = (&export.binary, export.mismatch.is_none());
    if let Some(mismatch) = &export.mismatch {
        terminal::note(&format!(
            "NOT REPRODUCED: the binary did not print the recorded matrix ({mismatch}). The block \
             may read the clock or iterate over a HashMap. The recorded matrix is still valid, and is in expected.txt."
        ));
    }
    let answer_in_inputs = export::has_answer_in_inputs(&attempt);
    if answer_in_inputs {
        terminal::note(export::ANSWER_IN_INPUTS);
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
            answer_in_inputs,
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

async fn export_construction(
    context: &Context,
    run: &RunReader,
    attempt: &Attempt,
    out: &Path,
) -> Result<Status> {
    let (id, case) = (attempt.id(), attempt.details.case_or(run.settings.case));
    let Some(held) = find_of(attempt, case) else {
        refuse!(
            "attempt {id} is `{}`, and only a valid one has a construction",
            attempt.outcome()
        );
    };
    warn_if_imported(attempt);
    let ones = held.ones();
    let explanation = explain::own_construction(&held)?;
    if !explanation.construction.is_short() {
        terminal::note(
            "warning: no short construction was found, so the generator does little more than list the ones",
        );
    }
    let evaluator = context.evaluator(Some(1)).await?;
    let export = export::construction(case, &explanation, out, &evaluator).await?;
    if let Some(mismatch) = export.mismatch {
        return Err(Error::Environment(format!(
            "the generator does not print its construction's matrix: {mismatch}"
        )));
    }
    let text = format!(
        "Exported the construction of attempt {id} to {}: {}.\n{} prints its matrix, with {ones} ones.",
        out.display(),
        explanation.construction.phrase(),
        export.binary.display()
    );
    let json = Exported {
        path: out,
        id,
        binary: &export.binary,
        reproduced: true,
        answer_in_inputs: false,
    };
    context.print(&json, &text)
}

fn warn_if_imported(attempt: &Attempt) {
    if attempt.entry.imported {
        terminal::note(
            "warning: this matrix builds on an imported one, and is not this run's find",
        );
    }
}

fn export_matrix(
    context: &Context,
    run: &RunReader,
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
    warn_if_imported(attempt);
    let bytes = matrix_file::write(matrix, attempt.details.case_or(run.settings.case), format);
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
            files::sync_new(path)?;
            context.print_written(path, &format!("Wrote {}", path.display()))
        }
    }
}
