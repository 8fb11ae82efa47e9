//! The published figures and Roman's bound, carried to every size by the elementary rules.

use std::sync::OnceLock;

use evolve_core::Case;

use super::bound::Bound;
use super::published::{self, Source};
use crate::check::binomial;
use crate::holdings::rules::Line;

/// The bounds of every size for one (s, t), indexed by m and then n.
pub(super) struct ClosedTable(Vec<Vec<BoundPair>>);

#[derive(Clone, Copy)]
pub(super) struct BoundPair {
    pub lower: Bound,
    pub upper: Bound,
    pub listed: bool,
}

type Size = (usize, usize);

impl ClosedTable {
    /// The table for s ≤ t.
    pub fn of(s: usize, t: usize) -> &'static ClosedTable {
        static TABLES: [[OnceLock<ClosedTable>; 7]; 7] =
            [const { [const { OnceLock::new() }; 7] }; 7];
        TABLES[s][t].get_or_init(|| ClosedTable::new(s, t))
    }

    fn new(s: usize, t: usize) -> ClosedTable {
        let figures = published::figures(s, t);
        // Figures beyond our limit still bear on the sizes within it.
        let width = figures.iter().map(|f| f.n).fold(Case::MAX_SIDE, usize::max);
        let row = |m| {
            (0..=width)
                .map(|n| from_first_principles(m, n, s, t))
                .collect()
        };
        let mut table = ClosedTable((0..=Case::MAX_SIDE).map(row).collect());
        for figure in figures {
            let mirrored = (s == t && figure.n <= Case::MAX_SIDE).then_some((figure.n, figure.m));
            for (m, n) in mirrored.into_iter().chain([(figure.m, figure.n)]) {
                let cell = &mut table.0[m][n];
                if let Some(value) = figure.lower.filter(|&value| value >= cell.lower.value) {
                    cell.lower = bound(value, &figure.lower_source);
                }
                // Roman's theorem keeps the credit for a figure that it already gives.
                if let Some(value) = figure.upper.filter(|&value| value < cell.upper.value) {
                    cell.upper = bound(value, &figure.upper_source);
                }
                cell.listed = true;
            }
        }
        table.apply_rules(s, t);
        table.join_smaller(s, t);
        table.apply_rules(s, t);
        table
    }

    /// Matrices without s×t₁ and s×t₂, side by side, have no s×(t₁ + t₂ − 1). Likewise stacked.
    fn join_smaller(&mut self, s: usize, t: usize) {
        let side_by_side = |s: usize, t: usize| {
            let lower = |t: usize| {
                let table = ClosedTable::of(s.min(t), s.max(t));
                move |m, n| if s <= t { table.get(m, n) } else { table.get(n, m) }.lower.value
            };
            let parts =
                Vec::from_iter((2..=t.div_ceil(2)).map(|left| (lower(left), lower(t + 1 - left))));
            move |m: usize, n: usize| {
                let joins = parts
                    .iter()
                    .flat_map(|(left, right)| (1..n).map(move |k| left(m, k) + right(m, n - k)));
                joins.max().unwrap_or(0)
            }
        };
        let (beside, stacked) = (side_by_side(s, t), side_by_side(t, s));
        for m in 1..=Case::MAX_SIDE {
            for n in 1..=Case::MAX_SIDE {
                let joined = beside(m, n).max(stacked(n, m));
                if joined > self.0[m][n].lower.value {
                    self.0[m][n].lower = bound(joined, "side-by-side");
                }
            }
        }
    }

    pub fn get(&self, m: usize, n: usize) -> BoundPair {
        self.0[m][n]
    }

    /// Relates each size to the two that are a line smaller, pass by pass, until nothing changes.
    fn apply_rules(&mut self, s: usize, t: usize) {
        let (height, width) = (self.0.len(), self.0[0].len());
        // For each m, the range of n outside which nothing has changed since the last pass.
        let mut due = vec![1..width; height + 1];
        while due[1..height].iter().any(|sizes| !sizes.is_empty()) {
            for m in 1..height {
                let mut sizes = std::mem::replace(&mut due[m], width..0);
                while let Some(n) = sizes.next().filter(|&n| n < width) {
                    let wider = n > 1 && self.relate((m, n - 1), (m, n), Line::column(m, n, s));
                    let taller = m > 1 && self.relate((m - 1, n), (m, n), Line::row(m, n, t));
                    if wider || taller {
                        sizes.end = sizes.end.max(n + 2);
                        for due in &mut due[m - 1..=m + 1] {
                            *due = due.start.min((n - 1).max(1))..due.end.max(n + 2);
                        }
                    }
                }
            }
        }
    }

    fn relate(&mut self, small: Size, large: Size, line: Line) -> bool {
        self.raise(small, large, |z| line.lower_with(z))
            | self.raise(large, small, |z| line.lower_without(z))
            | self.cap(small, large, |z| line.upper_with(z))
            | self.cap(large, small, |z| line.upper_without(z))
    }

    fn raise(&mut self, from: Size, (m, n): Size, rule: impl Fn(usize) -> usize) -> bool {
        let offer = carry(self.0[from.0][from.1].lower, from, rule);
        let better = offer.value > self.0[m][n].lower.value;
        if better {
            self.0[m][n].lower = offer;
        }
        better
    }

    fn cap(&mut self, from: Size, (m, n): Size, rule: impl Fn(usize) -> usize) -> bool {
        let offer = carry(self.0[from.0][from.1].upper, from, rule);
        let better = offer.value < self.0[m][n].upper.value;
        if better {
            self.0[m][n].upper = offer;
        }
        better
    }
}

fn carry(bound: Bound, from: Size, rule: impl Fn(usize) -> usize) -> Bound {
    Bound {
        value: rule(bound.value),
        source: bound.source,
        carried_from: bound.carried_from.or(Some(from)),
    }
}

fn bound(value: usize, key: &str) -> Bound {
    Bound {
        value,
        source: Source::named(key),
        carried_from: None,
    }
}

fn from_first_principles(m: usize, n: usize, s: usize, t: usize) -> BoundPair {
    let full = bound(m * n, "trivial");
    let (lower, upper) = match m < s || n < t {
        true => (full, full),
        false => {
            let least = roman(m, n, s, t).min(roman(n, m, t, s));
            (bound(0, "trivial"), bound(least, "roman75"))
        }
    };
    BoundPair {
        lower,
        upper,
        listed: false,
    }
}

/// The least, over k ≥ s − 1, of ⌊(t−1)·C(m,s)/C(k,s−1) + (k+1)(s−1)·n/s⌋.
pub(super) fn roman(m: usize, n: usize, s: usize, t: usize) -> usize {
    let capacity = (t as u64 - 1) * binomial(m, s);
    let at = |k: usize| {
        let per_column = binomial(k, s - 1);
        let numerator = capacity * s as u64 + ((k + 1) * (s - 1) * n) as u64 * per_column;
        (numerator / (per_column * s as u64)) as usize
    };
    // The second term grows with k, and once it alone reaches the least, no later k helps.
    let (mut least, mut k) = (m * n, s - 1);
    while (k + 1) * (s - 1) * n / s < least {
        least = least.min(at(k));
        k += 1;
    }
    least
}

#[test]
fn romans_bound_has_its_known_values() {
    let both_ways = |m, n| roman(m, n, 3, 3).min(roman(n, m, 3, 3));
    assert_eq!(
        [both_ways(11, 22), both_ways(11, 21), both_ways(40, 40)],
        [121, 117, 614]
    );
}
