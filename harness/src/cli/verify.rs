//! `evolve verify`.

use std::path::{Path, PathBuf};

use evolve_runner::{Case, Matrix};
use serde::Serialize;

use super::cases::Size;
use super::context::Context;
use super::status::Status;
use super::terminal;
use crate::problem::bounds::{Bounds, Standing};
use crate::problem::check::{self, Violation};
use crate::problem::matrix_file::{self, Reading};
use crate::problem::proof::{self, Proof, ProofError, Theorem};
use crate::store::database::Store;
use crate::store::folders::{BEST_MATRIX, BEST_TRANSPOSED};
use crate::support::error::{Error, Result};
use crate::support::files;
use crate::support::text::{count, spaced};

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// Text, CSV, JSON, LaTeX or .npy files; `-` is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// The forbidden submatrix [default: what the file says, or else 3x3]
    #[arg(long, value_name = "SxT")]
    forbid: Option<Size>,
}

#[derive(Serialize)]
pub(super) struct Check<'a> {
    pub file: &'a Path,
    #[serde(flatten)]
    pub case: Case,
    ones: usize,
    pub valid: bool,
    violations: u64,
    /// One of them, with rows and columns counted from 0.
    violation: Option<Violation>,
    row_degrees: Vec<usize>,
    column_degrees: Vec<usize>,
    published_lower: usize,
    upper: usize,
    best_upper: usize,
    standing: Option<Standing>,
    notes: Vec<String>,
    #[serde(serialize_with = "as_rows")]
    pub matrix: Matrix,
}

fn as_rows<S: serde::Serializer>(matrix: &Matrix, serializer: S) -> Result<S::Ok, S::Error> {
    matrix.row_strings().serialize(serializer)
}

impl<'a> Check<'a> {
    fn of(file: &'a Path, reading: Reading, forbid: Option<Size>) -> Result<Check<'a>> {
        let Reading {
            matrix, mut notes, ..
        } = reading;
        let stated = (reading.forbid.or_else(|| forbidden_by_run(file))).map(|(s, t)| Size(s, t));
        let case = Size(matrix.m(), matrix.n()).forbidding(forbid.or(stated).unwrap_or(Size(3, 3)));
        let case = case.map_err(|error| Error::Input(format!("{}: {error}", file.display())))?;
        let (bounds, ones) = (Bounds::of(case), matrix.ones());
        let violations = check::violations(&matrix, case.s, case.t);
        match (forbid, stated) {
            (None, None) if violations > 0 => {
                notes.push("3×3 is only the default; name another with --forbid".to_owned());
            }
            (Some(named), Some(Size(s, t))) if named != Size(s, t) => {
                notes.push(format!("--forbid overrides the file's own {s}×{t}"));
            }
            _ => {}
        }
        if case.m < case.s || case.n < case.t {
            notes.push("every matrix of this shape is valid, so check the shape".to_owned());
        }
        Ok(Check {
            file,
            case,
            ones,
            valid: violations == 0,
            violations,
            violation: check::first_violation(&matrix, case.s, case.t),
            row_degrees: matrix.row_degrees(),
            column_degrees: matrix.col_degrees(),
            published_lower: bounds.lower.value,
            upper: bounds.upper.value,
            best_upper: bounds.best_upper(),
            standing: (violations == 0).then(|| bounds.standing(ones)),
            notes,
            matrix,
        })
    }

    fn describe(&self) -> String {
        let (Case { m, n, s, t, .. }, ones) = (self.case, self.ones);
        let mut text = format!("{}: {m}×{n}, {ones} ones, ", self.file.display());
        text += &match &self.violation {
            None => format!(
                "valid: no all-ones {s}×{t}\n  {} ≥ {ones}. {}\n",
                self.case,
                Bounds::of(self.case).describe(ones)
            ),
            Some(Violation { rows, columns }) => format!(
                "INVALID: {} of {s}×{t}\n  Rows {} and columns {} are all ones, counting from 0.\n",
                count(self.violations, "violation"),
                spaced(rows),
                spaced(columns)
            ),
        };
        text += &format!(
            "  Row degrees: {}\n  Column degrees: {}\n",
            spaced(&self.row_degrees),
            spaced(&self.column_degrees)
        );
        text.extend(
            self.notes
                .iter()
                .map(|note| format!("  CallMessage: {note}.\n")),
        );
        text
    }
}

/// A run's best matrix is bare rows, so its s and t come from the store beside it.
fn forbidden_by_run(file: &Path) -> Option<(usize, usize)> {
    let run = file
        .parent()
        .filter(|_| file.ends_with(BEST_MATRIX) || file.ends_with(BEST_TRANSPOSED))?;
    let case = Store::read(run).ok()?.settings().ok()?.case;
    Some((case.s, case.t))
}

/// Prints the check of every matrix, and hands each to `then`. One bad file does not stop the rest.
pub(super) fn check_all(
    context: &Context,
    args: &VerifyArgs,
    mut then: impl FnMut(Check) -> Result<()>,
) -> Result<Status> {
    if args.files == [Path::new("-")] && std::io::IsTerminal::is_terminal(&std::io::stdin()) {
        terminal::note("Paste a matrix, and end it with Ctrl-D.");
    }
    let mut worst = Status::Done;
    for file in &args.files {
        let bytes = files::read_bytes(file, proof::MAX_BYTES);
        if let Ok(bytes) = &bytes
            && proof::is_proof(&files::decode(&bytes[..bytes.len().min(4 << 20)]))
        {
            worst = worst.max(check_proof(context, file, &files::decode(bytes))?);
            continue;
        }
        let checks = bytes
            .and_then(|bytes| matrix_file::read(file, &bytes))
            .and_then(|readings| {
                readings
                    .into_iter()
                    .map(|reading| Check::of(file, reading, args.forbid))
                    .collect::<Result<Vec<_>>>()
            });
        for check in checks
            .map_err(|error| worst = worst.max(terminal::report_error(&error)))
            .unwrap_or_default()
        {
            if context.json {
                terminal::print_json(&check)?
            } else {
                terminal::print(&check.describe())?
            };
            worst = worst.max(if check.valid {
                Status::Done
            } else {
                Status::Negative
            });
            then(check)?;
        }
    }
    Ok(worst)
}

pub(super) fn verify(context: &Context, args: VerifyArgs) -> Result<Status> {
    check_all(context, &args, |_| Ok(()))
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
    Ok(Status::Done)
}
