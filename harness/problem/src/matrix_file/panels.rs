//! Joining a wide matrix that MATLAB, Octave, R or pandas has printed a few columns at a time.
//!
//! Read apart, the panels of an invalid matrix could each be valid.

use std::ops::RangeInclusive;

use super::document::{ParseError, numbers};
use super::fields::cell;

/// The first panel of a matrix, which the later ones are joined to.
struct Panel {
    heading: usize,
    last_column: usize,
    rows: Vec<usize>,
}

/// The text's lines. Those of later panels are moved to the ends of the first's, and left empty.
pub fn joined(text: &str) -> Result<Vec<String>, ParseError> {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let mut first: Option<Panel> = None;
    for heading in 0..lines.len() {
        let Some(columns) = columns_named(&lines[heading]) else {
            continue;
        };
        match &mut first {
            Some(first) if Some(*columns.start()) == first.last_column.checked_add(1) => {
                join(&mut lines, first, heading)?;
                first.last_column = *columns.end();
            }
            _ if *columns.start() > 1 && is_matlabs(&lines[heading]) => {
                let number = heading + 1;
                return Err(format!(
                    "line {number}: the columns before these are missing"
                ));
            }
            _ if *columns.start() <= 1 && columns.clone().nth(2).is_some() => {
                first = Some(Panel {
                    heading,
                    last_column: *columns.end(),
                    rows: rows_below(&lines, heading),
                });
            }
            _ => {}
        }
    }
    match lines.iter().position(|line| is_continued(line)) {
        Some(at) => Err(format!(
            "line {}: the `\\` shows that this printout is wrapped; save the table as CSV",
            at + 1
        )),
        None => Ok(lines),
    }
}

/// pandas ends a heading so when more columns follow.
fn is_continued(line: &str) -> bool {
    line.trim_end().ends_with("  \\") && !line.contains(['=', '[', '&'])
}

fn join(lines: &mut [String], first: &Panel, heading: usize) -> Result<(), ParseError> {
    let rows = rows_below(lines, heading);
    let mismatch = format!(
        "line {}: these columns continue those of line {}, but their rows do not",
        heading + 1,
        first.heading + 1
    );
    if rows.len() != first.rows.len() {
        return Err(mismatch);
    }
    // R and pandas repeat each row's label.
    let has_labels = !is_matlabs(&lines[heading]);
    for (&to, from) in first.rows.iter().zip(rows) {
        let row = std::mem::take(&mut lines[from]);
        let mut fields = row.split_whitespace();
        if has_labels && fields.next() != lines[to].split_whitespace().next() {
            return Err(mismatch);
        }
        lines[to].extend(fields.flat_map(|field| [" ", field]));
    }
    lines[first.heading].clear();
    lines[heading].clear();
    Ok(())
}

/// `Columns 1 through 13`, `Columns 21 and 22:` or `Column 22`.
fn is_matlabs(line: &str) -> bool {
    let words: Vec<&str> = line
        .trim_end_matches([':', ' '])
        .split_whitespace()
        .collect();
    let is_number = |word: &str| word.parse::<usize>().is_ok();
    match words[..] {
        ["Column", only] => is_number(only),
        ["Columns", first, "through" | "and", last] => is_number(first) && is_number(last),
        _ => false,
    }
}

/// The columns that a heading names, as MATLAB does or one by one: `13 14`, `[,13] [,14]`, `V13 V14`.
fn columns_named(line: &str) -> Option<RangeInclusive<usize>> {
    let numbers = numbers(line);
    let columns = *numbers.first()?..=*numbers.last()?;
    let words = line.trim_end_matches(['\\', ' ']).split_whitespace();
    let one_by_one = line.starts_with(' ')
        && words.count() == numbers.len()
        && numbers.iter().copied().eq(columns.clone());
    (one_by_one || is_matlabs(line)).then_some(columns)
}

/// The first unbroken run of rows after a heading.
fn rows_below(lines: &[String], heading: usize) -> Vec<usize> {
    let last_word = |&at: &usize| lines[at].split_whitespace().next_back();
    (heading + 1..lines.len())
        .skip_while(|at| last_word(at).is_none())
        .take_while(|at| last_word(at).and_then(cell).is_some())
        .collect()
}
