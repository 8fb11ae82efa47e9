//! Building lists by the cheapest way, within limits on work and memory.
//!
//! A list can be built by adding a row or a column, and so can each of its parents. The cost of
//! each way is estimated by a trial on a sample of the parents, which also samples the list itself.
//! Work is counted in the core's steps, so the choices are the same on every machine.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use evolve_core::Matrix;
use evolve_core::search::{Goal, List};

use super::saved::checksum;
use super::searches::Searches;
use super::table::Table;
use super::work::{self, Work};

/// The most matrices that a trial keeps.
const SAMPLE: usize = 512;
/// A trial gets this share of the allowance, and at least `LEAST_TRIAL` steps.
const TRIAL_SHARE: f64 = 1.0 / 1024.0;
const LEAST_TRIAL: f64 = 1e5;
/// Work that has begun may run to this many times its estimate's limit.
const OVERRUN: f64 = 4.0;

pub struct Lists<'a> {
    work: Work<'a>,
    /// The most steps that a list may be expected to take, with all that it needs.
    allowance: f64,
    /// By canonical goal, each with the time of its last use.
    held: HashMap<Goal, (List, u64)>,
    clock: u64,
    /// By way, which is a goal in the orientation in which a row is added.
    trials: HashMap<Goal, Trial>,
    /// By canonical goal. They are forgotten whenever they may be far off.
    plans: HashMap<Goal, Option<Plan>>,
    /// Every list that has been built.
    pub built: Searches,
    pub steps: f64,
}

struct Trial {
    /// A rough fingerprint of the parents' sizes, and the steps that it was given.
    basis: u64,
    budget: f64,
    steps: f64,
    size: f64,
    /// `None` if it was cut short, and `steps` is only a floor.
    sample: Option<List>,
}

#[derive(Clone, Copy)]
struct Plan {
    way: Goal,
    size: f64,
    /// For this list, and for it together with all that it needs.
    own_steps: f64,
    steps: f64,
}

impl<'a> Lists<'a> {
    pub fn new(work: Work<'a>) -> Lists<'a> {
        Lists {
            work,
            allowance: 0.0,
            held: HashMap::new(),
            clock: 0,
            trials: HashMap::new(),
            plans: HashMap::new(),
            built: Searches::default(),
            steps: 0.0,
        }
    }

    /// Call it too when a bound in the table falls.
    pub fn allow(&mut self, steps: f64) {
        self.allowance = steps;
        self.plans.clear();
    }

    /// The list, in either orientation, if it promises to take at most `share` of the allowance.
    pub fn get(&mut self, goal: Goal, share: f64, table: &Table) -> Option<&List> {
        let (goal, allowance) = (goal.canonical(), share * self.allowance);
        let end = self.steps + OVERRUN * allowance;
        loop {
            let mut next = self
                .plan(goal, table)
                .filter(|plan| plan.steps <= allowance)?;
            if self.held.contains_key(&goal) {
                return Some(&self.held[&goal].0);
            }
            while let Some(parent) = self.missing_parent(next.way, table) {
                next = self.plan(parent, table)?;
            }
            let before = self.steps;
            let is_built = before < end && self.build(next.way, table, OVERRUN * self.allowance);
            if !is_built || self.steps - before > self.allowance / 64.0 {
                self.plans.clear();
            }
            if !is_built {
                return None;
            }
        }
    }

    /// Matrices of the goal that have turned up, whether or not its list is complete.
    pub fn seen(&self, goal: Goal) -> impl Iterator<Item = Matrix> {
        let held = self.held.get(&goal.canonical()).map(|(list, _)| list);
        let samples = ways(goal).filter_map(|way| self.trials.get(&way)?.sample.as_ref());
        let lists = held
            .into_iter()
            .chain(samples.filter(move |_| held.is_none()));
        lists.flat_map(move |list| {
            let is_turned = list.goal().case != goal.case;
            (list.matrices()).map(move |it| if is_turned { it.transposed() } else { it })
        })
    }

    fn missing_parent(&self, way: Goal, table: &Table) -> Option<Goal> {
        let mut parents = table.parents(way).into_iter().rev();
        parents.find(|parent| !self.held.contains_key(&parent.canonical()))
    }

    fn plan(&mut self, goal: Goal, table: &Table) -> Option<Plan> {
        let goal = goal.canonical();
        if !self.held.contains_key(&goal) && !self.plans.contains_key(&goal) {
            let plans = ways(goal).filter_map(|way| self.plan_by(way, table));
            let best = plans.min_by(|a, b| a.steps.total_cmp(&b.steps));
            self.plans.insert(goal, best);
            // A list that is as cheap as a trial is better had whole.
            if let Some(Plan { way, steps, .. }) = best
                && steps <= self.trial_budget()
                && self.missing_parent(way, table).is_none()
            {
                self.build(way, table, OVERRUN * self.allowance);
            }
        }
        match self.held.get(&goal) {
            Some((list, _)) => Some(Plan {
                way: list.goal(),
                size: list.len() as f64,
                own_steps: 0.0,
                steps: 0.0,
            }),
            None => *self.plans.get(&goal)?,
        }
    }

    fn plan_by(&mut self, way: Goal, table: &Table) -> Option<Plan> {
        if self.work.is_stopped() {
            return None;
        }
        // The parents with the fewest ones are the most, and so the likeliest to be too many.
        let parents = table.parents(way).into_iter().rev();
        let parents: Vec<Plan> = parents
            .map(|parent| self.plan(parent, table))
            .collect::<Option<_>>()?;
        // The parents share most of what they need, so only the dearest one's needs are added.
        let needs = parents
            .iter()
            .map(|it| it.steps - it.own_steps)
            .fold(0.0, f64::max);
        let before = needs + parents.iter().map(|it| it.own_steps).sum::<f64>();
        let allowance = self.allowance;
        let fits = self.work.memory / 2;
        let trial = self.trial(way, &parents)?;
        let plan = Plan {
            way,
            size: trial.size,
            own_steps: trial.steps,
            steps: before + trial.steps,
        };
        let is_small = work::bytes_to_build(way, plan.size as usize) <= fits;
        (trial.sample.is_some() && is_small && plan.steps <= allowance).then_some(plan)
    }

    fn trial_budget(&self) -> f64 {
        LEAST_TRIAL.max(self.allowance * TRIAL_SHARE)
    }

    /// A list if it is held, and otherwise its sample.
    fn sample_of(&self, plan: &Plan) -> Option<&List> {
        let held = self.held.get(&plan.way.canonical()).map(|(list, _)| list);
        held.or_else(|| self.trials.get(&plan.way)?.sample.as_ref())
    }

    /// The last trial of a way, or a new one if its parents or its budget have changed much.
    fn trial(&mut self, way: Goal, parents: &[Plan]) -> Option<&Trial> {
        let samples: Vec<&List> = parents
            .iter()
            .map(|it| self.sample_of(it))
            .collect::<Option<_>>()?;
        let roughly = |number: f64| (number + 1.0).log(4.0).ceil() as u64;
        let sizes = parents.iter().map(|it| roughly(it.size));
        let basis = checksum(
            sizes.chain(
                samples
                    .iter()
                    .map(|it| roughly(it.len().min(SAMPLE) as f64)),
            ),
        );
        let budget = self.trial_budget();
        let stands = |old: &Trial| {
            let is_fresh = if old.sample.is_some() {
                8.0 * old.budget > budget
            } else {
                old.budget == budget
            };
            old.basis == basis && (old.steps > self.allowance || is_fresh)
        };
        if !self.trials.get(&way).is_some_and(stands) {
            let (empty, _) = self.run(way, &[], f64::INFINITY, 0);
            let mut trial = Trial {
                basis,
                budget,
                steps: 0.0,
                size: 0.0,
                sample: empty,
            };
            let mut spent = 0.0;
            for (parent, sample) in parents.iter().zip(samples) {
                if trial.sample.is_some() && trial.steps <= OVERRUN * self.allowance {
                    spent += self.extend_trial(&mut trial, way, sample, parent.size);
                } else {
                    trial.sample = None;
                }
            }
            self.steps += spent;
            self.trials.insert(way, trial);
        }
        self.trials.get(&way)
    }

    /// Adds what one parent of this size gives, from ever more of its sample. Gives the steps spent.
    fn extend_trial(&self, trial: &mut Trial, way: Goal, sample: &List, size: f64) -> f64 {
        let (mut every, mut spent) = (sample.len(), 0.0);
        while every > 0 {
            let part = sample.sample(every);
            let (found, steps) = self.run(way, &[&part], 8.0 * trial.budget, 0);
            let scale = size / part.len() as f64;
            spent += steps;
            let is_hopeless = part.len() > 8 && steps * scale > 16.0 * self.allowance;
            if found.is_some() && every > 1 && 3.0 * steps < trial.budget && !is_hopeless {
                let growth = (trial.budget / steps).min(16.0);
                every = ((every as f64 / growth) as usize).max(1);
                continue;
            }
            let size = found
                .as_ref()
                .map_or(0.0, |found| found.len() as f64 * scale);
            // The parent that gives the most matrices gives the sample.
            if found.is_none() || size > trial.size {
                trial.sample = found.map(|found| found.sample(found.len().div_ceil(SAMPLE)));
            }
            trial.steps += steps * scale;
            trial.size += size;
            break;
        }
        spent
    }

    /// Builds a list from its parents, which must be held.
    fn build(&mut self, way: Goal, table: &Table, limit: f64) -> bool {
        let parents = Vec::from_iter(table.parents(way).into_iter().map(Goal::canonical));
        self.clock += 1;
        for parent in &parents {
            self.held
                .entry(*parent)
                .and_modify(|held| held.1 = self.clock);
        }
        let held_bytes = self.make_room();
        let parents = Vec::from_iter(parents.iter().map(|parent| &self.held[parent].0));
        let (list, steps) = self.run(way, &parents, limit, held_bytes);
        self.steps += steps;
        let Some(list) = list else {
            // Within the limit on steps, it was memory that ran out.
            let floor = if steps > limit { steps } else { f64::INFINITY };
            self.trials
                .entry(way)
                .and_modify(|trial| trial.steps = floor);
            return false;
        };
        self.built.add(way, list.is_empty());
        self.held.insert(way.canonical(), (list, self.clock));
        ways(way).for_each(|way| drop(self.trials.remove(&way)));
        true
    }

    /// Drops the lists that were used longest ago, until half of the memory is free. Gives the
    /// bytes still held.
    fn make_room(&mut self) -> usize {
        let bytes = |list: &List| work::bytes_to_hold(list.goal(), list.len());
        let mut total: usize = self.held.values().map(|(list, _)| bytes(list)).sum();
        if total > self.work.memory / 2 {
            let mut by_age = Vec::from_iter(self.held.iter().map(|(&goal, held)| (held.1, goal)));
            by_age.sort_unstable();
            for (used, goal) in by_age {
                let size = bytes(&self.held[&goal].0);
                // Small lists are many, and not worth planning again.
                let is_large = size > self.work.memory >> 14;
                if total > self.work.memory / 3 && used < self.clock && is_large {
                    total -= size;
                    self.held.remove(&goal);
                }
            }
            self.plans.clear();
        }
        total
    }

    /// The core's build, stopped at the limits, and the steps that it took.
    fn run(
        &self,
        way: Goal,
        parents: &[&List],
        limit: f64,
        held_bytes: usize,
    ) -> (Option<List>, f64) {
        let (steps, kept, work) = (AtomicUsize::new(0), AtomicUsize::new(0), self.work);
        let watch = |more_steps, more_kept| {
            let steps = steps.fetch_add(more_steps, Ordering::Relaxed) + more_steps;
            let kept = kept.fetch_add(more_kept, Ordering::Relaxed) + more_kept;
            steps as f64 <= limit
                && held_bytes + work::bytes_to_build(way, kept) <= work.memory
                && !work.is_stopped()
        };
        let list = List::build(way, parents, work.threads, &watch);
        // The threads' steps overshoot a limit by chance, which must not steer the search.
        let steps = (steps.into_inner() as f64).min(limit + 1.0);
        (list, steps.max(1.0))
    }
}

/// A goal and its transpose.
fn ways(goal: Goal) -> impl Iterator<Item = Goal> {
    let turned = Goal::new(goal.case.transposed(), goal.ones).ok();
    [goal]
        .into_iter()
        .chain(turned.filter(|&turned| turned != goal))
}
