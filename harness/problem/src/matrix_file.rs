//! Matrix files as people have them.
//!
//! A format only finds matrices. `claim` finds what the text says of them, and `judge` alone ties
//! each claim to its matrix. What is ambiguous or broken is refused, with its line.

mod claim;
mod document;
mod fields;
mod graphs;
mod json;
mod judge;
pub mod kyoto;
mod layout;
mod line;
mod lists;
mod market;
mod npy;
mod panels;
mod proof_name;
mod rows;
mod write;

use std::path::Path;

use document::{Document, Place};
pub use document::{InputFormat, ParseError, ReadOptions};
use evolve_support::files;
pub use judge::Reading;
pub use proof_name::check_proof_name;
pub use write::{Format, write};

/// The largest matrix file, in bytes.
pub const MAX_BYTES: usize = 16 << 20;

/// Each matrix of a file, or what is wrong with it, and each claim that fails. There is at least one.
pub fn read(bytes: &[u8], name: &Path, options: ReadOptions) -> Vec<Result<Reading, ParseError>> {
    let mut document = match find_matrices(bytes, options.format) {
        Ok(document) => document,
        Err(cause) => return vec![Err(cause)],
    };
    let (claims, has_more) = claim::in_file_name(name);
    document.state(Place::FileName, claims);
    if has_more {
        let name = name.file_name().unwrap_or_default();
        document.leave_unread(Place::FileName, &name.to_string_lossy());
    }
    judge::judge(document, options)
}

/// Every matrix of a file, unless anything is wrong with it.
pub fn parse(bytes: &[u8]) -> Result<Vec<Reading>, ParseError> {
    read(bytes, Path::new(""), ReadOptions::default())
        .into_iter()
        .collect()
}

fn find_matrices(bytes: &[u8], format: Option<InputFormat>) -> Result<Document, ParseError> {
    if bytes.starts_with(npy::MAGIC) {
        let mut document = Document::default();
        document.add(1..=1, npy::parse(bytes).map(Into::into));
        return Ok(document);
    }
    if [
        &b"PK\x03\x04"[..],
        b"MATLAB ",
        b"\xd0\xcf\x11\xe0",
        b"\x1f\x8b",
    ]
    .iter()
    .any(|magic| bytes.starts_with(magic))
    {
        return Err(
            "this is a spreadsheet, an archive or a MATLAB file; save the matrix as CSV or .npy"
                .into(),
        );
    }
    let text = &files::decode(bytes);
    let format = format.unwrap_or_else(|| recognise(text));
    let mut document = match format {
        InputFormat::Json => json::parse(text),
        InputFormat::Kyoto => kyoto::parse(text),
        InputFormat::Market => market::parse(text),
        InputFormat::Graph6 => graphs::parse(text),
        InputFormat::Blocks | InputFormat::Edges | InputFormat::Graph | InputFormat::Pairs => {
            lists::parse(text, format)
        }
        InputFormat::Rows | InputFormat::Adjacency => {
            graphs::of_adjacency(rows::parse(&layout::lines(text)?), format)
        }
    };
    if format != InputFormat::Json {
        claim::read_lines(text, &mut document);
    }
    if document.entries.is_empty() {
        let seen = (1..)
            .zip(text.lines())
            .find(|(_, line)| !line.trim().is_empty());
        let seen = seen.map_or("the file is empty".to_owned(), |(number, line)| {
            format!("line {number} reads `{:.60}`", line.trim())
        });
        return Err(format!(
            "found no matrix when reading it as {format}: {seen}. --format names another way to read it"
        ));
    }
    Ok(document)
}

fn recognise(text: &str) -> InputFormat {
    type Test = fn(&str) -> bool;
    let tests: [(Test, _); 4] = [
        (json::holds_objects, InputFormat::Json),
        (market::is_present, InputFormat::Market),
        (kyoto::is_present, InputFormat::Kyoto),
        (graphs::is_present, InputFormat::Graph6),
    ];
    let marked = tests.into_iter().find(|(is_present, _)| is_present(text));
    marked
        .map(|(_, format)| format)
        .or_else(|| lists::recognise(text))
        .unwrap_or(InputFormat::Rows)
}

#[cfg(test)]
mod claim_tests;
#[cfg(test)]
mod tests;
