//! Working upward from nothing, through the smaller cases that a bound rests on.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use evolve_runner::Case;

use super::certificate::{self, Multipliers};
use super::file::{Line, Proof};
use super::premises::Premises;
use super::solver::{self, Strength};
use super::system::System;
use crate::problem::bounds::Bounds;

pub struct Prover {
    /// Whether a published upper bound may stand where it is below ours.
    pub assume_published: bool,
    pub threads: usize,
}

impl Prover {
    /// The most that is tried on a case. The systems grow as the cube of its sides.
    pub fn strength(case: Case) -> Strength {
        match case.m + case.n {
            ..=60 => Strength::Full,
            61..=72 => Strength::Partners,
            _ => Strength::Degrees,
        }
    }

    /// Proves the cases. `progress` hears how many of how many are done, the smaller ones included.
    pub fn prove(&self, cases: &[Case], mut progress: impl FnMut(usize, usize)) -> Proof {
        let (all, mut proof, mut done) = (with_smaller(cases), Proof::default(), 0);
        // A case rests only on those with fewer lines, so those with equally many can go together.
        for level in all.chunk_by(|a, b| a.m + a.n == b.m + b.n) {
            for line in self.in_parallel(level, &proof) {
                proof
                    .push(line)
                    .expect("the line was checked when it was made");
            }
            done += level.len();
            progress(done, all.len());
        }
        proof.set_cases(cases);
        proof
    }

    fn in_parallel(&self, cases: &[Case], proof: &Proof) -> Vec<Line> {
        let next = AtomicUsize::new(0);
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            Vec::from_iter(indices.map_while(|at| Some((at, self.line(*cases.get(at)?, proof)))))
        };
        let mut lines: Vec<(usize, Line)> = std::thread::scope(|scope| {
            let threads =
                Vec::from_iter((0..self.threads.min(cases.len())).map(|_| scope.spawn(work)));
            threads
                .into_iter()
                .flat_map(|thread| {
                    thread
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
                .collect()
        });
        lines.sort_by_key(|(at, _)| *at);
        lines.into_iter().map(|(_, line)| line).collect()
    }

    /// Lowers the bound until one more one is no longer refuted.
    fn line(&self, case: Case, proof: &Proof) -> Line {
        let Case { m, n, s, t, .. } = case;
        let proved = |case| proof.upper(case);
        let (mut upper, mut multipliers) = (m * n, Vec::new());
        if m >= s && n >= t {
            // Deleting a lightest line refutes all beyond this, as the degrees show.
            let premises = Premises::new(&proved);
            upper = (m * premises.upper([m - 1, n, s, t]) / (m - 1))
                .min(n * premises.upper([m, n - 1, s, t]) / (n - 1));
            // Only the last refutation is kept, so the small systems say where to look for it.
            let hopeful = (1..=upper).rev().take_while(|&w| {
                System::new(case, w, &premises).is_none_or(|system| {
                    solver::suggest(&system.narrowed(2), Prover::strength(case)).is_some()
                })
            });
            let mut hopeful = Vec::from_iter(hopeful).into_iter().rev();
            if let Some(best) = hopeful.find_map(|w| Some((w - 1, refute(case, w, &premises)?))) {
                (upper, multipliers) = best;
            }
        }
        if self.assume_published
            && let published = Bounds::of(case).upper
            && published.value < upper
        {
            let mut line = Line::new(case, published.value, &[], Vec::new());
            line.assumed = Some(published.source.key.clone());
            return line;
        }
        Line::new(
            case,
            upper,
            &needed_premises(case, upper, &multipliers, proof),
            multipliers,
        )
    }
}

/// False only where a small part of the system has a solution, which most that have one show quickly.
fn looks_refutable(system: &System, strength: Strength) -> bool {
    let parts = [3, 4].into_iter().map(|width| system.narrowed(width));
    // One that is nearly the whole system saves nothing.
    let mut parts = parts.take_while(|part| 4 * part.size() <= 3 * system.size());
    parts.all(|part| solver::suggest(&part, strength).is_some())
}

/// Multipliers that refute `w` ones, from the smallest system that has any.
fn refute(case: Case, w: usize, premises: &Premises) -> Option<Multipliers> {
    let Some(system) = System::new(case, w, premises) else {
        return Some(Vec::new());
    };
    let strengths = [Strength::Degrees, Strength::Partners, Strength::Full].into_iter();
    strengths
        .filter(|&strength| {
            strength <= Prover::strength(case) && looks_refutable(&system, strength)
        })
        .filter_map(|strength| solver::suggest(&system, strength))
        .find(|multipliers| certificate::check(case, w - 1, multipliers, premises).is_ok())
}

/// The premises that the check uses, less those that it passes without.
fn needed_premises(
    case: Case,
    upper: usize,
    multipliers: &Multipliers,
    proof: &Proof,
) -> Vec<Case> {
    let used_of = |given: &dyn Fn(Case) -> Option<usize>| {
        let premises = Premises::new(given);
        certificate::check(case, upper, multipliers, &premises).ok()?;
        Some(premises.into_used())
    };
    let mut needed = used_of(&|case| proof.upper(case)).expect("the certificate has been checked");
    // Those that rest on published bounds go first. With multipliers a check is slow, so only they do.
    let mut doubtful = needed.clone();
    doubtful.retain(|&premise| multipliers.is_empty() || proof.is_conditional(premise));
    doubtful.sort_by_key(|&premise| !proof.is_conditional(premise));
    for premise in doubtful {
        let without = |case| {
            proof
                .upper(case)
                .filter(|_| case != premise && needed.binary_search(&case).is_ok())
        };
        if let Some(fewer) = needed
            .contains(&premise)
            .then(|| used_of(&without))
            .flatten()
        {
            needed = fewer;
        }
    }
    needed
}

/// The cases and all that they can rest on, each once and by rising number of lines.
fn with_smaller(cases: &[Case]) -> Vec<Case> {
    let (mut all, mut pending) = (BTreeSet::new(), cases.to_vec());
    while let Some(case) = pending.pop() {
        let Case { m, n, s, t, .. } = case.canonical();
        if all.insert(case.canonical()) {
            let smaller = [
                [m - 1, n, s, t],
                [m, n - 1, s, t],
                [m - 1, n, s - 1, t],
                [m, n - 1, s, t - 1],
            ];
            let nontrivial = smaller.into_iter().filter(|&[m, n, s, t]| m >= s && n >= t);
            pending.extend(nontrivial.filter_map(|[m, n, s, t]| Case::new(m, n, s, t).ok()));
        }
    }
    let mut all = Vec::from_iter(all);
    all.sort_by_key(|case| case.m + case.n);
    all
}
