//! Matrix files as people have them. What is ambiguous or broken is refused, with its line.

mod claim;
mod fields;
mod json;
pub mod kyoto;
mod layout;
mod line;
mod npy;
mod panels;
mod reading;
mod rows;
mod supports;
mod write;

use std::path::Path;

use crate::support::error::{Error, Result, refuse};
use crate::support::files;
use reading::ParseError;
pub use reading::Reading;
pub use write::{Format, write};

/// The largest matrix file, in bytes.
const MAX_BYTES: usize = 16 << 20;

/// Every matrix in a file, or in standard input for `-`. There is at least one.
pub fn read(path: &Path, bytes: &[u8]) -> Result<Vec<Reading>> {
    if bytes.len() > MAX_BYTES {
        refuse!("{} is beyond the limit of 16 MiB", path.display());
    }
    parse(bytes).map_err(|cause| Error::Input(format!("{}: {cause}", path.display())))
}

pub fn parse(bytes: &[u8]) -> Result<Vec<Reading>, ParseError> {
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

#[cfg(test)]
mod tests;
