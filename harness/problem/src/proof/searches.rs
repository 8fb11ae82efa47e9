//! The plans of searches that have been run: which lists, built which way, and which were empty.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::LazyLock;

use evolve_core::Case;
use evolve_core::search::Goal;
use evolve_support::text::spaced;

use super::table::Table;

const HEADING: &str = "m,n,s,t,lists,empty";

#[derive(Clone, Default)]
pub struct Searches {
    /// By canonical goal, the orientation in which a row is added.
    ways: BTreeMap<Goal, Goal>,
    /// The canonical goals that have no matrix.
    empty: BTreeSet<Goal>,
}

impl Searches {
    /// Those behind the bundled bounds.
    pub fn bundled() -> &'static Searches {
        static BUNDLED: LazyLock<Searches> = LazyLock::new(|| {
            let rows = include_str!("../../data/searches.csv").lines().skip(1);
            Searches::parse(rows).expect("the bundled searches are well formed")
        });
        &BUNDLED
    }

    /// Reads rows as `Display` writes them.
    pub fn parse<'a>(rows: impl Iterator<Item = &'a str>) -> Option<Searches> {
        let mut searches = Searches::default();
        for row in rows.filter(|&row| row != HEADING) {
            let [m, n, s, t, lists, empty] = Vec::from_iter(row.split(',')).try_into().ok()?;
            let [m, n, s, t] = [m, n, s, t].map(|number| number.parse().ok());
            let case = Case::new(m?, n?, s?, t?).ok()?;
            for ones in lists.split_whitespace() {
                let is_empty = empty.split(' ').any(|it| it == ones);
                searches.add(Goal::new(case, ones.parse().ok()?).ok()?, is_empty);
            }
        }
        Some(searches)
    }

    /// The first way to build a list is kept. Either will do, since its parents are here too.
    pub fn add(&mut self, way: Goal, is_empty: bool) {
        let goal = way.canonical();
        self.ways.entry(goal).or_insert(way);
        if is_empty {
            self.empty.insert(goal);
        }
    }

    pub fn merge(&mut self, other: &Searches) {
        for &way in other.ways.values() {
            self.add(way, other.is_empty(way));
        }
    }

    /// The least bound that a search gave the case.
    pub fn upper(&self, case: Case) -> Option<usize> {
        self.empty_lists(case).next()?.ones.checked_sub(1)
    }

    /// The least that the table's bounds bear out, with every list that it needs. A search that had
    /// stronger bounds may lack a list.
    pub fn proof(&self, case: Case, table: &Table) -> Option<(usize, BTreeSet<Goal>)> {
        let proof = |empty: Goal| Some((empty.ones.checked_sub(1)?, self.lists_for(empty, table)?));
        self.empty_lists(case).find_map(proof)
    }

    /// The ways to build a list and all that it needs.
    pub fn lists_for(&self, goal: Goal, table: &Table) -> Option<BTreeSet<Goal>> {
        let (mut lists, mut pending) = (BTreeSet::new(), vec![goal]);
        while let Some(goal) = pending.pop() {
            let &way = self.ways.get(&goal.canonical())?;
            if lists.insert(way) {
                pending.extend(table.parents(way));
            }
        }
        Some(lists)
    }

    /// By rising number of ones.
    fn empty_lists(&self, case: Case) -> impl Iterator<Item = Goal> {
        let first = Goal::new(case.canonical(), 0).into_iter();
        let from_first = first.flat_map(|first| self.empty.range(first..).copied());
        from_first.take_while(move |goal| goal.case == case.canonical())
    }

    fn is_empty(&self, way: Goal) -> bool {
        self.empty.contains(&way.canonical())
    }
}

/// CSV: a case, the ones of its lists that are built by adding a row, and of those that are empty.
impl fmt::Display for Searches {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut ways = Vec::from_iter(self.ways.values().copied());
        ways.sort_by_key(|way| (way.case.s, way.case.t, *way));
        writeln!(f, "{HEADING}")?;
        for ways in ways.chunk_by(|a, b| a.case == b.case) {
            let Case { m, n, s, t, .. } = ways[0].case;
            let ones = |all: bool| {
                let ways = ways.iter().filter(|&&way| all || self.is_empty(way));
                spaced(&Vec::from_iter(ways.map(|way| way.ones)))
            };
            let (lists, empty) = (ones(true), ones(false));
            writeln!(f, "{m},{n},{s},{t},{lists},{empty}")?;
        }
        Ok(())
    }
}
