use std::time::Duration;

use evolve_core::search::Goal;
use evolve_core::{Case, Matrix};

use super::*;
use crate::bounds::Bounds;
use crate::check;

const SIDE: usize = 10;

fn cases() -> Vec<Case> {
    let forbidden = (2..=6).flat_map(|s| (2..=6).map(move |t| (s, t)));
    Vec::from_iter(forbidden.flat_map(|(s, t)| {
        (s..=SIDE).flat_map(move |m| (t..=SIDE).map(move |n| Case::new(m, n, s, t).unwrap()))
    }))
}

fn prover(bundle: Bundle) -> Prover<'static> {
    Prover {
        assume_published: false,
        bundle,
        saved: Saved::new(None),
        work: Work::silent(),
    }
}

#[test]
fn counting_from_nothing_is_never_below_a_matrix_or_the_bundle() {
    for Theorem {
        case,
        upper,
        assumes,
    } in prover(Bundle::Ignored).prove(&cases()).unwrap().1
    {
        let bounds = Bounds::of(case);
        assert!(assumes.is_empty() && upper >= bounds.best_lower(), "{case}");
        assert!(Some(upper) >= bounds.proved, "{case}");
    }
}

#[test]
fn the_small_bundled_bounds_have_whole_proofs() {
    let cases = Vec::from_iter(cases().into_iter().filter(|case| case.m + case.n <= 18));
    let (text, _) = prover(Bundle::Included).prove(&cases).unwrap();
    for Theorem {
        case,
        upper,
        assumes,
    } in Proof::read(&text).unwrap().theorems()
    {
        assert!(
            assumes.is_empty() && Some(upper) == Bounds::of(case).proved,
            "{case}"
        );
    }
}

/// The classes' sizes, m!·n! over the order of each group, must add up to a count of all matrices.
#[test]
fn the_classes_account_for_every_matrix_of_a_tiny_case() {
    for [m, n, s, t] in [[4, 4, 2, 2], [4, 4, 3, 3], [3, 5, 2, 3], [5, 3, 4, 2]] {
        let (case, mut counts) = (Case::new(m, n, s, t).unwrap(), vec![0; m * n + 1]);
        for cells in 0..1_u64 << (m * n) {
            let rows = (0..m).map(|i| cells >> (i * n) & ((1 << n) - 1)).collect();
            let matrix = Matrix::from_masks(n, rows).unwrap();
            counts[matrix.ones()] += u128::from(check::violations(&matrix, s, t) == 0);
        }
        let permutations: u128 = (1..=m as u128).chain(1..=n as u128).product();
        for (ones, count) in counts.into_iter().enumerate() {
            let listed = prover(Bundle::Ignored)
                .enumerate(case, Some(ones), Duration::MAX)
                .unwrap();
            let size = |(_, order): &(Matrix, Order)| match order {
                Order::Exact(order) => permutations / order,
                Order::Rounded(_) => 0,
            };
            assert!(listed.is_complete);
            assert_eq!(
                listed.classes.matrices.iter().map(size).sum::<u128>(),
                count,
                "{case}, {ones}"
            );
        }
    }
}

#[test]
fn the_search_finds_a_matrix_wherever_one_is_held() {
    let work = Work::silent();
    let cases = Vec::from_iter(cases().into_iter().filter(|&case| case == case.canonical()));
    let (mut table, mut lists) = (table::Table::default(), lists::Lists::new(work));
    for &case in &cases {
        let (upper, reason) = (Bounds::of(case).proved.unwrap(), table::Reason::Bundled);
        table.set(case, table::Proved { upper, reason });
    }
    lists.allow(2e7);
    let mut searched = 0;
    for &case in &cases {
        let goal = Goal::new(case, Bounds::of(case).best_lower()).unwrap();
        if let Some(list) = lists.get(goal, 1.0, &table) {
            assert!(!list.is_empty(), "{goal}");
            assert!(
                lists
                    .seen(goal)
                    .take(3)
                    .all(|matrix| check::proves(&matrix, case, goal.ones))
            );
            searched += 1;
        }
    }
    assert!(
        searched > cases.len() * 3 / 4,
        "{searched} of {}",
        cases.len()
    );
}

#[test]
fn fuzz_proofs() {
    let case = Case::new(9, 9, 3, 3).unwrap();
    let (text, _) = prover(Bundle::Included).prove(&[case]).unwrap();
    evolve_support::fuzz::fuzz(&[text.as_bytes()], |bytes| {
        let text = String::from_utf8_lossy(bytes);
        match Proof::read(&text) {
            Ok(proof) => {
                let is_true = |it: &Theorem| it.upper >= Bounds::of(it.case).lower.value;
                assert!(proof.theorems().iter().all(is_true));
            }
            Err(ProofError::False(line, _) | ProofError::Unreadable(line, _)) => {
                assert!(line <= text.lines().count().max(1))
            }
        }
    });
}
