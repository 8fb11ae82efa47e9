//! What each search that a block calls has cost, and how its results were spread.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::context;
use crate::matrix::Matrix;

const MAX_CALLS: usize = 8;
const SIZES_SHOWN: usize = 4;

/// The line of a call in the block, and the name of what it calls.
type Site = (u32, &'static str);

#[derive(Default)]
pub(super) struct Tries(BTreeMap<Site, Calls>);

#[derive(Default)]
struct Calls {
    count: u64,
    steps: u64,
    spread: Spread,
}

/// By size, how often each number of ones came out.
#[derive(Default)]
struct Spread(BTreeMap<(usize, usize), BTreeMap<usize, u64>>);

impl Tries {
    pub fn add(&mut self, site: Site, g: &Matrix) {
        let Spread(sizes) = &mut self.0.entry(site).or_default().spread;
        let counts = sizes.entry((g.m, g.n)).or_default();
        *counts.entry(g.ones()).or_default() += 1;
    }

    pub fn spend(&mut self, site: Site, steps: u64) {
        let calls = self.0.entry(site).or_default();
        calls.count += 1;
        calls.steps += steps;
    }

    /// A line for each of the calls that took the most steps.
    pub fn describe(&self, lines_above: u32) -> String {
        let percent = |calls: &Calls| 100 * calls.steps / context::steps().max(1);
        let mut shown = Vec::from_iter(&self.0);
        shown.retain(|(_, calls)| percent(calls) > 0 || !calls.spread.0.is_empty());
        shown.sort_by_key(|(_, calls)| Reverse(calls.steps));
        let others = shown.split_off(MAX_CALLS.min(shown.len()));
        shown.sort_by_key(|(site, _)| *site);
        let mut text = String::new();
        for (&(line, search), calls) in shown {
            let results = match calls.spread.0.is_empty() {
                true => format!("{} calls", calls.count),
                false => calls.spread.describe(),
            };
            let (line, percent) = (line.saturating_sub(lines_above), percent(calls));
            text += &format!("line {line}, {search}: {results}; {percent}% of the steps\n");
        }
        if !others.is_empty() {
            text += &format!("and {} more searches\n", others.len());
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
                let (s, t) = context::forbidden();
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
