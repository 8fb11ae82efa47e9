//! The names of the inequalities, like `r5(12)`: the fifth, for rows of degree 12.

use std::fmt;

use serde::{Deserialize, Serialize};

/// An inequality's number in the manual.
pub type Rule = &'static str;

/// All the numbers, by how many arguments they take.
const RULES: [&str; 4] = [
    "1a 1b 2",
    "4 5 6 7 8a 8b 8c 9 10 12b 13 14 16a 16b 17",
    "3 11 12a 15",
    "18",
];

/// Each inequality is stated for rows, and holds for columns as the rows of the transposed case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Side {
    Rows,
    Columns,
}

/// An inequality's side, number and arguments.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Name(pub Side, pub Rule, pub Vec<usize>);

impl From<Name> for String {
    fn from(name: Name) -> String {
        name.to_string()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Name(side, rule, arguments) = self;
        let side = if *side == Side::Rows { 'r' } else { 'c' };
        match Vec::from_iter(arguments.iter().map(usize::to_string)).join(",") {
            none if none.is_empty() => write!(f, "{side}{rule}"),
            arguments => write!(f, "{side}{rule}({arguments})"),
        }
    }
}

impl TryFrom<String> for Name {
    type Error = String;

    fn try_from(text: String) -> Result<Name, String> {
        let mut parts = text.trim_start_matches(['r', 'c']).split(['(', ',', ')']);
        let number = parts.next();
        let arguments = Vec::from_iter(parts.flat_map(str::parse::<u8>).map(usize::from));
        let rules = RULES.get(arguments.len());
        let rule = rules.and_then(|rules| rules.split(' ').find(|&rule| Some(rule) == number));
        let side = [Side::Rows, Side::Columns][usize::from(text.starts_with('c'))];
        // That reading is loose, but each name has one spelling.
        let name = rule.map(|rule| Name(side, rule, arguments));
        (name.filter(|name| name.to_string() == text))
            .ok_or_else(|| format!("`{text:.40}` names no inequality"))
    }
}
