//! `evolve verify`.

use std::path::{Path, PathBuf};

use evolve_runner::Case;
use serde::Serialize;

use super::cases::Size;
use super::context::Context;
use super::status::Status;
use super::terminal;
use crate::problem::bounds::Bounds;
use crate::problem::check::Violation;
use crate::problem::matrix_file::{self, InputFormat, ReadOptions, Reading};
use crate::problem::proof::{self, Proof, ProofError, Theorem};
use crate::problem::verdict::MatrixVerdict;
use crate::store::database::Store;
use crate::store::folders::{BEST_MATRIX, BEST_TRANSPOSED};
use crate::support::error::{Error, Result};
use crate::support::files;
use crate::support::text::{count, spaced};

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// Matrices, designs, graphs or proofs; `-` is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// The forbidden submatrix [default: what the file says, or else 3x3]
    #[arg(long, value_name = "SxT")]
    pub forbid: Option<Size>,
    /// How to read the files [default: by their look]
    #[arg(long)]
    format: Option<InputFormat>,
    /// Read them the other way round: blocks as rows, and a graph's first vertex as a column
    #[arg(long)]
    transpose: bool,
}

/// A verdict, with the file that it is about.
#[derive(Serialize)]
struct VerifyJson<'a, T> {
    file: &'a Path,
    #[serde(flatten)]
    verdict: T,
}

fn describe(file: &Path, verdict: &MatrixVerdict) -> String {
    let (Case { m, n, s, t, .. }, ones) = (verdict.case, verdict.ones);
    let mut text = format!("{}: {m}×{n}, {ones} ones, ", file.display());
    text += &match &verdict.violation {
        None => format!(
            "valid: no all-ones {s}×{t}\n  {} ≥ {ones}. {}\n",
            verdict.case,
            Bounds::of(verdict.case).describe(ones)
        ),
        Some(Violation { rows, columns }) => format!(
            "INVALID: {} of {s}×{t}\n  Rows {} and columns {} are all ones, counting from 0.\n",
            count(verdict.violations, "violation"),
            spaced(rows),
            spaced(columns)
        ),
    };
    text += &format!(
        "  Row degrees: {}\n  Column degrees: {}\n",
        spaced(&verdict.row_degrees),
        spaced(&verdict.column_degrees)
    );
    text.extend(
        verdict
            .notes
            .iter()
            .map(|note| format!("  Note: {note}.\n")),
    );
    text
}

/// A run's best matrix is bare rows, so its s and t come from the store beside it.
fn forbidden_by_run(file: &Path) -> Option<(usize, usize)> {
    let run = file
        .parent()
        .filter(|_| file.ends_with(BEST_MATRIX) || file.ends_with(BEST_TRANSPOSED))?;
    let case = Store::read(run).ok()?.settings().ok()?.case;
    Some((case.s, case.t))
}

/// Prints the verdict on everything in the files, and hands each matrix's to `then`. One bad file
/// or entry does not stop the rest.
pub(super) fn check_all(
    context: &Context,
    args: &VerifyArgs,
    mut then: impl FnMut(&Path, MatrixVerdict) -> Result<()>,
) -> Result<Status> {
    if args.files == [Path::new("-")] && std::io::IsTerminal::is_terminal(&std::io::stdin()) {
        terminal::note("Paste a matrix, and end it with Ctrl-D.");
    }
    let options = ReadOptions {
        format: args.format,
        transpose: args.transpose,
        forbid: args.forbid.map(|Size(s, t)| (s, t)),
    };
    let mut worst = Status::Done;
    for file in &args.files {
        let status = match files::read_bytes(file, proof::MAX_BYTES) {
            Err(error) => terminal::report_error(&error),
            Ok(bytes) if proof::is_proof(&files::decode(&bytes[..bytes.len().min(4 << 20)])) => {
                check_proof(context, file, &files::decode(&bytes))?
            }
            Ok(bytes) => check_matrices(context, file, &bytes, options, &mut then)?,
        };
        worst = worst.max(status);
    }
    Ok(worst)
}

fn check_matrices(
    context: &Context,
    file: &Path,
    bytes: &[u8],
    options: ReadOptions,
    mut then: impl FnMut(&Path, MatrixVerdict) -> Result<()>,
) -> Result<Status> {
    if bytes.len() > matrix_file::MAX_BYTES {
        return Ok(complain(
            file,
            &format!(
                "it is beyond the limit of {} MiB",
                matrix_file::MAX_BYTES >> 20
            ),
        ));
    }
    let judge = |reading: Reading| {
        let forbid = reading.forbid.or_else(|| forbidden_by_run(file));
        MatrixVerdict::of(Reading { forbid, ..reading }, options.forbid)
    };
    let mut worst = Status::Done;
    for reading in matrix_file::read(bytes, file, options) {
        match reading.and_then(judge) {
            Err(cause) => worst = worst.max(complain(file, &cause)),
            Ok(verdict) => {
                context.print(
                    &VerifyJson {
                        file,
                        verdict: &verdict,
                    },
                    &describe(file, &verdict),
                )?;
                if !verdict.valid {
                    worst = worst.max(Status::Negative);
                }
                then(file, verdict)?;
            }
        }
    }
    Ok(worst)
}

pub(super) fn verify(context: &Context, args: VerifyArgs) -> Result<Status> {
    check_all(context, &args, |_, _| Ok(()))
}

fn check_proof(context: &Context, file: &Path, text: &str) -> Result<Status> {
    #[derive(Serialize)]
    struct TheoremJson<'a> {
        file: &'a Path,
        #[serde(flatten)]
        theorem: &'a Theorem,
        valid: bool,
        unconditional: bool,
    }
    let theorems = match Proof::read(text) {
        Ok(proof) => proof.theorems(),
        Err(error) => {
            terminal::note(&format!(
                "error: {}: the proof is REFUSED at {error}",
                file.display()
            ));
            return Ok(match error {
                ProofError::False(..) => Status::Negative,
                ProofError::Unreadable(..) => Status::BadInput,
            });
        }
    };
    for theorem in &theorems {
        let json = TheoremJson {
            file,
            theorem,
            valid: true,
            unconditional: theorem.assumes.is_empty(),
        };
        context.print(
            &json,
            &format!(
                "{}: {} ≤ {}. {}",
                file.display(),
                theorem.case,
                theorem.upper,
                theorem.standing()
            ),
        )?;
    }
    Ok(match matrix_file::check_proof_name(file, &theorems) {
        Ok(()) => Status::Done,
        Err(cause) => complain(file, &cause),
    })
}

fn complain(file: &Path, cause: &str) -> Status {
    terminal::report_error(&Error::Input(format!("{}: {cause}", file.display())))
}
