//! Telling a matrix's rows from the titles, headers and labels around them.
//!
//! A line is skipped only when it does not look like a row. One that does, and is not, is an error.

use evolve_core::Case;

use super::claim;
use super::document::{Document, Found, ParseError, Place, check_size, tabulate};
use super::fields::{Fields, cell};
use super::line::{Kind, Line};

/// A line that is a row, perhaps after a label.
struct RowLine<'a> {
    fields: Fields<'a>,
    label: Option<&'a str>,
    cells: Vec<bool>,
}

enum Part<'a> {
    Row(RowLine<'a>),
    Blank(usize),
    Other(Fields<'a>),
}

pub fn parse(lines: &[Line]) -> Document {
    let mut document = Document::default();
    // The matrix being read, and what has followed its last row.
    let (mut draft, mut gap) = (Draft::default(), Vec::<Part>::new());
    for part in lines.iter().map(classify) {
        let Part::Row(row) = part else {
            gap.push(part);
            continue;
        };
        let starts_another = match draft.rows.is_empty() {
            true => Ok(true),
            false => separates(&gap, &draft.rows, &row),
        };
        match starts_another {
            Ok(true) => draft = draft.finish(std::mem::take(&mut gap), &mut document),
            Ok(false) => draft
                .breaks
                .extend(gap.first().map(|first| (draft.rows.len(), first.number()))),
            Err(cause) => drop(draft.damage.get_or_insert(cause)),
        }
        gap.clear();
        draft.rows.push(row);
    }
    // What follows the last matrix may be a damaged one.
    draft
        .finish(gap, &mut document)
        .finish(Vec::new(), &mut document);
    document
}

#[derive(Default)]
struct Draft<'a> {
    preamble: Vec<Part<'a>>,
    rows: Vec<RowLine<'a>>,
    /// The blank lines and comments among the rows: how many rows precede each, and its line.
    breaks: Vec<(usize, usize)>,
    damage: Option<ParseError>,
}

impl<'a> Draft<'a> {
    /// Adds its entry, and begins the next with the part of `gap` that does not trail this one.
    fn finish(mut self, mut gap: Vec<Part<'a>>, document: &mut Document) -> Draft<'a> {
        let end = gap
            .iter()
            .position(|part| part.other().is_none_or(announces))
            .unwrap_or(gap.len());
        let preamble = gap.split_off(if self.rows.is_empty() { 0 } else { end });
        // What stands above the last title is not this matrix's, but may be all that is left of one.
        let title = self
            .preamble
            .iter()
            .rposition(|part| part.other().is_some_and(announces));
        let earlier = self.preamble.drain(
            ..if self.rows.is_empty() {
                self.preamble.len()
            } else {
                title.unwrap_or(0)
            },
        );
        let width = document
            .entries
            .last()
            .and_then(|entry| Some(entry.found.as_ref().ok()?.matrix.n()));
        if let Some((line, cause)) =
            { earlier }.find_map(|part| Some((part.number(), part.check_is_no_row(width).err()?)))
        {
            document.add(line..=line, Err(cause));
        }
        if let Some((first, last)) = self.rows.first().zip(self.rows.last()) {
            let found = self.damage.map_or_else(
                || assemble(&self.preamble, &self.rows, &self.breaks, &gap, document),
                Err,
            );
            document.add(first.fields.line.number..=last.fields.line.number, found);
        }
        Draft {
            preamble,
            ..Draft::default()
        }
    }
}

fn announces(fields: &Fields) -> bool {
    fields.line.kind == Kind::End || claim::is_title(&fields.line.text) || fields.size().is_some()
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
        Some((label, cells)) if !fields.is_header() => Part::Row(RowLine {
            fields,
            label,
            cells,
        }),
        _ => Part::Other(fields),
    }
}

/// Whether what stands between two rows starts another matrix.
fn separates(gap: &[Part], rows: &[RowLine], next: &RowLine) -> Result<bool, ParseError> {
    let has_blank = gap.iter().any(|part| matches!(part, Part::Blank(_)));
    let others = || gap.iter().filter_map(Part::other);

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

/// Makes a matrix of consecutive rows.
fn assemble(
    preamble: &[Part],
    rows: &[RowLine],
    breaks: &[(usize, usize)],
    trailer: &[Part],
    document: &mut Document,
) -> Result<Found, ParseError> {
    let first = &rows[0];
    let heading: Vec<&Fields> = preamble.iter().rev().filter_map(Part::other).collect();
    let header = (heading.iter().copied()).find(|fields| fields.line.kind == Kind::Text);
    let cells = without_index(rows, header)?;
    let (m, n, line) = (cells.len(), cells[0].len(), first.fields.line.number);
    check_shapes(rows, &cells)?;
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
    let mut found = Found::from(tabulate(m, n, |i, j| cells[i][j])?);

    found.notes.extend(empty_columns(rows));

    let sizes = heading
        .iter()
        .find_map(|fields| Some((fields.line, fields.size()?)));
    if let Some((line, sizes)) = sizes {
        let (place, fits) = (
            Place::Line(line.number),
            sizes.contains(&m) && sizes.contains(&n),
        );
        let in_order = claim::from_numbers(&sizes)
            .filter(|claim| [Some((m, n)), Some((n, m))].contains(&claim.size));
        match in_order {
            Some(claim) => document.state(place, [claim]),
            None if fits || line.kind == Kind::Comment => document.leave_unread(place, &line.text),
            None => {
                return Err(format!(
                    "{place} gives another size than the {m}×{n} of the rows below it"
                ));
            }
        }
    }
    if let Some(&(height, number)) = breaks.first() {
        let is_regular = breaks
            .iter()
            .map(|(at, _)| *at)
            .chain([m])
            .eq((1..=breaks.len() + 1).map(|k| k * height));
        if is_regular && height > 1 {
            found.doubt = Some(format!(
                "line {number}: this could be one matrix of {m} rows or {} of {height}. Remove the line, or put a title after it",
                breaks.len() + 1
            ));
        }
        if !is_regular {
            found
                .notes
                .push(format!("read as one matrix across line {number}"));
        }
    }
    Ok(found)
}

/// Blames the first row that differs from most.
fn check_shapes(rows: &[RowLine], cells: &[Vec<bool>]) -> Result<(), ParseError> {
    let shape = |i: usize| (rows[i].fields.indent, cells[i].len());
    let sample = 0..rows.len().min(Case::MAX_SIDE);
    let alike = |&i: &usize| sample.clone().filter(|&k| shape(k) == shape(i)).count();
    let usual = sample.clone().rev().max_by_key(alike).unwrap_or(0);
    let Some(odd) = (0..rows.len()).find(|&i| shape(i) != shape(usual)) else {
        return Ok(());
    };
    let ((indent, width), (usual_indent, n)) = (shape(odd), shape(usual));
    let (number, line) = (rows[odd].fields.line.number, rows[usual].fields.line.number);
    Err(if indent > usual_indent && width < n {
        format!("line {number}: cell {indent} is empty")
    } else if width == n {
        format!("line {number}: its cells are not in the same columns as those of line {line}")
    } else {
        format!("line {number}: this row has {width} cells, but the one on line {line} has {n}")
    })
}

/// A note on the columns of a spreadsheet that are empty in every row, and so were left out.
fn empty_columns(rows: &[RowLine]) -> Option<String> {
    let separators = [',', ';', '\t'];
    let all = |test: &dyn Fn(&str) -> bool| {
        (rows.iter()).all(|row| test(row.fields.line.text.trim_matches([' ', '"'])))
    };
    let is_spreadsheet = all(&|text| text.trim().trim_matches(separators).contains(separators));
    let side = match (
        all(&|text| text.starts_with(separators)),
        all(&|text| text.ends_with(separators)),
    ) {
        _ if !is_spreadsheet => return None,
        (true, true) => "begins and ends",
        (true, false) => "begins",
        (false, true) => "ends",
        (false, false) => return None,
    };
    Some(format!(
        "every row {side} with an empty cell, which was not read as a column"
    ))
}

/// Each row's cells, less the column of labels or row numbers if there is one.
fn without_index(rows: &[RowLine], header: Option<&Fields>) -> Result<Vec<Vec<bool>>, ParseError> {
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
        let cells = |row: &RowLine| row.cells[usize::from(row.label.is_none())..].to_vec();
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
            Part::Row(RowLine { fields, .. }) | Part::Other(fields) => fields.line.number,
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
