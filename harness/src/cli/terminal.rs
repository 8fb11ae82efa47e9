//! Writing to the terminal. Results go to stdout, and everything else to stderr.
//!
//! All text passes through [`clean`], so a model's escape sequences never reach the terminal.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{Arc, LazyLock};

use evolve_runner::Matrix;
use evolve_support::error::{Error, Io, Result};
use evolve_support::tasks::Notifier;
use indicatif::MultiProgress;
use serde::Serialize;

use super::status::Status;

/// The live display, which other lines must step around.
pub static DISPLAY: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

pub fn is_live() -> bool {
    io::stderr().is_terminal() && !DISPLAY.is_hidden()
}

/// Whether a character could move the cursor, start an escape sequence or reorder text.
fn is_unsafe(c: char) -> bool {
    (c.is_control() && c != '\n' && c != '\t')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Writes each unsafe character as a JSON escape, which is also right inside JSON.
pub fn clean(text: &str) -> String {
    let mut cleaned = String::with_capacity(text.len());
    for c in text.replace("\r\n", "\n").chars() {
        match is_unsafe(c) {
            true => cleaned += &format!("\\u{:04x}", u32::from(c)),
            false => cleaned.push(c),
        }
    }
    cleaned
}

pub(super) fn print(text: &str) -> Result<Status> {
    print_bytes(format!("{}\n", clean(text).trim_end_matches('\n')).as_bytes())
}

pub(super) fn print_bytes(bytes: &[u8]) -> Result<Status> {
    printed(io::stdout().write_all(bytes))
}

fn printed(result: io::Result<()>) -> Result<Status> {
    match result.and_then(|()| io::stdout().flush()) {
        // The reader, such as `head`, has all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(Status::Done),
        result => result
            .writing(Path::new("the output"))
            .map(|()| Status::Done),
    }
}

/// It is written as it is made, since thousands of matrices are far larger as text.
pub(super) fn print_json(value: &impl Serialize) -> Result<Status> {
    let mut out = Cleaning(io::BufWriter::new(io::stdout()));
    let written = serde_json::to_writer(&mut out, value).map_err(io::Error::from);
    printed(
        written
            .and_then(|()| writeln!(out))
            .and_then(|()| out.flush()),
    )
}

/// Each write must be of whole characters, as serde's are.
struct Cleaning<W>(W);

impl<W: Write> Write for Cleaning<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = clean(&String::from_utf8_lossy(bytes));
        self.0.write_all(text.as_bytes()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn note(text: &str) {
    let _ = DISPLAY.suspend(|| writeln!(io::stderr(), "{}", clean(text)));
}

pub fn notifier() -> Notifier {
    Arc::new(note)
}

pub(super) fn report_error(error: &Error) -> Status {
    note(&format!("error: {error}"));
    error.into()
}

/// The matrix in block characters, two columns wide a cell where that fits in 100.
pub fn draw(matrix: &Matrix) -> String {
    let (one, zero) = if matrix.n() <= 46 {
        ("██", "· ")
    } else {
        ("█", "·")
    };
    let row = |(row, degree): (&String, usize)| {
        format!(
            "  {} {degree:>2}\n",
            row.replace('1', one).replace('0', zero)
        )
    };
    matrix
        .row_strings()
        .iter()
        .zip(matrix.row_degrees())
        .map(row)
        .collect()
}

/// Columns with two spaces between them. Those whose heading starts with `>` align right.
pub fn columns(headings: &[&str], rows: &[Vec<String>]) -> String {
    let names: Vec<String> = headings
        .iter()
        .map(|name| name.trim_start_matches('>').to_owned())
        .collect();
    let all = || [&names].into_iter().chain(rows);
    let width = |k: usize| all().map(|row| row[k].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..names.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .zip(headings)
            .map(|((cell, &width), heading)| {
                let cell = cell.replace(['\n', '\t'], " ");
                if heading.starts_with('>') {
                    format!("{cell:>width$}")
                } else {
                    format!("{cell:width$}")
                }
            });
        format!("{}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    all().map(line).collect()
}
