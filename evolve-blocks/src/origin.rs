//! Where a matrix came from. Searches pass it on, so that a block's result can be explained.

use std::fmt;

use crate::combinatorics::bits;

#[derive(Clone, Copy)]
pub(crate) struct Origin {
    /// The ones that the input which it descends from had already given at M×N, or 0 if there is
    /// none. A matrix with more than this is the block's own find.
    pub inherited: usize,
    pub source: Option<Source>,
    /// The hash that it had when it was last known to be valid.
    pub valid_hash: u64,
}

/// The matrix as it left a search under a symmetry, or else as it was before it was first resized.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub rows: [u64; 64],
    pub symmetry: Option<OrbitSizes>,
}

/// A symmetry, summed up.
#[derive(Clone, Copy)]
pub(crate) struct OrbitSizes {
    /// The longest orbit of cells, which is usually the group's order.
    pub cells: usize,
    /// The orbits of rows and of columns, longest first. A set bit ends each.
    pub lines: [u64; 2],
}

impl Origin {
    pub const NONE: Origin = Origin {
        inherited: 0,
        source: None,
        valid_hash: 0,
    };
}

/// Like `orbits of up to 21 cells, on rows 21+7×2+1 and columns 21×2`.
impl fmt::Display for OrbitSizes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [rows, cols] = self.lines.map(|ends| {
            let mut start = 0;
            let lengths = bits(ends).map(|end| end + 1 - std::mem::replace(&mut start, end + 1));
            let term = |run: &[usize]| match run.len() {
                1 => run[0].to_string(),
                count => format!("{}×{count}", run[0]),
            };
            Vec::from_iter(Vec::from_iter(lengths).chunk_by(|a, b| a == b).map(term)).join("+")
        });
        write!(
            f,
            "orbits of up to {} cells, on rows {rows} and columns {cols}",
            self.cells
        )
    }
}
