//! `evolve verify`.

use std::path::{Path, PathBuf};

use evolve_problem::bounds::Bounds;
use evolve_problem::check::Violation;
use evolve_problem::matrix_file::{self, InputFormat, ReadOptions, Reading};
use evolve_problem::proof::{self, Proof, ProofError, Theorem, Work};
use evolve_problem::verdict::MatrixVerdict;
use evolve_runner::Case;
use evolve_support::error::{Error, Result};
use evolve_support::files;
use evolve_support::text::{count, spaced};
use serde::Serialize;

use super::cases::Size;
use super::context::Context;
use super::prove::effort::Display;
use super::status::Status;
use super::terminal;
use crate::store::database::Store;
use crate::store::folders::{BEST_MATRIX, BEST_TRANSPOSED};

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

/// A heading, and below it a line for each fact.
fn describe(file: &Path, verdict: &MatrixVerdict) -> String {
    let (case @ Case { m, n, s, t, .. }, ones) = (verdict.case, verdict.ones);
    let mut lines = Vec::new();
    let outcome = match &verdict.violation {
        None => {
            lines.push(format!("It proves {case} ≥ {ones}."));
            let standing = Bounds::of(case).describe(ones);
            lines.extend(standing.split_inclusive(". ").map(str::to_owned));
            format!("valid: no all-ones {s}×{t}")
        }
        Some(Violation { rows, columns }) => {
            let (rows, columns) = (spaced(rows), spaced(columns));
            lines.push(format!(
                "Rows {rows} and columns {columns} are all ones, counting from 0."
            ));
            format!(
                "INVALID: {} of {s}×{t}",
                count(verdict.violations, "violation")
            )
        }
    };
    lines.push(format!("Row degrees: {}", spaced(&verdict.row_degrees)));
    lines.push(format!(
        "Column degrees: {}",
        spaced(&verdict.column_degrees)
    ));
    let label = if verdict.valid { "Checked" } else { "Claimed" };
    lines.extend(listed(label, &verdict.claims));
    lines.extend(listed("Unchecked", &verdict.unchecked));
    lines.extend(verdict.notes.iter().map(|note| format!("Note: {note}.")));
    format!(
        "{}: {m}×{n}, {ones} ones, {outcome}{}",
        file.display(),
        indented(&lines)
    )
}

fn listed(label: &str, items: &[String]) -> impl Iterator<Item = String> {
    items.iter().map(move |item| format!("{label} in {item}"))
}

/// A line may quote a file, which must not be able to start one of its own.
fn indented(lines: &[String]) -> String {
    String::from_iter(
        lines
            .iter()
            .map(|line| format!("\n  {}", line.replace('\n', " ").trim_end())),
    )
}

/// A run's best matrix is bare rows, so its s and t come from the run's store.
fn forbidden_by_run(file: &Path) -> Option<(usize, usize)> {
    let file = file.canonicalize().ok()?;
    let folder = (file.parent())
        .filter(|_| file.ends_with(BEST_MATRIX) || file.ends_with(BEST_TRANSPOSED))?;
    let checkpoints = folder.parent().filter(|it| it.ends_with("checkpoints"));
    let run = checkpoints.and_then(Path::parent).unwrap_or(folder);
    let case = Store::read(run).ok()?.settings().ok()?.case;
    Some((case.s, case.t))
}

/// The verdict on each matrix in a file, or what is wrong with it.
pub(super) fn verdicts(
    file: &Path,
    bytes: &[u8],
    options: ReadOptions,
) -> Vec<Result<MatrixVerdict>> {
    let located = |cause| Error::Input(format!("{}: {cause}", file.display()));
    if bytes.len() > matrix_file::MAX_BYTES {
        let limit = matrix_file::MAX_BYTES >> 20;
        return vec![Err(located(format!(
            "it is beyond the limit of {limit} MiB"
        )))];
    }
    let judge = |reading: Reading| {
        let forbid = reading.forbid.or_else(|| forbidden_by_run(file));
        MatrixVerdict::of(Reading { forbid, ..reading }, options.forbid)
    };
    (matrix_file::read(bytes, file, options).into_iter())
        .map(|reading| reading.and_then(judge).map_err(located))
        .collect()
}

pub(super) fn print_verdict(
    context: &Context,
    file: &Path,
    verdict: &MatrixVerdict,
) -> Result<Status> {
    context.print(&VerifyJson { file, verdict }, &describe(file, verdict))?;
    Ok(if verdict.valid {
        Status::Done
    } else {
        Status::Negative
    })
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
    let mut worst = Status::Done;
    for verdict in verdicts(file, bytes, options) {
        match verdict {
            Err(error) => worst = worst.max(terminal::report_error(&error)),
            Ok(verdict) => {
                worst = worst.max(print_verdict(context, file, &verdict)?);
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
        claims: &'a [String],
        unchecked: &'a [String],
    }
    let display = Display::new(None);
    let work = Work {
        progress: &|progress| display.show(progress),
        ..Work::silent()
    };
    let read = Proof::read_with(text, &work);
    drop(display);
    let theorems = match read {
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
    let (claims, unchecked) = match matrix_file::check_proof_name(file, &theorems) {
        Ok(read) => read,
        Err(cause) => {
            let error = Error::Input(format!("{}: {cause}", file.display()));
            return Ok(terminal::report_error(&error));
        }
    };
    for theorem in &theorems {
        let json = TheoremJson {
            file,
            theorem,
            valid: true,
            unconditional: theorem.assumes.is_empty(),
            claims: &claims,
            unchecked: &unchecked,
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
    if !context.json {
        for line in listed("Checked", &claims).chain(listed("Unchecked", &unchecked)) {
            terminal::print(&indented(&[line])[1..])?;
        }
    }
    Ok(Status::Done)
}
