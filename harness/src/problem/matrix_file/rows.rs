//! Telling a matrix's rows from the titles, headers and labels around them.
//!
//! A line is skipped only when it does not look like a row. One that does, and is not, is an error.

use super::claim::{Claim, forbidden_graph};
use super::fields::{Fields, cell};
use super::line::{Kind, Line};
use super::reading::{ParseError, Reading, check_size, tabulate};

/// A line that is a row, perhaps after a label.
struct Row<'a> {
    fields: Fields<'a>,
    label: Option<&'a str>,
    cells: Vec<bool>,
}

enum Part<'a> {
    Row(Row<'a>),
    Blank(usize),
    Other(Fields<'a>),
}

pub fn parse(lines: &[Line]) -> Result<Vec<Reading>, ParseError> {
    let mut readings = Vec::new();
    // What stands before the matrix being read, its rows, and what has followed its last row.
    let (mut preamble, mut rows, mut gap) = (Vec::new(), Vec::<Row>::new(), Vec::<Part>::new());
    let mut breaks = Vec::new();
    for part in lines.iter().map(classify) {
        let Part::Row(row) = part else {
            gap.push(part);
            continue;
        };
        if rows.is_empty() || separates(&gap, &rows, &row)? {
            readings.extend(assemble(&preamble, &rows, &breaks, &gap)?);
            (preamble, rows, breaks) = (std::mem::take(&mut gap), Vec::new(), Vec::new());
        } else if let Some(first) = gap.drain(..).next() {
            breaks.push((rows.len(), first.number()));
        }
        rows.push(row);
    }
    if rows.is_empty() {
        gap.iter().try_for_each(|part| part.check_is_no_row(None))?;
    }
    readings.extend(assemble(&preamble, &rows, &breaks, &gap)?);
    Ok(readings)
}

fn classify(line: &Line) -> Part<'_> {
    let fields = Fields::of(line);
    if line.kind != Kind::Text {
        return Part::Other(fields);
    }
    let as_cells = |values: &[&str]| -> Option<Vec<bool>> {
        match values {
            [word] if cell(word).is_none() => word
                .chars()
                .map(|c| c.to_digit(2).map(|d| d == 1))
                .collect(),
            _ => values.iter().map(|value| cell(value)).collect(),
        }
    };
    let Some((&first, rest)) = fields.values.split_first() else {
        return Part::Blank(line.number);
    };
    let labelled = || {
        let cells = as_cells(rest)?;
        // `ones 110` is a caption and `10 11` a size, but `3: 0110` is a row.
        let plausible =
            rest.len() > 1 || (cells.len() > 3 && first.contains(|c: char| c.is_ascii_digit()));
        plausible.then_some((Some(first), cells))
    };
    match as_cells(&fields.values)
        .map(|cells| (None, cells))
        .or_else(labelled)
    {
        Some((label, cells)) if !fields.is_header() => Part::Row(Row {
            fields,
            label,
            cells,
        }),
        _ => Part::Other(fields),
    }
}

/// Whether what stands between two rows starts another matrix.
fn separates(gap: &[Part], rows: &[Row], next: &Row) -> Result<bool, ParseError> {
    let has_blank = gap.iter().any(|part| matches!(part, Part::Blank(_)));
    let others = || gap.iter().filter_map(Part::other);
    let announces = |fields: &Fields| {
        fields.line.kind == Kind::End
            || Claim::in_line(&fields.line.text).is_some()
            || fields.size().is_some()
    };
    if others().any(announces) {
        return Ok(true);
    }
    match others().find(|fields| fields.line.kind == Kind::Text) {
        Some(_) if has_blank && rows.len() > 1 => Ok(true),
        Some(fields) => Err(fields.cause()),
        None => {
            let titled = has_blank && others().next().is_some();
            let resized = !gap.is_empty()
                && rows[0].fields.values.len().max(rows[0].cells.len())
                    != next.fields.values.len().max(next.cells.len());
            Ok(rows.len() > 1 && (titled || resized))
        }
    }
}

/// Makes a matrix of consecutive rows. `breaks` are the blank lines and comments among them.
fn assemble(
    preamble: &[Part],
    rows: &[Row],
    breaks: &[(usize, usize)],
    trailer: &[Part],
) -> Result<Option<Reading>, ParseError> {
    let Some(first) = rows.first() else {
        return Ok(None);
    };
    let heading: Vec<&Fields> = preamble.iter().rev().filter_map(Part::other).collect();
    let header = (heading.iter().copied()).find(|fields| fields.line.kind == Kind::Text);
    let cells = without_index(rows, header)?;
    let (m, n, line) = (cells.len(), cells[0].len(), first.fields.line.number);
    if let Some(odd) =
        (0..m).find(|&i| cells[i].len() != n || rows[i].fields.indent != first.fields.indent)
    {
        let (number, width) = (rows[odd].fields.line.number, cells[odd].len());
        return Err(match width == n {
            true => format!(
                "line {number}: its cells are not in the same columns as those of line {line}"
            ),
            false => format!(
                "line {number}: this row has {width} cells, but the one on line {line} has {n}"
            ),
        });
    }
    for part in preamble.iter().chain(trailer) {
        part.check_is_no_row(Some(n))?;
    }
    let span = |fields: &Fields| fields.indent + fields.values.len();
    if let Some(header) = header.filter(|header| header.line.text.contains([',', ';', '\t']))
        && n > 4
        && first.fields.values.len() > 1
        && span(header) == span(&first.fields) + 1
    {
        return Err(format!(
            "line {}: the header has one column more than the rows",
            header.line.number
        ));
    }
    check_size(m, n).map_err(|cause| format!("line {line}: {cause}"))?;
    let mut reading = Reading::from(tabulate(m, n, |i, j| cells[i][j])?);

    let has_stated_size = hold_to_titles(&mut reading, &heading)?;
    if let Some(&(height, number)) = breaks.first().filter(|_| !has_stated_size) {
        let is_regular = breaks
            .iter()
            .map(|(at, _)| *at)
            .chain([m])
            .eq((1..=breaks.len() + 1).map(|k| k * height));
        if is_regular && height > 1 {
            return Err(format!(
                "line {number}: this could be one matrix of {m} rows or {} of {height}. Remove the line, or put a title after it",
                breaks.len() + 1
            ));
        }
        if !is_regular {
            reading
                .notes
                .push(format!("read as one matrix across line {number}"));
        }
    }
    Ok(Some(reading))
}

/// Checks a matrix against the titles above it, nearest first, and takes its s and t from them.
/// Says whether they state its size.
fn hold_to_titles(reading: &mut Reading, titles: &[&Fields]) -> Result<bool, ParseError> {
    let (m, n) = (reading.matrix.m(), reading.matrix.n());
    let size = (titles.iter()).find_map(|fields| Some((fields.line.number, fields.size()?)));
    if let Some((number, sizes)) = &size
        && !(sizes.contains(&m) && sizes.contains(&n))
    {
        return Err(format!(
            "line {number} gives another size than the {m}×{n} of the rows below it"
        ));
    }
    let mut lines = titles.iter().map(|fields| fields.line);
    reading.forbid = lines.clone().find_map(|line| forbidden_graph(&line.text));
    let claimed = lines.find_map(|line| Some((line.number, Claim::in_line(&line.text)?)));
    let Some((number, claim)) = claimed else {
        return Ok(size.is_some());
    };
    reading.forbid = Some(match claim.parameters {
        [rows, columns, s, t] if (rows, columns) == (m, n) => (s, t),
        [s, t, rows, columns] if (rows, columns) == (m, n) => (s, t),
        [rows, columns, s, t] if (rows, columns) == (n, m) => {
            let note = format!("the rows are the transpose of the size on line {number}");
            reading.notes.push(note);
            (t, s)
        }
        [rows, columns, ..] => {
            return Err(format!(
                "line {number} speaks of {rows}×{columns}, but the rows below it are {m}×{n}"
            ));
        }
    });
    claim.check(number, &reading.matrix).map(|()| true)
}

/// Each row's cells, less the column of labels or row numbers if there is one.
fn without_index(rows: &[Row], header: Option<&Fields>) -> Result<Vec<Vec<bool>>, ParseError> {
    let firsts = || rows.iter().map(|row| row.fields.values[0]);
    let number = |text: &str| {
        text.trim_end_matches([':', ')'])
            .replace(',', ".")
            .parse::<f64>()
            .ok()
    };
    let counts_from = |start: usize| {
        firsts()
            .map(number)
            .eq((start..start + rows.len()).map(|k| Some(k as f64)))
    };
    let is_numbered =
        (counts_from(0) || counts_from(1)) && rows.iter().all(|row| row.fields.values.len() > 1);
    // In one or two rows, the numbers 0 and 1 could be cells. Then only a header can tell.
    let header_says_so = header.is_some_and(|header| {
        header.is_header() && header.values.len() + 1 == rows[0].fields.values.len()
    });
    let has_labels = rows.iter().any(|row| row.label.is_some());
    let is_named = rows.len() > 1
        && rows
            .iter()
            .all(|row| row.label.is_some_and(|label| number(label).is_none()));
    if is_named || (is_numbered && (has_labels || header_says_so)) {
        let cells = |row: &Row| row.cells[usize::from(row.label.is_none())..].to_vec();
        return Ok(rows.iter().map(cells).collect());
    }
    match rows.iter().find(|row| row.label.is_some()) {
        Some(row) => Err(row.fields.cause()),
        None => Ok(rows.iter().map(|row| row.cells.clone()).collect()),
    }
}

impl<'a> Part<'a> {
    fn other(&self) -> Option<&Fields<'a>> {
        match self {
            Part::Other(fields) => Some(fields),
            _ => None,
        }
    }

    fn number(&self) -> usize {
        match self {
            Part::Row(Row { fields, .. }) | Part::Other(fields) => fields.line.number,
            Part::Blank(number) => *number,
        }
    }

    fn check_is_no_row(&self, width: Option<usize>) -> Result<(), ParseError> {
        match self {
            Part::Other(fields) if fields.resembles_row(width) => Err(fields.cause()),
            _ => Ok(()),
        }
    }
}
