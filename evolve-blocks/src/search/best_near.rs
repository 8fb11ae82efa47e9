//! Many tries at nearby sizes, of which the most promising are brought to the size that is wanted.

use std::cmp::Reverse;

use super::compete::compete;
use super::step_limit::StepLimit;
use crate::context;
use crate::findings::Call;
use crate::matrix::Matrix;
use crate::rng::Rng;

/// How many tries are resized.
const FINALISTS: usize = 6;

/// Like best_of for tries of any size: the 6 that a quick cut rates best are resized and polished.
#[track_caller]
pub fn best_near(
    m: usize,
    n: usize,
    steps: u64,
    rng: &mut Rng,
    mut attempt: impl FnMut(&mut Rng) -> Matrix,
) -> Matrix {
    let call = Call::begin("best_near");
    assert!(m <= 64 && n <= 64, "{m}×{n} is beyond the limit of 64×64");
    let finalists = shortlist(m, n, steps - steps / 4, rng, &mut attempt);
    call.ends_with(compete(finalists, m, n, steps / 4, rng))
}

/// The tries with the highest estimates, no two of them alike.
fn shortlist(
    m: usize,
    n: usize,
    steps: u64,
    rng: &mut Rng,
    attempt: &mut dyn FnMut(&mut Rng) -> Matrix,
) -> Vec<Matrix> {
    let mut limit = StepLimit::new(context::steps(), steps);
    let mut leaders: Vec<(usize, u64, Matrix)> = Vec::new();
    while leaders.is_empty() || limit.used(context::steps()).is_some() {
        let g = attempt(rng);
        context::spend(100);
        let to_beat = leaders.get(FINALISTS - 1).map(|leader| leader.0);
        if Some(g.estimate_at(m, n)) <= to_beat {
            continue;
        }
        let g = g.repair(rng);
        let invariant = g
            .source()
            .filter(|s| (s.m, s.n) == (g.m, g.n))
            .unwrap_or(g)
            .invariant();
        if leaders.iter().all(|leader| leader.1 != invariant) {
            leaders.push((g.estimate_at(m, n), invariant, g));
            leaders.sort_by_key(|leader| Reverse(leader.0));
            leaders.truncate(FINALISTS);
        }
    }
    leaders.into_iter().map(|leader| leader.2).collect()
}
