//! What is known about a case: published figures, closed under elementary rules.

mod bound;
mod closure;
#[cfg(test)]
mod programme;
pub mod proved;
mod published;
pub mod standings;

use evolve_core::Case;
use serde::Serialize;

use super::holdings;
pub use bound::Bound;
use closure::{BoundPair, ClosedTable};
pub use published::Source;

/// When the bundled figures were gathered.
pub const AS_OF: &str = "November 2026";

/// Beyond this side the table is too thin for anything to be called better than published.
pub const CLAIMED_SIDE: usize = 30;

/// The published bounds on one Zarankiewicz number, and beside them the one that we prove.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub case: Case,
    pub lower: Bound,
    pub upper: Bound,
    pub proved: Option<usize>,
    /// Whether the bundled table has a row for this very case, and is full around it.
    pub listed: bool,
}

/// How a valid matrix compares with the bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    Below,
    Equal,
    /// It has the published value, which is known to be exact.
    Tight,
    Above,
    /// The table does not list the case, so there is nothing to beat.
    Unlisted,
    /// It has more ones than an upper bound allows.
    Contradicts,
}

impl Bounds {
    pub fn of(case: Case) -> Bounds {
        let Case { m, n, s, t, .. } = case.canonical();
        let BoundPair {
            lower,
            upper,
            listed,
        } = ClosedTable::of(s, t).get(m, n);
        let mut bounds = Bounds {
            case,
            lower,
            upper,
            proved: proved::upper(case),
            listed: listed && m.max(n) <= CLAIMED_SIDE,
        };
        if case != case.canonical() {
            for bound in [&mut bounds.lower, &mut bounds.upper] {
                bound.carried_from = bound.carried_from.map(|(m, n)| (n, m));
            }
        }
        bounds
    }

    /// The least upper bound, published or ours.
    pub fn best_upper(&self) -> usize {
        self.upper.value.min(self.proved.unwrap_or(usize::MAX))
    }

    /// The greatest lower bound, published or ours.
    pub fn best_lower(&self) -> usize {
        self.lower
            .value
            .max(holdings::bundled(self.case).matrix.ones())
    }

    pub fn proof_command(&self) -> String {
        let Case { m, n, s, t, .. } = self.case;
        format!("evolve prove --case {m}x{n} --forbid {s}x{t} --out proof-{m}x{n}-{s}x{t}.jsonl")
    }

    pub fn standing(&self, ones: usize) -> Standing {
        let (lower, upper) = (self.lower.value, self.best_upper());
        match ones {
            _ if ones > upper => Standing::Contradicts,
            _ if ones < lower => Standing::Below,
            _ if ones > lower && self.listed => Standing::Above,
            _ if ones == upper => Standing::Tight,
            _ if !self.listed => Standing::Unlisted,
            _ => Standing::Equal,
        }
    }

    pub fn describe(&self, ones: usize) -> String {
        let (lower, published) = (self.lower.value, self.upper.value);
        let [quoted_lower, quoted_upper] = [self.lower, self.upper].map(|bound| bound.quoted());
        let upper = match self.best_upper() {
            best if best == published => format!("the upper bound is {published}"),
            best => format!(
                "evolve proves an upper bound of {best}, where the published one is {quoted_upper}"
            ),
        };
        let mut text = match self.standing(ones) {
            Standing::Below if self.listed => format!(
                "It is {} short of the published lower bound, {quoted_lower}; {upper}.",
                lower - ones
            ),
            Standing::Below => format!(
                "It is {} short of {lower}, a floor from our table; {upper}.",
                lower - ones
            ),
            Standing::Tight if ones == published => format!(
                "It meets the upper bound ({}), so it is optimal.",
                self.upper
            ),
            Standing::Equal | Standing::Tight if self.lower.is_derived() => {
                format!("It equals the published lower bound, {quoted_lower}; {upper}.")
            }
            Standing::Equal | Standing::Tight => {
                format!("It equals the published lower bound; {upper}.")
            }
            Standing::Above => format!(
                "It is {} above {quoted_lower}, the best published value in our table as of {AS_OF}; {upper}.",
                ones - lower
            ),
            Standing::Unlisted => format!(
                "Our table is too thin here to say what has been published: it gives a floor of {lower}, and {upper}."
            ),
            Standing::Contradicts => {
                let source = if ones > published {
                    self.upper.to_string()
                } else {
                    "evolve's own proof".to_owned()
                };
                return format!(
                    "It exceeds the upper bound of {} ({source}). One of the two is wrong: check both before you publish.",
                    self.best_upper()
                );
            }
        };
        if ones > lower && ones <= self.best_lower() {
            text += &match self.best_lower() {
                held if held == ones => {
                    " It only equals a matrix that evolve already holds.".to_owned()
                }
                held => format!(" evolve already holds a matrix with {held} ones."),
            };
        }
        if Some(ones) == self.proved && lower < published {
            text += &format!(
                " That settles the case: {} = {ones}. For the proof: {}",
                self.case,
                self.proof_command()
            );
        }
        text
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
                assert!(narrower.1 <= upper - m.min(s - 1));
            }
        }
    }

    /// A closure that gave too much would pass the test above.
    #[test]
    fn a_carried_bound_is_what_a_rule_gives_from_a_neighbour() {
        for (s, t) in holdings::forbidden_shapes() {
            for (m, n) in (s..=30).flat_map(|m| (t..=30).map(move |n| (m, n))) {
                let Bounds { lower, upper, .. } = Bounds::of(Case::new(m, n, s, t).unwrap());
                let [left, right, above, below] = [(m, n - 1), (m, n + 1), (m - 1, n), (m + 1, n)]
                    .map(|(m, n)| bounds(m, n, s, t));
                let lowers = [
                    left.0 + s - 1,
                    above.0 + t - 1,
                    right.0 - right.0 / (n + 1),
                    below.0 - below.0 / (m + 1),
                ];
                let uppers = [
                    left.1 * n / (n - 1),
                    above.1 * m / (m - 1),
                    right.1 - (s - 1),
                    below.1 - (t - 1),
                ];
                assert!(lower.carried_from.is_none() || lowers.contains(&lower.value));
                assert!(upper.carried_from.is_none() || uppers.contains(&upper.value));
            }
        }
    }

    #[test]
    fn our_own_bounds_agree_with_every_matrix() {
        for (s, t) in (2..=6).flat_map(|s| (2..=6).map(move |t| (s, t))) {
            for (m, n) in (s..=30).flat_map(|m| (t..=30).map(move |n| (m, n))) {
                let bounds = Bounds::of(Case::new(m, n, s, t).unwrap());
                assert!(
                    Some(bounds.best_lower()) <= bounds.proved
                        && bounds.best_lower() <= bounds.upper.value,
                    "{}",
                    bounds.case
                );
            }
        }
    }

    #[test]
    fn matrices_side_by_side_raise_a_floor() {
        assert!(bounds(31, 62, 2, 3).0 >= 2 * 186 && bounds(62, 31, 3, 2).0 >= 2 * 186);
        assert!(bounds(57, 64, 2, 4).0 >= bounds(57, 30, 2, 2).0 + bounds(57, 34, 2, 3).0);
    }

    #[test]
    fn known_values_stand() {
        assert_eq!(bounds(11, 22, 3, 3), (121, 121));
        assert_eq!(bounds(2, 50, 3, 3), (100, 100));
        assert_eq!(bounds(31, 31, 2, 2), (186, 186));
    }

    #[test]
    fn a_derived_figure_is_never_called_published_without_caution() {
        let mut kinds = std::collections::BTreeSet::new();
        for (s, t) in holdings::forbidden_shapes() {
            let sizes = (s..=30).flat_map(|m| (t..=30).map(move |n| Case::new(m, n, s, t)));
            for bounds in sizes.flatten().map(Bounds::of) {
                let Bound {
                    value,
                    source,
                    carried_from,
                } = bounds.lower;
                if carried_from.is_some() || source.key.starts_with("classical") {
                    kinds.insert(carried_from.is_some());
                    for text in [value - 1, value, value + 1].map(|ones| bounds.describe(ones)) {
                        let calls_it_published =
                            text.contains("published lower") || text.contains("published value");
                        assert!(
                            !calls_it_published || text.contains(&format!("{value} (derived")),
                            "{text}"
                        );
                    }
                }
            }
        }
        assert_eq!(kinds.len(), 2);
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
