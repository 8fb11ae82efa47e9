//! The names of the inequalities, like `r5(12)`: the fifth, for rows of degree 12.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Rows,
    Columns,
}

/// A rule, as stated for rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    RowCount,
    OnesCount,
    Roman,
    DaviesGillHorsley {
        v: usize,
        k: usize,
    },
    /// About the rows of this degree.
    Degree(usize, DegreeRule),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DegreeRule {
    Ones,
    OwnColumns,
    Guy,
    OtherColumns,
    Partners,
    SharedColumns,
    Rectangles,
    SharedSets,
    SharedColumnsOnes,
    Furedi { b: usize },
    PairsSharing { shared: usize },
    PartnersOnes,
    PartnersSets,
    PartnersOtherSets,
    PartnersMixedSets { inside: usize },
    Zeros,
    AllColumns,
    OtherRowsSets,
    WholeRows { v: usize, k: usize },
}

impl DegreeRule {
    /// Those without an argument, with their numbers in the manual.
    pub const PLAIN: [(DegreeRule, &str); 15] = [
        (DegreeRule::Ones, "4"),
        (DegreeRule::OwnColumns, "5"),
        (DegreeRule::Guy, "6"),
        (DegreeRule::OtherColumns, "7"),
        (DegreeRule::Partners, "8a"),
        (DegreeRule::SharedColumns, "8b"),
        (DegreeRule::Rectangles, "8c"),
        (DegreeRule::SharedSets, "9"),
        (DegreeRule::SharedColumnsOnes, "10"),
        (DegreeRule::PartnersOnes, "12b"),
        (DegreeRule::PartnersSets, "13"),
        (DegreeRule::PartnersOtherSets, "14"),
        (DegreeRule::Zeros, "16a"),
        (DegreeRule::AllColumns, "16b"),
        (DegreeRule::OtherRowsSets, "17"),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Name {
    pub side: Side,
    pub rule: Rule,
}

impl Name {
    /// The same inequality, as the transposed case names it.
    pub fn transposed(self) -> Name {
        let side = if self.side == Side::Rows {
            Side::Columns
        } else {
            Side::Rows
        };
        Name { side, ..self }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if self.side == Side::Rows { "r" } else { "c" })?;
        match self.rule {
            Rule::RowCount => write!(f, "1a"),
            Rule::OnesCount => write!(f, "1b"),
            Rule::Roman => write!(f, "2"),
            Rule::DaviesGillHorsley { v, k } => write!(f, "3({v},{k})"),
            Rule::Degree(a, DegreeRule::Furedi { b }) => write!(f, "11({a},{b})"),
            Rule::Degree(a, DegreeRule::PairsSharing { shared }) => write!(f, "12a({a},{shared})"),
            Rule::Degree(a, DegreeRule::PartnersMixedSets { inside }) => {
                write!(f, "15({a},{inside})")
            }
            Rule::Degree(a, DegreeRule::WholeRows { v, k }) => write!(f, "18({a},{v},{k})"),
            Rule::Degree(a, rule) => {
                let plain = DegreeRule::PLAIN.iter().find(|(plain, _)| *plain == rule);
                write!(f, "{}({a})", plain.map_or("", |(_, number)| number))
            }
        }
    }
}

impl FromStr for Name {
    type Err = String;

    fn from_str(text: &str) -> Result<Name, String> {
        let parse = || {
            let (side, rest) = text.split_at_checked(1)?;
            let (number, arguments) = rest
                .trim_end_matches(')')
                .split_once('(')
                .unwrap_or((rest, ""));
            let arguments: Vec<usize> = arguments
                .split_terminator(',')
                .map(|x| x.parse::<u8>().ok().map(usize::from))
                .collect::<Option<_>>()?;
            let rule = match (number, &arguments[..]) {
                ("1a", []) => Rule::RowCount,
                ("1b", []) => Rule::OnesCount,
                ("2", []) => Rule::Roman,
                ("3", &[v, k]) => Rule::DaviesGillHorsley { v, k },
                ("11", &[a, b]) => Rule::Degree(a, DegreeRule::Furedi { b }),
                ("12a", &[a, shared]) => Rule::Degree(a, DegreeRule::PairsSharing { shared }),
                ("15", &[a, inside]) => Rule::Degree(a, DegreeRule::PartnersMixedSets { inside }),
                ("18", &[a, v, k]) => Rule::Degree(a, DegreeRule::WholeRows { v, k }),
                (_, &[a]) => Rule::Degree(
                    a,
                    DegreeRule::PLAIN.iter().find(|plain| plain.1 == number)?.0,
                ),
                _ => return None,
            };
            Some(Name {
                side: if side == "r" {
                    Side::Rows
                } else {
                    Side::Columns
                },
                rule,
            })
        };
        // Each name has one spelling.
        (parse().filter(|name| name.to_string() == text))
            .ok_or_else(|| format!("`{text:.40}` names no inequality"))
    }
}

impl From<Name> for String {
    fn from(name: Name) -> String {
        name.to_string()
    }
}

impl TryFrom<String> for Name {
    type Error = String;

    fn try_from(text: String) -> Result<Name, String> {
        text.parse()
    }
}
