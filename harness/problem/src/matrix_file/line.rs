//! A line of text that may be a row.

/// A row, or anything else that stood around the rows.
#[derive(Debug)]
pub struct Line {
    pub number: usize,
    pub text: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Text,
    Comment,
    /// The closing bracket or `\end` of a matrix.
    End,
}
