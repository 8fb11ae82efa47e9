//! One bound, and where it comes from.

use std::fmt;

use super::published::Source;

#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub value: usize,
    pub source: &'static Source,
    /// The size that the source speaks of, when elementary rules carried its figure here.
    pub carried_from: Option<(usize, usize)>,
}

impl Bound {
    /// Whether we worked the figure out, from a classical object or by the elementary rules. It
    /// counts as known, but may be nowhere in print.
    pub fn is_derived(&self) -> bool {
        self.carried_from.is_some()
            || self.source.status == "derived here"
            || self.source.key == "side-by-side"
    }

    /// Whether a peer-reviewed source has this very figure, or the formula that gives it.
    pub fn is_peer_reviewed(&self) -> bool {
        self.source.is_peer_reviewed() && !self.is_derived()
    }

    /// The value, with a word of caution if it is derived. Use it wherever it is called published.
    pub fn quoted(&self) -> String {
        let caution = if self.is_derived() {
            " (derived by us, not quoted)"
        } else {
            ""
        };
        format!("{}{caution}", self.value)
    }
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
