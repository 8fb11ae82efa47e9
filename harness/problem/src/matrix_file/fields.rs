//! What one line of text is, taken alone.

use super::document::{ParseError, numbers};
use super::line::{Kind, Line};

/// The value of one field, however a spreadsheet or a program spelt it.
pub fn cell(field: &str) -> Option<bool> {
    match field {
        "0" | "false" | "False" | "FALSE" => Some(false),
        "1" | "true" | "True" | "TRUE" => Some(true),
        _ if !field.contains(['.', ',', 'e', 'E']) => None,
        _ => match field.replace(',', ".").parse::<f64>() {
            Ok(0.0) => Some(false),
            Ok(1.0) => Some(true),
            _ => None,
        },
    }
}

/// A line split at its separator, without the empty fields at its ends.
pub struct Fields<'a> {
    pub line: &'a Line,
    /// How many empty fields came first.
    pub indent: usize,
    pub values: Vec<&'a str>,
}

impl<'a> Fields<'a> {
    pub fn of(line: &'a Line) -> Fields<'a> {
        let text = line.text.trim_matches(' ');
        let inner = text.trim().trim_end_matches([';', ',']);
        let separator = ['\t', ';', '&', '|', ',']
            .into_iter()
            .find(|&separator| inner.contains(separator));
        let unquoted = |field: &'a str| {
            field
                .trim()
                .trim_start_matches("=\"")
                .trim_matches(['"', '\''])
                .trim()
        };
        let mut values: Vec<&str> = match separator {
            Some(separator) => text.split(separator).map(unquoted).collect(),
            None => inner.split_whitespace().map(unquoted).collect(),
        };
        let indent = values.iter().take_while(|value| value.is_empty()).count();
        values.drain(..indent);
        while values.pop_if(|value| value.is_empty()).is_some() {}
        Fields {
            line,
            indent,
            values,
        }
    }

    /// Whether it numbers columns: 0, 1, 2… or 1, 2, 3…, perhaps after a corner's label.
    pub fn is_header(&self) -> bool {
        let numbered = |values: &[&str]| {
            let counts_from = |start| {
                values
                    .iter()
                    .map(|v| v.parse().ok())
                    .eq((start..start + values.len()).map(Some))
            };
            values.len() > 2 && (counts_from(0) || counts_from(1))
        };
        numbered(&self.values) || self.values.get(1..).is_some_and(numbered)
    }

    /// The numbers on a line of sizes, like `11 22`, `11x22` or `11 22 3 3 121`.
    pub fn size(&self) -> Option<Vec<usize>> {
        let is_bare = self
            .line
            .text
            .chars()
            .all(|c| c.is_ascii_digit() || " \t,;x×X\"#".contains(c));
        let sizes = numbers(&self.line.text);
        let plausible = (2..=5).contains(&sizes.len())
            && sizes.iter().all(|size| (2..=4096).contains(size))
            && !self.values[0].starts_with('0');
        (is_bare && plausible && !self.is_header()).then_some(sizes)
    }

    pub fn cause(&self) -> ParseError {
        let number = self.line.number;
        let stray = match self.values[..] {
            [word] => word
                .chars()
                .enumerate()
                .find(|(_, c)| !"01".contains(*c))
                .map(|(at, c)| (at, c.to_string())),
            _ => {
                // The first field may be a label, so it is blamed last.
                let mut order = (1..self.values.len()).chain(0..self.values.len().min(1));
                let at = order.find(|&at| cell(self.values[at]).is_none());
                at.map(|at| (at, self.values[at].to_owned()))
            }
        };
        match stray {
            Some((_, value)) if value.starts_with("...") => {
                format!(
                    "line {number}: `...` shows that the printout leaves cells out; save the array with numpy.save"
                )
            }
            Some((at, value)) if value.is_empty() => {
                format!("line {number}: cell {} is empty", at + 1)
            }
            Some((at, value)) => format!(
                "line {number}: cell {} is `{value:.30}`, not 0 or 1",
                at + 1
            ),
            None => format!("line {number}: this is not a row of 0 and 1"),
        }
    }

    /// Whether it may be a damaged row of a matrix of this width, and so must not be skipped.
    pub fn resembles_row(&self, width: Option<usize>) -> bool {
        let text = &self.line.text;
        let (good, all) = match self.values[..] {
            [word] => (word.matches(['0', '1']).count(), word.chars().count()),
            _ => (
                self.values
                    .iter()
                    .filter(|value| cell(value).is_some())
                    .count(),
                self.values.len(),
            ),
        };
        let mostly_cells = (all > 2 && 2 * good > all) || (Some(all) == width && 3 * good >= all);
        // With a stray space or separator, like `0110 1001`.
        let only_bits = text.matches(['0', '1']).count() > 4
            && !text.contains(|c: char| c.is_alphanumeric() && c > '1');
        // With something stuck to it, like `A = "0110100`.
        let is_row =
            |word: &str| word.len() > 3 && Some(word.len()) == width && !word.contains(|c| c > '1');
        let holds_row = text.split(|c: char| !c.is_ascii_digit()).any(is_row);
        let lists_supports =
            text.contains('=') && numbers(text).iter().any(|k| (2..=64).contains(k));
        let is_known = lists_supports || self.is_header() || self.size().is_some();
        self.line.kind == Kind::Text && (holds_row || ((mostly_cells || only_bits) && !is_known))
    }
}
