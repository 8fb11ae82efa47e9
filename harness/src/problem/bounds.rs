//! What is known about a case: published figures, closed under elementary rules.

mod bound;
mod closure;
mod published;

use std::sync::OnceLock;

use evolve_runner::Case;
use serde::Serialize;

pub(crate) use bound::Bound;
use closure::{Cell, ClosedTable};

/// When the bundled figures were gathered.
pub(crate) const AS_OF: &str = "November 2026";

/// The best known bounds on one Zarankiewicz number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub lower: Bound,
    pub upper: Bound,
    /// Whether the bundled table has a row for this very case.
    pub listed: bool,
}

/// How a valid matrix compares with the bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Standing {
    Below,
    Equal,
    /// It has the published value, which is known to be exact.
    Tight,
    Above,
    /// The table does not list the case, so there is nothing to beat.
    Unlisted,
    /// It has more ones than a published upper bound allows.
    Contradicts,
}

impl Bounds {
    pub fn of(case: Case) -> Bounds {
        static TABLES: [[OnceLock<ClosedTable>; 7]; 7] =
            [const { [const { OnceLock::new() }; 7] }; 7];
        let Case { m, n, s, t, .. } = case.canonical();
        let Cell {
            lower,
            upper,
            listed,
        } = TABLES[s][t]
            .get_or_init(|| ClosedTable::new(s, t))
            .get(m, n);
        let mut bounds = Bounds {
            lower,
            upper,
            listed,
        };
        if case != case.canonical() {
            for bound in [&mut bounds.lower, &mut bounds.upper] {
                bound.carried_from = bound.carried_from.map(|(m, n)| (n, m));
            }
        }
        bounds
    }

    pub fn standing(&self, ones: usize) -> Standing {
        let (lower, upper) = (self.lower.value, self.upper.value);
        match ones {
            _ if ones > upper => Standing::Contradicts,
            _ if ones < lower => Standing::Below,
            _ if ones > lower && self.listed => Standing::Above,
            _ if ones == upper => Standing::Tight,
            _ if !self.listed => Standing::Unlisted,
            _ => Standing::Equal,
        }
    }

    /// The standing of a valid matrix, as a sentence.
    pub fn describe(&self, ones: usize) -> String {
        let (lower, upper) = (self.lower.value, self.upper.value);
        let kind = if self.listed { "published" } else { "known" };
        match self.standing(ones) {
            Standing::Below => format!(
                "It is {} short of the {kind} lower bound, {lower}; the upper bound is {upper}.",
                lower - ones
            ),
            Standing::Equal => {
                format!("It equals the published lower bound; the upper bound is {upper}.")
            }
            Standing::Tight => format!(
                "It meets the upper bound ({}), so it is optimal.",
                self.upper
            ),
            Standing::Above => format!(
                "It is {} above {lower}, the best published value in our table as of {AS_OF}; the upper bound is {upper}.",
                ones - lower
            ),
            Standing::Unlisted => format!(
                "Our table does not list this case: elementary rules give {lower}, and the upper bound is {upper}."
            ),
            Standing::Contradicts => format!(
                "It exceeds the upper bound of {upper} ({}). One of the two is wrong: check both before you publish.",
                self.upper
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bounds(m: usize, n: usize, s: usize, t: usize) -> (usize, usize) {
        let bounds = Bounds::of(Case::new(m, n, s, t).unwrap());
        (bounds.lower.value, bounds.upper.value)
    }

    #[test]
    fn every_case_is_consistent_symmetric_and_closed() {
        for (s, t) in (2..=6).flat_map(|s| (2..=6).map(move |t| (s, t))) {
            for (m, n) in (1..=64).flat_map(|m| (2..=64).map(move |n| (m, n))) {
                let ((lower, upper), narrower) = (bounds(m, n, s, t), bounds(m, n - 1, s, t));
                assert!(lower <= upper, "Z({m},{n},{s},{t}): {lower} > {upper}");
                assert_eq!((lower, upper), bounds(n, m, t, s));
                assert!(narrower.0 >= lower - lower / n);
                assert!(lower >= narrower.0 + m.min(s - 1));
                assert!(upper <= n * narrower.1 / (n - 1));
            }
        }
    }

    #[test]
    fn known_values_stand() {
        assert_eq!(bounds(11, 22, 3, 3), (121, 121));
        assert_eq!(bounds(2, 50, 3, 3), (100, 100));
        assert_eq!(bounds(31, 31, 2, 2), (186, 186));
    }

    #[test]
    fn only_a_listed_case_can_be_beaten() {
        let standing = |side, extra| {
            let bounds = Bounds::of(Case::new(side, side, 3, 3).unwrap());
            bounds.standing(bounds.lower.value + extra)
        };
        assert_eq!(standing(28, 1), Standing::Above);
        assert_eq!(standing(40, 1), Standing::Unlisted);
        assert_eq!(standing(16, 1), Standing::Contradicts);
    }
}
