//! The elementary rules: what a bound on one size says of a size with one line more or fewer.

use evolve_core::Case;

/// The row or column by which a larger size differs from a smaller one.
#[derive(Clone, Copy)]
pub struct Line {
    /// How many lines of its kind the larger size has.
    among: usize,
    /// A new row can always hold t − 1 ones, since no violation can use it. Likewise a column.
    pub free_ones: usize,
}

impl Line {
    /// A row of an m×n matrix, in which t columns are forbidden.
    pub fn row(m: usize, n: usize, t: usize) -> Line {
        Line {
            among: m,
            free_ones: n.min(t - 1),
        }
    }

    pub fn column(m: usize, n: usize, s: usize) -> Line {
        Line::row(n, m, s)
    }

    pub fn lower_with(self, lower: usize) -> usize {
        lower + self.free_ones
    }

    /// The lightest line has at most the mean number of ones.
    pub fn lower_without(self, lower: usize) -> usize {
        lower - lower / self.among
    }

    pub fn upper_with(self, upper: usize) -> usize {
        self.among * upper / (self.among - 1)
    }

    pub fn upper_without(self, upper: usize) -> usize {
        upper - self.free_ones
    }
}

/// The ones that a matrix for `from` is sure to give for `to`, which is at most one line away.
pub fn carried(ones: usize, from: Case, to: Case) -> usize {
    let (m, n) = (from.m.max(to.m), from.n.max(to.n));
    let line = match from.m == to.m {
        true => Line::column(m, n, to.s),
        false => Line::row(m, n, to.t),
    };
    match (to.m + to.n).cmp(&(from.m + from.n)) {
        std::cmp::Ordering::Less => line.lower_without(ones),
        std::cmp::Ordering::Equal => ones,
        std::cmp::Ordering::Greater => line.lower_with(ones),
    }
}
