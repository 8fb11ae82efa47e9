//! The four numbers of a Zarankiewicz problem.

use std::fmt;

use serde::{Deserialize, Serialize};

/// m×n matrices with no all-ones submatrix of s rows and t columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
#[non_exhaustive]
pub struct Case {
    /// Rows, from 1 to 64.
    pub m: usize,
    /// Columns, from 1 to 64.
    pub n: usize,
    /// Rows of the forbidden submatrix, from 2 to 6.
    pub s: usize,
    /// Columns of the forbidden submatrix, from 2 to 6.
    pub t: usize,
}

/// A case beyond the limits.
#[derive(Debug, thiserror::Error)]
pub enum CaseError {
    /// The matrix is empty or too large.
    #[error("{0}×{1} is beyond the limit: each side must be from 1 to 64")]
    Size(usize, usize),
    /// The forbidden submatrix is too small or too large.
    #[error("a forbidden {0}×{1} is beyond the limit: each side must be from 2 to 6")]
    Forbidden(usize, usize),
}

impl Case {
    /// The most rows or columns.
    pub const MAX_SIDE: usize = 64;

    /// Checks the limits.
    pub fn new(m: usize, n: usize, s: usize, t: usize) -> Result<Case, CaseError> {
        if m.min(n) < 1 || m.max(n) > Case::MAX_SIDE {
            return Err(CaseError::Size(m, n));
        }
        if s.min(t) < 2 || s.max(t) > 6 {
            return Err(CaseError::Forbidden(s, t));
        }
        Ok(Case { m, n, s, t })
    }

    /// The same problem with rows and columns exchanged.
    pub fn transposed(self) -> Case {
        let Case { m, n, s, t } = self;
        Case {
            m: n,
            n: m,
            s: t,
            t: s,
        }
    }

    /// The orientation that tables list: s ≤ t, and m ≤ n when s = t.
    pub fn canonical(self) -> Case {
        match (self.s, self.m) <= (self.t, self.n) {
            true => self,
            false => self.transposed(),
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Z({},{},{},{})", self.m, self.n, self.s, self.t)
    }
}

#[derive(Deserialize)]
struct Unchecked {
    m: usize,
    n: usize,
    s: usize,
    t: usize,
}

impl TryFrom<Unchecked> for Case {
    type Error = CaseError;

    fn try_from(Unchecked { m, n, s, t }: Unchecked) -> Result<Case, CaseError> {
        Case::new(m, n, s, t)
    }
}
