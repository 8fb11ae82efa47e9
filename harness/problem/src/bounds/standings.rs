//! Counting how our matrices stand against the bounds. Every command's counts come from here.

use serde::Serialize;

use super::{Bounds, Standing};

/// A case whose matrix rests on an import is counted in `cases` and `on_import` alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Standings {
    pub cases: usize,
    /// At or above the published lower bound.
    pub at_published: usize,
    pub above_published: usize,
    pub at_upper: usize,
    pub on_import: usize,
}

impl Standings {
    /// Takes each case's bounds, the ones of its best matrix, and whether that rests on an import.
    pub fn of<'a>(cases: impl IntoIterator<Item = (&'a Bounds, usize, bool)>) -> Standings {
        let mut all = Standings::default();
        for (bounds, ones, imported) in cases {
            all.cases += 1;
            if imported {
                all.on_import += 1;
                continue;
            }
            all.at_published += usize::from(ones >= bounds.lower.value);
            all.above_published += usize::from(bounds.standing(ones) == Standing::Above);
            all.at_upper += usize::from(ones >= bounds.best_upper());
        }
        all
    }
}

/// One line for a progress display.
impl std::fmt::Display for Standings {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (at, above) = (self.at_published, self.above_published);
        write!(f, "{at}/{} reach published · {above} above", self.cases)?;
        match self.on_import {
            0 => Ok(()),
            count => write!(f, " · {count} on an import, not counted"),
        }
    }
}
