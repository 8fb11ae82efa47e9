//! What every format yields: matrices with their places, and what is said of them.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use evolve_core::{Case, Matrix};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum InputFormat {
    /// Rows of 0 and 1, however they are laid out
    Rows,
    /// Lists of points: each is a column, with ones in those rows
    Blocks,
    /// The row and the column of each one
    Edges,
    /// The edges of a bipartite graph, whose two sides share one numbering
    Graph,
    /// The adjacency matrix of a bipartite graph
    Adjacency,
    /// graph6 or sparse6
    #[value(alias = "sparse6")]
    Graph6,
    /// Matrix Market
    #[value(alias = "mtx")]
    Market,
    Kyoto,
    Json,
    /// Two numbers a line, which could be blocks, edges or a graph.
    #[value(skip)]
    Pairs,
}

impl fmt::Display for InputFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// What the user has said about a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    pub format: Option<InputFormat>,
    pub transpose: bool,
    pub forbid: Option<(usize, usize)>,
}

#[derive(Default)]
pub struct Document {
    /// In the file's order.
    pub entries: Vec<FileEntry>,
    pub statements: Vec<Statement>,
    /// Text that might hold a claim, and is outside the grammar.
    pub unread: Vec<(Place, String)>,
}

/// A matrix, or a place where one is damaged.
pub struct FileEntry {
    pub lines: RangeInclusive<usize>,
    pub found: Result<Found, ParseError>,
}

pub struct Found {
    pub matrix: Matrix,
    /// Choices that the format made, which the user should hear of.
    pub notes: Vec<String>,
    /// For a format that does not say which side is the rows: what was taken to be a column.
    pub column_is: Option<&'static str>,
    /// Why it must be refused unless a claim gives its size.
    pub doubt: Option<ParseError>,
}

pub struct Statement {
    pub place: Place,
    pub claim: Claim,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Line(usize),
    /// A field of an object on this line, which speaks of these entries.
    Field(usize, String, Range<usize>),
    FileName,
}

/// Anything that is said of a matrix, or of the number that it bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Claim {
    pub size: Option<(usize, usize)>,
    pub forbid: Option<(usize, usize)>,
    /// Whether `size` and `forbid` may have changed places, as in Kyoto's `z(s,t,m,n)`.
    pub may_be_swapped: bool,
    pub at_least: Option<usize>,
    pub at_most: Option<usize>,
    /// The matrix's own number of ones.
    pub ones: Option<usize>,
    /// Whether other words surround it, so that it may be about another matrix.
    pub in_sentence: bool,
}

impl Claim {
    pub fn is_within_limits(&self) -> bool {
        let ((m, n), (s, t)) = (self.size.unwrap_or((1, 1)), self.forbid.unwrap_or((2, 2)));
        Case::new(m, n, s, t).is_ok()
    }
}

impl Document {
    pub fn add(&mut self, lines: RangeInclusive<usize>, found: Result<Found, ParseError>) {
        self.entries.push(FileEntry { lines, found });
    }

    pub fn state(&mut self, place: Place, claims: impl IntoIterator<Item = Claim>) {
        self.statements
            .extend(claims.into_iter().map(|claim| Statement {
                place: place.clone(),
                claim,
            }));
    }

    pub fn leave_unread(&mut self, place: Place, text: &str) {
        self.unread.push((place, format!("{:.100}", text.trim())));
    }

    /// The first entry that does not end above a line.
    pub fn entry_from(&self, line: usize) -> usize {
        (self.entries).partition_point(|entry| *entry.lines.end() < line)
    }

    /// Whether a line lies within a matrix.
    pub fn is_data(&self, line: usize) -> bool {
        (self.entries.get(self.entry_from(line))).is_some_and(|entry| entry.lines.contains(&line))
    }
}

impl From<Matrix> for Found {
    fn from(matrix: Matrix) -> Found {
        Found {
            matrix,
            notes: Vec::new(),
            column_is: None,
            doubt: None,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Place::Line(number) => write!(f, "line {number}"),
            Place::Field(number, key, _) => write!(f, "`{key:.40}` of the object on line {number}"),
            Place::FileName => write!(f, "the file's name"),
        }
    }
}

/// What is wrong with a file.
pub type ParseError = String;

pub fn check_size(m: usize, n: usize) -> Result<(), ParseError> {
    Case::new(m, n, 2, 2)
        .map(drop)
        .map_err(|error| error.to_string())
}

/// A matrix from a test for each cell.
pub fn tabulate(
    m: usize,
    n: usize,
    one: impl Fn(usize, usize) -> bool,
) -> Result<Matrix, ParseError> {
    check_size(m, n)?;
    let row = |i| (0..n).map(|j| u64::from(one(i, j)) << j).sum();
    Ok(Matrix::from_masks(n, (0..m).map(row).collect()).expect("the size was checked"))
}

/// The whole numbers in a text, in order.
pub fn numbers(text: &str) -> Vec<usize> {
    let digits = text
        .split(|c: char| !c.is_ascii_digit())
        .filter(|run| !run.is_empty());
    digits
        .map(|run| run.parse().unwrap_or(usize::MAX))
        .collect()
}

/// A matrix whose columns have ones in these rows, counted from `base`.
pub fn from_supports(
    columns: &[Vec<usize>],
    height: Option<usize>,
    base: usize,
) -> Result<Matrix, ParseError> {
    let last = columns.iter().flatten().max().copied().unwrap_or(0);
    let m = height.unwrap_or(last.saturating_add(1).saturating_sub(base));
    check_size(m, columns.len())?;
    for (j, rows) in (1..).zip(columns) {
        let misplaced = |&(at, row): &(usize, &usize)| {
            !(base..m + base).contains(row) || rows[..at].contains(row)
        };
        if let Some((_, row)) = rows.iter().enumerate().find(misplaced) {
            return Err(format!(
                "list {j} names {row} twice, or beyond the {m} rows"
            ));
        }
    }
    tabulate(m, columns.len(), |i, j| columns[j].contains(&(i + base)))
}

/// Whether a line is a comment in any of the formats.
pub fn is_comment(line: &str) -> bool {
    ["#", "%", "//"]
        .iter()
        .any(|sign| line.trim_start().trim_start_matches('"').starts_with(sign))
}
