use std::collections::HashMap;
use std::sync::LazyLock;

use evolve_blocks::prelude::{self as dsl, Rng, bits, combinations};
use evolve_runner::Case;

use super::file::{Proof, ProofError};
use super::name::{DegreeRule, Name, Rule, Side};
use super::premises::Premises;
use super::prover::Prover;
use super::solver::{Strength, names};
use super::system::{Count, System};
use crate::problem::bounds::Bounds;

const SIDE: usize = 10;

fn cases() -> impl Iterator<Item = Case> {
    let forbidden = (2..=6).flat_map(|s| (2..=6).map(move |t| (s, t)));
    forbidden.flat_map(|(s, t)| {
        (s..=SIDE).flat_map(move |m| (t..=SIDE).map(move |n| Case::new(m, n, s, t).unwrap()))
    })
}

static SMALL: LazyLock<Proof> = LazyLock::new(|| {
    Prover {
        assume_published: false,
        threads: 2,
    }
    .prove(&Vec::from_iter(cases()), |_, _| {})
});

/// Every count, straight from its definition.
fn true_counts(g: &dsl::Matrix) -> HashMap<Count, i64> {
    let mut counts = HashMap::new();
    let mut add = |count, by: usize| *counts.entry(count).or_default() += by as i64;
    for (side, g) in [(Side::Rows, *g), (Side::Columns, g.transposed())] {
        for i in 0..g.m() {
            let a = g.row_degree(i);
            add(Count::Rows(side, a), 1);
            for other in (0..g.m()).filter(|&other| other != i) {
                let (c, shared) = (
                    g.row_degree(other),
                    (g.row(i) & g.row(other)).count_ones() as usize,
                );
                add(Count::Partners(side, a, shared), 1);
                add(Count::Pairs(side, a, c, shared), usize::from(a <= c));
            }
        }
    }
    for (i, j) in (0..g.m()).flat_map(|i| bits(g.row(i)).map(move |j| (i, j))) {
        let opposite = bits(g.col(j) & !(1 << i))
            .map(|other| (g.row(other) & g.row(i) & !(1 << j)).count_ones());
        add(Count::Ones(g.row_degree(i), g.col_degree(j)), 1);
        add(
            Count::Rectangles(g.row_degree(i), g.col_degree(j)),
            opposite.sum::<u32>() as usize,
        );
    }
    for (i, j) in (0..g.m()).flat_map(|i| (0..g.n()).map(move |j| (i, j))) {
        add(
            Count::Zeros(g.row_degree(i), g.col_degree(j)),
            usize::from(!g.get(i, j)),
        );
    }
    counts
}

#[test]
fn every_inequality_holds_for_the_true_counts_of_random_valid_matrices() {
    let (mut rng, mut rules_seen) = (Rng::new(1), std::collections::BTreeSet::new());
    for case in cases() {
        evolve_blocks::frame::forbid(case.s, case.t);
        let density = rng.unit();
        let g = dsl::Matrix::from_fn(case.m, case.n, |_, _| rng.unit() < density).repair(&mut rng);
        let g = rng.pick(&[
            g,
            g.fill(&mut rng.clone()),
            g.tabu(50_000, &mut rng.clone()),
        ]);
        let proved = |case| SMALL.upper(case);
        let premises = Premises::new(&proved);
        let (system, counts) = (
            System::new(case, g.ones(), &premises).expect("its degrees occur"),
            true_counts(&g),
        );
        assert!(
            counts
                .iter()
                .all(|(&count, &value)| value <= system.largest(count))
        );
        let mut all = names(&system, Strength::Full);
        all.extend(Vec::from_iter(all.iter().map(|name| name.transposed())));
        for (v, k) in (0..7).flat_map(|v| (0..=SIDE + 1).map(move |k| (v, k))) {
            all.push(Name {
                side: Side::Rows,
                rule: Rule::DaviesGillHorsley { v, k },
            });
        }
        all.push(Name {
            side: Side::Rows,
            rule: Rule::Degree(200, DegreeRule::Guy),
        });
        for name in all {
            assert_eq!(name.to_string().parse(), Ok(name));
            let Some(inequality) = system.inequality(name) else {
                continue;
            };
            let sum: i64 = inequality
                .terms
                .iter()
                .map(|(count, by)| by * counts.get(count).unwrap_or(&0))
                .sum();
            assert!(
                sum == inequality.bound || (sum < inequality.bound && !inequality.is_equation),
                "{name} of {case} fails on {g:?}"
            );
            rules_seen.insert(name.to_string().split('(').next().unwrap().to_owned());
        }
    }
    assert_eq!(rules_seen.len(), 2 * 23);
}

#[test]
fn no_bound_is_below_brute_force_or_a_published_matrix() {
    /// Adds rows in falling order of their masks.
    fn most_ones(case: Case, rows: &mut Vec<u64>) -> usize {
        let mut most = rows.iter().map(|row| row.count_ones() as usize).sum();
        for row in (1..=rows.last().copied().unwrap_or((1 << case.n) - 1))
            .filter(|_| rows.len() < case.m)
            .collect::<Vec<_>>()
        {
            let shared = |others: Vec<usize>| {
                others
                    .iter()
                    .fold(row, |mask, &i| mask & rows[i])
                    .count_ones()
            };
            if combinations(rows.len(), case.s - 1).all(|others| (shared(others) as usize) < case.t)
            {
                rows.push(row);
                most = most_ones(case, rows).max(most);
                rows.pop();
            }
        }
        most
    }
    for case in cases() {
        let upper = SMALL.upper(case).unwrap();
        assert!(upper >= Bounds::of(case).lower.value, "{case}");
        assert_eq!(Some(upper), Bounds::of(case).proved, "{case}");
        if case.n <= case.m && case.m * case.n <= 24 {
            assert_eq!(upper, most_ones(case, &mut Vec::new()), "{case}");
        }
    }
}

#[test]
fn the_certificate_of_an_exact_value_fails_for_one_less() {
    for case in cases() {
        let (upper, proved) = (SMALL.upper(case).unwrap(), |case| SMALL.upper(case));
        if upper == Bounds::of(case).lower.value {
            let multipliers = &SMALL.line(case).multipliers;
            let checks = |upper| {
                super::certificate::check(
                    case.canonical(),
                    upper,
                    multipliers,
                    &Premises::new(&proved),
                )
                .is_ok()
            };
            assert!(checks(upper) && !checks(upper - 1), "{case}");
        }
    }
}

#[test]
fn fuzz_proofs() {
    let case = Case::new(9, 9, 3, 3).unwrap();
    let text = Prover {
        assume_published: false,
        threads: 1,
    }
    .prove(&[case], |_, _| {})
    .to_text();
    crate::support::fuzz::fuzz(&[text.as_bytes()], |bytes| {
        let text = String::from_utf8_lossy(bytes);
        match Proof::read(&text) {
            Ok(proof) => assert!(
                proof
                    .theorems()
                    .iter()
                    .all(|it| it.upper >= Bounds::of(it.case).lower.value)
            ),
            Err(ProofError::False(line, _) | ProofError::Unreadable(line, _)) => {
                assert!(line <= text.lines().count().max(1))
            }
        }
    });
}
