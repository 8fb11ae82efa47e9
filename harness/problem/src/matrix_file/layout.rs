//! Undoing a text's layout, so that each row of a matrix stands on a line of its own.

use super::document::{ParseError, numbers};
use super::line::{Kind, Line};
use super::panels;

pub fn lines(text: &str) -> Result<Vec<Line>, ParseError> {
    let is_latex = text.contains("\\\\") || text.contains("\\begin");
    let mut layout = Layout::default();
    for (number, line) in (1..).zip(panels::joined(text)?) {
        layout.number = number;
        let line = line
            .replace(['\u{feff}', '\u{200b}'], "")
            .replace(['“', '”', '‘', '’'], "\"");
        let start = ["#", "%", "//"]
            .iter()
            .filter_map(|sign| comment_start(&line, sign))
            .min();
        let (code, comment) = line.split_at(start.unwrap_or(line.len()));
        match code.trim().trim_matches('"') {
            "" if !comment.is_empty() && layout.open.is_empty() => {
                layout.push(Kind::Comment, comment)
            }
            _ if is_latex => layout.take_latex(code),
            _ => layout.take(code),
        }
    }
    let cause = if !layout.open.is_empty() {
        "a bracket is never closed; is the file cut short?"
    } else if layout.lists == 1 && layout.rows_in_lists == 1 {
        // Languages disagree on whether such a list goes by rows or by columns.
        "this is one flat list; give each row its own brackets or its own line"
    } else {
        return Ok(layout.lines);
    };
    Err(format!("line {}: {cause}", layout.opened_at))
}

/// A sign inside a row, as in a spreadsheet's `#N/A`, starts no comment.
fn comment_start(line: &str, sign: &str) -> Option<usize> {
    let at = line.find(sign)?;
    let (before, after) = (&line[..at], &line[at + sign.len()..]);
    let mut fields = after
        .split([',', ';', '\t'])
        .map(|field| super::fields::cell(field.trim()).is_some());
    let is_error_cell =
        !after.starts_with(' ') && fields.next() == Some(false) && fields.take(2).eq([true; 2]);
    let opens_line = before.trim().trim_matches('"').is_empty() && !is_error_cell;
    (opens_line
        || (before.ends_with([' ', '\t', '\\']) && (after.is_empty() || after.starts_with(' '))))
    .then_some(at)
}

#[derive(Default)]
struct Layout {
    lines: Vec<Line>,
    number: usize,
    /// For each open bracket, the number of lines there were when it opened.
    open: Vec<usize>,
    opened_at: usize,
    /// How many brackets have opened, and how many rows they held.
    lists: usize,
    rows_in_lists: usize,
    row: String,
}

impl Layout {
    fn push(&mut self, kind: Kind, text: &str) {
        let (number, text) = (self.number, text.to_owned());
        self.lines.push(Line { number, text, kind });
    }

    fn end_row(&mut self) {
        let row = std::mem::take(&mut self.row);
        let row = row.trim_matches(|c: char| c == ',' || c.is_whitespace());
        if !row.is_empty() {
            self.rows_in_lists += usize::from(!self.open.is_empty());
            self.push(Kind::Text, row);
        }
    }

    /// Python, NumPy, JSON, MATLAB, Sage and Mathematica put rows in brackets.
    fn take(&mut self, line: &str) {
        let mut rest = line;
        if self.open.is_empty() {
            if let Some(row) = without_bracketed_label(line) {
                return self.push(Kind::Text, &row);
            }
            // Sage's rule between the blocks of a matrix.
            if line.starts_with("[-") && line.trim_end().chars().all(|c| "[-+]".contains(c)) {
                return;
            }
            let Some(start) = matrix_bracket(line) else {
                return self.push(Kind::Text, line);
            };
            (rest, self.opened_at) = (&line[start..], self.number);
        }
        for (at, c) in rest.char_indices() {
            match c {
                '[' | '(' | '{' => {
                    // What stands before an inner bracket is a name, like `array`.
                    if self.row.contains(|c: char| c.is_ascii_digit()) && !self.row.contains("int")
                    {
                        self.end_row();
                    }
                    self.row.clear();
                    self.open.push(self.lines.len());
                    self.lists += 1;
                }
                ']' | ')' | '}' => {
                    if self.row.contains('=') {
                        self.row.clear(); // An argument, like `dtype=int8`.
                    }
                    self.end_row();
                    if self
                        .open
                        .pop()
                        .is_some_and(|start| self.lines.len() > start + 1)
                    {
                        self.push(Kind::End, "");
                    }
                    if self.open.is_empty()
                        && !rest[at + 1..]
                            .trim_start_matches([',', ' ', '\t'])
                            .starts_with('[')
                    {
                        return;
                    }
                }
                ';' => self.end_row(),
                '|' => self.row.push(' '),
                // A list of strings, each of them a row.
                '"' | '\''
                    if self
                        .row
                        .rsplit(['"', '\''])
                        .next()
                        .is_some_and(is_bit_string) =>
                {
                    self.end_row()
                }
                c => self.row.push(c),
            }
        }
        // In MATLAB a line break ends a row. In a list it only wraps one.
        match self.open.len() == 1 && !self.row.trim_end().ends_with(',') {
            true => self.end_row(),
            false if self.row.ends_with(' ') => {}
            false => self.row.push(' '),
        }
    }

    fn take_latex(&mut self, line: &str) {
        let mut line = without_skips(line);
        for style in ["mathbf", "textbf", "boldsymbol", "bm", "mathtt", "texttt"] {
            for digit in ["0", "1"] {
                line = line.replace(&format!("\\{style}{{{digit}}}"), digit);
            }
        }
        for decoration in [
            "\\hline",
            "\\toprule",
            "\\midrule",
            "\\bottomrule",
            "$",
            "\\[",
            "\\]",
        ] {
            line = line.replace(decoration, "");
        }
        let mut body = line.as_str();
        if let Some((_, environment)) = body.rsplit_once("\\begin") {
            body = environment.trim_start();
            while let Some((_, after)) = body
                .strip_prefix(['{', '['])
                .and_then(|group| group.split_once(['}', ']']))
            {
                body = after.trim_start();
            }
        }
        let end = body.find("\\end");
        for row in body[..end.unwrap_or(body.len())].split("\\\\") {
            self.row = row.to_owned();
            self.end_row();
        }
        if end.is_some() {
            self.push(Kind::End, "");
        }
    }
}

/// A row's end can ask for more space, as in `\\[2pt]`.
fn without_skips(line: &str) -> String {
    let mut parts = line.split("\\\\[");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |line, part| {
        line + "\\\\" + part.split_once(']').map_or(part, |(_, rest)| rest)
    })
}

/// R's `[3,] 0 1 1` as `3: 0 1 1`.
fn without_bracketed_label(line: &str) -> Option<String> {
    let (label, cells) = line.trim_start().strip_prefix('[')?.split_once(']')?;
    let label: usize = label.trim_end_matches(',').parse().ok()?;
    let is_row = cells.trim_start().starts_with(|c: char| c.is_ascii_digit())
        || cells
            .split_whitespace()
            .any(|word| super::fields::cell(word).is_some());
    is_row.then(|| format!("{label}: {cells}"))
}

fn is_bit_string(text: &str) -> bool {
    text.len() > 1 && text.bytes().all(|c| c == b'0' || c == b'1')
}

/// Where a matrix's first bracket is, as opposed to one in a title like `Z(11,22)` or `see [3]`.
fn matrix_bracket(line: &str) -> Option<usize> {
    // Mathematica and C may open a matrix on one line, and give each row its own.
    let lone_brace = line
        .trim_end()
        .strip_suffix('{')
        .map(str::len)
        .filter(|&at| at == 0 || line[..at].trim_end().ends_with('='));
    let start = [line.find('['), line.find("{{"), line.find("(("), lone_brace]
        .into_iter()
        .flatten()
        .min()?;
    let inside = line[start..].trim_start_matches(['[', '(', '{', ' ', '\t', '"', '\'']);
    let first = inside
        .split([',', ' ', '\t', ';', ']', '"', '\''])
        .next()
        .unwrap_or_default();
    let stands_alone = line[..start].trim().is_empty();
    let is_citation = !line.contains("[[")
        && inside.split_once(']').is_some_and(|(list, after)| {
            let cites_later_work = numbers(list).iter().any(|k| (2..100).contains(k));
            match stands_alone {
                true => list == first && after.contains(char::is_alphabetic),
                false => list == first || (cites_later_work && !line.contains(['=', '(', ';'])),
            }
        });
    let is_cell = super::fields::cell(first).is_some() || is_bit_string(first);
    let is_data = inside.trim().is_empty()
        || is_cell
        || inside.starts_with("array(")
        || line[start..].starts_with("[[");
    (is_data && !is_citation).then_some(start)
}
