//! How the results of each search that a block calls were spread.

use std::collections::BTreeMap;

use crate::matrix::Matrix;

const MAX_CALLS: usize = 8;
const SIZES_SHOWN: usize = 4;

/// By line and name.
#[derive(Default)]
pub(super) struct Tries(BTreeMap<(u32, &'static str), Spread>);

/// By size, how often each number of ones came out.
#[derive(Default)]
struct Spread(BTreeMap<(usize, usize), BTreeMap<usize, u64>>);

impl Tries {
    pub fn add(&mut self, search: &'static str, line: u32, g: &Matrix) {
        let Spread(sizes) = self.0.entry((line, search)).or_default();
        *sizes
            .entry((g.m, g.n))
            .or_default()
            .entry(g.ones())
            .or_default() += 1;
    }

    /// A line for each call.
    pub fn describe(&self, lines_above: u32) -> String {
        let describe = |(&(line, search), spread): (&(u32, &str), &Spread)| {
            let line = line.saturating_sub(lines_above);
            format!("line {line}, {search}: {}\n", spread.describe())
        };
        let mut text: String = self.0.iter().take(MAX_CALLS).map(describe).collect();
        if self.0.len() > MAX_CALLS {
            text += &format!("and {} more searches\n", self.0.len() - MAX_CALLS);
        }
        text
    }
}

impl Spread {
    fn describe(&self) -> String {
        let total: u64 = self.0.values().flat_map(BTreeMap::values).sum();
        let most = |counts: &BTreeMap<usize, u64>| counts.keys().copied().max().unwrap_or(0);
        match &Vec::from_iter(&self.0)[..] {
            [((m, n), counts)] if total == 1 => format!("{} ones at {m}×{n}", most(counts)),
            [((m, n), counts)] => {
                let mut all = counts
                    .iter()
                    .flat_map(|(&ones, &count)| std::iter::repeat_n(ones, count as usize));
                let (least, median) = (
                    all.clone().next().unwrap_or(0),
                    all.nth(total as usize / 2).unwrap_or(0),
                );
                let top = most(counts);
                format!(
                    "{total} tries at {m}×{n}, {least} to {top} ones, median {median}; {} at the top",
                    counts[&top]
                )
            }
            sizes => {
                // The bound of Kővári, Sós and Turán grows in this way, which lets sizes be compared.
                let (s, t) = crate::context::forbidden();
                let exponent = 1.0 - 1.0 / (s + t) as f64;
                let density = |&(m, n): &(usize, usize), ones: usize| {
                    ones as f64 / ((m * n).max(1) as f64).powf(exponent)
                };
                let mut tops =
                    Vec::from_iter(sizes.iter().map(|&(size, counts)| (size, most(counts))));
                tops.sort_by(|a, b| density(b.0, b.1).total_cmp(&density(a.0, a.1)));
                let densest = tops
                    .iter()
                    .take(SIZES_SHOWN)
                    .map(|((m, n), ones)| format!("{ones} at {m}×{n}"));
                format!(
                    "{total} tries at {} sizes, the densest {}",
                    sizes.len(),
                    Vec::from_iter(densest).join(", ")
                )
            }
        }
    }
}
