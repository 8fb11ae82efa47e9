//! Davies, Gill and Horsley's linear programme, from which `data/programme.csv` is made.
//!
//! Their paper tabulates it only to 16×23. It is published for every case, so our table has its
//! value wherever that is below Roman's bound, to side 30.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::closure::roman;
use super::{Bounds, CLAIMED_SIDE, published};
use crate::check::binomial;
use crate::holdings::forbidden_shapes;

/// The variables count the columns that have s − 1, …, m ones. docs/proofs.md proves the
/// inequalities, as its numbers 1 to 3.
fn optimum(m: usize, n: usize, s: usize, t: usize) -> usize {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let columns = Vec::from_iter(
        (s - 1..=m).map(|ones| (ones, problem.add_var(ones as f64, (0.0, n as f64)))),
    );
    let choose = |n, k| binomial(n, k) as f64;
    let mut at_most = |most: f64, weight: &dyn Fn(usize) -> f64| {
        let terms = columns
            .iter()
            .map(|&(ones, count)| (count, weight(ones) * n as f64 / most));
        problem.add_constraint(Vec::from_iter(terms), ComparisonOp::Le, n as f64);
    };
    at_most(n as f64, &|_| 1.0);
    at_most((t - 1) as f64 * choose(m, s), &|ones| choose(ones, s));
    for (v, k) in (1..s).flat_map(|v| (s..=m).map(move |k| (v, k))) {
        let (heavy, room) = (choose(k - v, s - v), (t - 1) as f64 * choose(m - v, s - v));
        let rest = room % heavy;
        at_most(
            choose(m, v) * (room - rest) / heavy * (heavy - rest),
            &|ones| choose(ones, v) * (choose(ones.min(k) - v, s - v) - rest),
        );
    }
    (problem.solve().unwrap().solution().unwrap().objective() + 1e-6) as usize
}

fn both_ways(m: usize, n: usize, s: usize, t: usize) -> usize {
    optimum(m, n, s, t).min(optimum(n, m, t, s))
}

#[test]
fn it_gives_the_figures_that_the_paper_prints() {
    let mut compared = 0;
    for (s, t) in forbidden_shapes() {
        let figures = published::figures(s, t).into_iter();
        for figure in figures.filter(|it| it.upper_source == "dgh26") {
            assert_eq!(figure.upper, Some(both_ways(figure.m, figure.n, s, t)));
            compared += 1;
        }
    }
    assert!(compared > 80);
}

#[test]
fn the_bundled_figures_are_its_values_and_our_exact_proofs_confirm_them() {
    let mut table = "s,t,m,n,lower,upper,lower_source,upper_source\n".to_owned();
    for (s, t) in forbidden_shapes() {
        for (m, n) in (s..=CLAIMED_SIDE).flat_map(|m| (t..=CLAIMED_SIDE).map(move |n| (m, n))) {
            let romans = roman(m, n, s, t).min(roman(n, m, t, s));
            let bounds = Bounds::of(evolve_core::Case::new(m, n, s, t).unwrap());
            if (s == t && m > n) || bounds.lower.value == romans {
                continue;
            }
            let upper = both_ways(m, n, s, t);
            assert!(bounds.proved.unwrap() <= upper, "{}", bounds.case);
            if upper < romans {
                table += &format!("{s},{t},{m},{n},,{upper},,dgh26-programme\n");
            }
        }
    }
    let is_bundled = table == include_str!("../../data/programme.csv");
    assert!(is_bundled, "programme.csv should be:\n{table}");
}
