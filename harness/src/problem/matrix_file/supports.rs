//! Matrices given as lists of the rows in which each column has a one.

use evolve_runner::Matrix;

use super::reading::{ParseError, Reading, check_size, numbers, tabulate};

/// Lines of `j: rows`, each listing the rows in which column j has a one. `None` for other text.
pub fn parse(text: &str) -> Result<Option<Reading>, ParseError> {
    let (mut columns, mut labels) = (Vec::new(), Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        if let Some((label, list)) = line.split_once(':')
            && let Ok(label) = label.trim().parse::<usize>()
        {
            columns.push(numbers(list));
            labels.push((number, label, list));
        }
    }
    // Numbered rows of 0 and 1 have colons too.
    let is_binary = |list: &str| {
        list.chars()
            .all(|c| !c.is_ascii_digit() || c == '0' || c == '1')
    };
    if 2 * labels.iter().filter(|(.., list)| !is_binary(list)).count() <= labels.len()
        || labels.len() < 2
    {
        return Ok(None);
    }
    let first = labels[0].1.min(1);
    for (expected, (number, label, list)) in (first..).zip(&labels) {
        if *label != expected {
            return Err(format!(
                "line {number}: expected column {expected}, not {label}"
            ));
        }
        if let Some(stray) = list
            .chars()
            .find(|&c| !c.is_ascii_digit() && !c.is_whitespace() && !",{}[]".contains(c))
        {
            return Err(format!(
                "line {number}: `{stray}` is not part of a row number"
            ));
        }
    }
    let base = if columns.iter().flatten().any(|&row| row == 0) {
        0
    } else {
        first
    };
    let matrix = from_supports(&columns, None, base)?;
    let note = format!("read each line as a column that lists its rows, counted from {base}");
    Ok(Some(Reading {
        notes: vec![note],
        ..matrix.into()
    }))
}

/// A matrix whose columns have ones in these rows, counted from `base`.
pub fn from_supports(
    columns: &[Vec<usize>],
    height: Option<usize>,
    base: usize,
) -> Result<Matrix, ParseError> {
    let last = columns.iter().flatten().max().copied().unwrap_or(0);
    let m = height.unwrap_or(last.saturating_add(1) - base);
    check_size(m, columns.len())?;
    for (j, rows) in (1..).zip(columns) {
        let misplaced = |&(at, row): &(usize, &usize)| {
            !(base..m + base).contains(row) || rows[..at].contains(row)
        };
        if let Some((_, row)) = rows.iter().enumerate().find(misplaced) {
            return Err(format!(
                "list {j} names row {row} twice, or beyond the {m} rows"
            ));
        }
    }
    tabulate(m, columns.len(), |i, j| columns[j].contains(&(i + base)))
}
