//! Matrix files as people have them. What is ambiguous or broken is refused, with its line.

mod claim;
mod fields;
mod json;
pub mod kyoto;
mod layout;
mod npy;
mod panels;
mod rows;
mod supports;
mod write;

use std::path::Path;

use evolve_runner::{Case, Matrix};

use crate::error::{Error, Result};
use crate::files;
pub use write::{Format, write};

/// The largest matrix file, in bytes.
const MAX_BYTES: usize = 16 << 20;

/// One matrix from a file.
#[derive(Debug)]
pub struct Reading {
    pub matrix: Matrix,
    /// The forbidden submatrix, if the file names one.
    pub forbid: Option<(usize, usize)>,
    /// Choices that the reader made, which the user should hear of.
    pub notes: Vec<String>,
}

impl From<Matrix> for Reading {
    fn from(matrix: Matrix) -> Reading {
        Reading {
            matrix,
            forbid: None,
            notes: Vec::new(),
        }
    }
}

/// What is wrong with a file.
type Complaint = String;

/// Every matrix in a file, or in standard input for `-`. There is at least one.
pub fn read(path: &Path) -> Result<Vec<Reading>> {
    parse(&files::read_bytes(path, MAX_BYTES)?)
        .map_err(|complaint| Error::Input(format!("{}: {complaint}", path.display())))
}

pub fn parse(bytes: &[u8]) -> Result<Vec<Reading>, Complaint> {
    if bytes.starts_with(npy::MAGIC) {
        return Ok(vec![npy::parse(bytes)?.into()]);
    }
    if bytes.starts_with(b"PK\x03\x04")
        || bytes.starts_with(b"MATLAB ")
        || bytes.starts_with(b"\xd0\xcf\x11\xe0")
    {
        return Err(
            "this is a spreadsheet, an archive or a MATLAB file; save the matrix as CSV or .npy"
                .into(),
        );
    }
    let text = files::decode(bytes);
    let readings = if json::holds_objects(&text) {
        json::parse(&text)?
    } else if let Some(readings) = kyoto::parse(&text)? {
        readings
    } else if let Some(reading) = supports::parse(&text)? {
        vec![reading]
    } else {
        rows::parse(&layout::lines(&text)?)?
    };
    match readings.is_empty() {
        true => Err("found no matrix: expected rows of 0 and 1".into()),
        false => Ok(readings),
    }
}

fn check_size(m: usize, n: usize) -> Result<(), Complaint> {
    Case::new(m, n, 2, 2)
        .map(drop)
        .map_err(|error| error.to_string())
}

/// A matrix from a test for each cell.
fn tabulate(m: usize, n: usize, one: impl Fn(usize, usize) -> bool) -> Result<Matrix, Complaint> {
    check_size(m, n)?;
    let row = |i| (0..n).map(|j| u64::from(one(i, j)) << j).sum();
    Ok(Matrix::from_masks(n, (0..m).map(row).collect()).expect("the size was checked"))
}

/// The whole numbers in a text, in order.
fn numbers(text: &str) -> Vec<usize> {
    let digits = text
        .split(|c: char| !c.is_ascii_digit())
        .filter(|run| !run.is_empty());
    digits
        .map(|run| run.parse().unwrap_or(usize::MAX))
        .collect()
}

#[cfg(test)]
mod tests;
