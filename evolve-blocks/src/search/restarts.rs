//! Spending a budget on many short tries.

use super::step_limit::StepLimit;
use crate::context;
use crate::findings::Call;
use crate::kernel;
use crate::matrix::Matrix;
use crate::rng::Rng;

/// Repeats a try until the steps are spent; returns the densest valid result.
#[track_caller]
pub fn best_of(steps: u64, mut attempt: impl FnMut() -> Matrix) -> Matrix {
    repeat(steps, &mut attempt, &Call::begin("best_of"))
}

fn repeat(steps: u64, attempt: &mut dyn FnMut() -> Matrix, call: &Call) -> Matrix {
    let mut attempt = || {
        let g = attempt();
        call.count(&g);
        g
    };
    let mut budget = StepLimit::new(context::steps(), steps);
    let mut best = attempt();
    let mut best_ones = valid_ones(&best);
    while budget.used(context::steps()).is_some() {
        let g = attempt();
        context::spend(100);
        if g.ones() >= best_ones.unwrap_or(0) {
            let ones = valid_ones(&g);
            if ones >= best_ones {
                (best, best_ones) = (g, ones);
            }
        }
    }
    best.observed()
}

/// The ones of a valid matrix.
fn valid_ones(g: &Matrix) -> Option<usize> {
    kernel::is_valid(g).then(|| g.ones())
}

/// A way to make a matrix, given the best so far.
type Tactic<'a> = &'a dyn Fn(Matrix, &mut Rng) -> Matrix;

/// Like best_of over several tactics, each given the best so far; favours those that pay.
///
/// Each tactic's share of the steps follows its recent results: a new best counts most, and a
/// near miss a little. A result of another size than `start`, or an invalid one, counts for nothing.
#[track_caller]
pub fn portfolio(start: Matrix, tactics: &[Tactic], steps: u64, rng: &mut Rng) -> Matrix {
    const MIN_SHARE: f64 = 1.0;
    const MEMORY: f64 = 0.95;
    let call = Call::begin("portfolio");
    let mut budget = StepLimit::new(context::steps(), steps);
    let mut best = start.repair(rng).fill(rng);
    let mut credit = vec![0.0; tactics.len()];
    let mut spent = vec![0.0_f64; tactics.len()];
    while budget.used(context::steps()).is_some() {
        let Some(next) = (0..tactics.len()).min_by(|&a, &b| spent[a].total_cmp(&spent[b])) else {
            break;
        };
        let before = context::steps();
        let g = tactics[next](best, rng);
        call.count(&g);
        let fits = (g.m, g.n) == (best.m, best.n);
        let ones = valid_ones(&g).filter(|_| fits);
        credit[next] *= MEMORY;
        match ones.map(|ones| ones as i64 - best.ones() as i64) {
            Some(1..) => credit[next] += 1.0,
            // A tie can be the best matrix handed back, so it earns no more than a near miss.
            Some(-1..=0) => credit[next] += 0.05,
            _ => {}
        }
        if ones >= Some(best.ones()) {
            best = g;
        }
        spent[next] += (context::steps() - before + 1) as f64 / (MIN_SHARE + credit[next]);
    }
    best.observed()
}
