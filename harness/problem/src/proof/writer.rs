//! Writing a proof: the bounds asked for, and just the lines that they rest on.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashSet};

use evolve_core::Case;
use evolve_core::counting::{self, Multipliers, Name, Premises, Side, System};
use evolve_core::proof::{BoundLine, Heading, Line, ListLine};
use evolve_core::search::Goal;
use evolve_support::error::{Error, Result};

use super::checker::BUNDLED;
use super::searches::Searches;
use super::solver;
use super::table::{Bundle, Proved, Reason, Table, shape};
use super::work::{Progress, Work};
use crate::bounds::Bounds;

pub struct Writer<'a> {
    pub table: &'a Table,
    pub searches: &'a Searches,
    pub bundle: Bundle,
    pub cases: &'a [Case],
}

/// A bound's line, and what it needs on earlier ones.
struct Step {
    line: BoundLine,
    premises: Vec<Case>,
    lists: BTreeSet<Goal>,
}

impl Writer<'_> {
    pub fn text(&self, work: &Work) -> Result<String> {
        let asked = HashSet::<Case>::from_iter(self.cases.iter().copied());
        let size = |case: Case| case.m + case.n;
        let mut pending = BTreeMap::<usize, BTreeSet<Case>>::new();
        let need = |pending: &mut BTreeMap<_, BTreeSet<_>>, case: Case| {
            pending
                .entry(size(case))
                .or_default()
                .insert(case.canonical());
        };
        self.cases.iter().for_each(|&case| need(&mut pending, case));
        let all = pending.keys().last().copied().unwrap_or(0);
        // By size, with a case's lists before its bound.
        let mut lines = BTreeMap::new();
        while let Some((level, cases)) = pending.pop_last() {
            let cases = Vec::from_iter(cases);
            let steps = work.map(&cases, |&case| {
                work.report(Progress::Writing {
                    done: all - level,
                    all,
                });
                self.step(
                    case,
                    asked.contains(&case) || asked.contains(&case.transposed()),
                )
            })?;
            for (
                case,
                Step {
                    line,
                    mut premises,
                    lists,
                },
            ) in cases.into_iter().zip(steps)
            {
                for goal in lists {
                    let premise = self.premise_of(goal);
                    premises.extend(premise);
                    let rests_on = premise.into_iter().map(shape).collect();
                    let list = ListLine {
                        list: shape(goal.case),
                        ones: goal.ones,
                        rests_on,
                    };
                    lines.insert(
                        (size(goal.case), false, goal.case, goal.ones),
                        Line::List(list),
                    );
                }
                premises
                    .into_iter()
                    .for_each(|case| need(&mut pending, case));
                let is_turned = !asked.contains(&case) && asked.contains(&case.transposed());
                let line = if is_turned { transposed(line) } else { line };
                lines.insert((level, true, case, 0), Line::Bound(line));
            }
        }
        let has_lists = lines.values().any(|line| matches!(line, Line::List(_)));
        let heading = Heading {
            evolve_proof: if has_lists { 2 } else { 1 },
            cases: self.cases.iter().copied().map(shape).collect(),
        };
        let lines = lines.values().map(serde_json::to_string);
        let all = [serde_json::to_string(&heading)].into_iter().chain(lines);
        Ok(all
            .map(|line| line.expect("a proof holds only numbers and names") + "\n")
            .collect())
    }

    fn step(&self, case: Case, is_asked: bool) -> Result<Step> {
        let Proved { upper, reason } = self
            .table
            .get(case)
            .expect("the table has every smaller case");
        let ([m, n, s, t], upper) = (shape(case), *upper);
        let mut step = Step {
            line: BoundLine {
                m,
                n,
                s,
                t,
                upper,
                ..BoundLine::default()
            },
            premises: Vec::new(),
            lists: BTreeSet::new(),
        };
        let is_assumed =
            self.bundle == Bundle::Trusted || (self.bundle == Bundle::Assumed && !is_asked);
        let search = || {
            self.searches
                .proof(case, self.table)
                .filter(|proof| proof.0 == upper)
        };
        match reason {
            Reason::Published(source) => step.line.assumed = Some(source.clone()),
            Reason::Bundled if is_assumed => step.line.assumed = Some(BUNDLED.to_owned()),
            Reason::Counting(multipliers) => self.count(case, multipliers.clone(), &mut step),
            Reason::Bundled | Reason::Search => match search() {
                Some((_, lists)) => (step.line.search, step.lists) = (true, lists),
                None => self.count(case, bundled_certificate(case, upper)?, &mut step),
            },
        }
        Ok(step)
    }

    /// Gives the step its multipliers, and the premises without which they fail.
    fn count(&self, case: Case, mut multipliers: Multipliers, step: &mut Step) {
        let (upper, proved) = (step.line.upper, |case| self.table.upper(case));
        if !multipliers.is_empty() {
            // Stronger premises than the solver had can rule out a degree that it used.
            let premises = Premises::new(&proved);
            let system = System::new(case, upper + 1, &premises);
            multipliers.retain(|(name, _)| {
                system
                    .as_ref()
                    .is_some_and(|it| it.inequality(name).is_some())
            });
        }
        let used_of = |given: &dyn Fn(Case) -> Option<usize>| {
            let premises = Premises::new(given);
            counting::check(case, upper, &multipliers, &premises).ok()?;
            Some(premises.into_used())
        };
        let mut needed = used_of(&proved).unwrap_or_default();
        // Those that may be conditional are dropped first, and then those that cost most to prove.
        let mut doubtful = needed.clone();
        doubtful.sort_by_key(|&it| (proved(it) >= Bounds::of(it).proved, Reverse(it.m + it.n)));
        for premise in doubtful {
            if needed.contains(&premise) {
                let is_kept = |case| case != premise && needed.binary_search(&case).is_ok();
                let fewer = used_of(&|case| proved(case).filter(|_| is_kept(case)));
                needed = fewer.unwrap_or(needed);
            }
        }
        step.line.rests_on = needed.iter().copied().map(shape).collect();
        (step.line.multipliers, step.premises) = (multipliers, needed);
    }

    /// The case of a list's parents, if its bound spares any of them.
    fn premise_of(&self, goal: Goal) -> Option<Case> {
        let unaided = goal.parents(&Premises::new(&|_| None));
        (unaided.len() > self.table.parents(goal).len()).then(|| unaided[0].case.canonical())
    }
}

/// The bundle keeps no multipliers, since the solver finds them again from the bundled bounds.
fn bundled_certificate(case: Case, upper: usize) -> Result<Multipliers> {
    let bundled = |case| Bounds::of(case).proved;
    solver::refute(case, upper + 1, &Premises::new(&bundled)).ok_or_else(|| {
        Error::Environment(format!(
            "the solver found no certificate for the bundled bound {case} ≤ {upper}; try --from-nothing"
        ))
    })
}

fn transposed(mut line: BoundLine) -> BoundLine {
    (line.m, line.n, line.s, line.t) = (line.n, line.m, line.t, line.s);
    for (Name(side, ..), _) in &mut line.multipliers {
        *side = if *side == Side::Rows {
            Side::Columns
        } else {
            Side::Rows
        };
    }
    line
}
