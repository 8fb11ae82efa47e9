//! One bound, and where it comes from.

use std::fmt;

use super::published::Source;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub value: usize,
    pub source: &'static Source,
    /// The size that the source speaks of, when elementary rules carried its figure here.
    pub carried_from: Option<(usize, usize)>,
}

/// Where the figure comes from.
impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}, {}", self.source.key, self.source.status)?;
        match self.carried_from {
            Some((m, n)) => write!(f, ", carried from {m}×{n} by elementary rules"),
            None => Ok(()),
        }
    }
}
