//! The verdict on one matrix from a file.

use evolve_core::{Case, Matrix};
use serde::Serialize;

use super::bounds::{Bounds, Standing};
use super::check::{self, Violation};
use super::matrix_file::{ParseError, Reading};

#[derive(Serialize)]
pub struct MatrixVerdict {
    #[serde(flatten)]
    pub case: Case,
    pub ones: usize,
    pub valid: bool,
    pub violations: u64,
    /// One of them, with rows and columns counted from 0.
    pub violation: Option<Violation>,
    pub row_degrees: Vec<usize>,
    pub column_degrees: Vec<usize>,
    published_lower: usize,
    upper: usize,
    best_upper: usize,
    standing: Option<Standing>,
    /// What the file says of the matrix that was checked, and what might be a claim and was not.
    pub claims: Vec<String>,
    pub unchecked: Vec<String>,
    pub notes: Vec<String>,
    #[serde(serialize_with = "as_rows")]
    pub matrix: Matrix,
}

fn as_rows<S: serde::Serializer>(matrix: &Matrix, serializer: S) -> Result<S::Ok, S::Error> {
    matrix.row_strings().serialize(serializer)
}

impl MatrixVerdict {
    /// `named` is the forbidden submatrix that the user named, which overrides the file's.
    pub fn of(
        reading: Reading,
        named: Option<(usize, usize)>,
    ) -> Result<MatrixVerdict, ParseError> {
        let Reading {
            matrix,
            mut notes,
            forbid,
            claims,
            unchecked,
        } = reading;
        let (s, t) = named.or(forbid).unwrap_or((3, 3));
        let case = Case::new(matrix.m(), matrix.n(), s, t).map_err(|cause| cause.to_string())?;
        let (bounds, ones, violations) = (
            Bounds::of(case),
            matrix.ones(),
            check::violations(&matrix, s, t),
        );
        match (named, forbid) {
            (None, None) if violations > 0 => {
                notes.push("3×3 is only the default; name another with --forbid".to_owned())
            }
            (Some(named), Some((s, t))) if named != (s, t) => {
                notes.push(format!("--forbid overrides the file's own {s}×{t}"))
            }
            _ => {}
        }
        if s != t && violations > 0 && check::first_violation(&matrix, t, s).is_none() {
            notes.push("it is valid the other way round, as --transpose would read it".to_owned());
        }
        if case.m < s || case.n < t {
            notes.push("every matrix of this shape is valid, so check the shape".to_owned());
        }
        Ok(MatrixVerdict {
            case,
            ones,
            valid: violations == 0,
            violations,
            violation: check::first_violation(&matrix, s, t),
            row_degrees: matrix.row_degrees(),
            column_degrees: matrix.col_degrees(),
            published_lower: bounds.lower.value,
            upper: bounds.upper.value,
            best_upper: bounds.best_upper(),
            standing: (violations == 0).then(|| bounds.standing(ones)),
            claims,
            unchecked,
            notes,
            matrix,
        })
    }
}
