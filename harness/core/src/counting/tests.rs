use std::collections::{BTreeSet, HashMap};

use super::*;
use crate::check::violations;
use crate::{Case, Matrix};

const SIDES: [Side; 2] = [Side::Rows, Side::Columns];

fn case([m, n, s, t]: Shape) -> Case {
    Case::new(m, n, s, t).unwrap()
}

/// True but weak bounds: those that follow from the degrees alone, working upward.
fn bounds_by_degrees(side: usize) -> HashMap<Case, usize> {
    let mut bounds = HashMap::new();
    for [s, t] in (2..=4).flat_map(|s| (2..=4).map(move |t| [s, t])) {
        for [m, n] in (s..=side).flat_map(|m| (t..=side).map(move |n| [m, n])) {
            let (case, known) = (case([m, n, s, t]), |case| bounds.get(&case).copied());
            let holds = |&upper: &usize| check(case, upper, &[], &Premises::new(&known)).is_ok();
            let least = (0..=m * n).rev().take_while(holds).last().unwrap();
            bounds.entry(case.canonical()).or_insert(least);
        }
    }
    bounds
}

/// Every well-formed name with arguments up to `most`.
fn names(most: usize) -> Vec<Name> {
    let mut arguments = vec![String::new()];
    for a in 0..=most {
        arguments.push(format!("({a})"));
        for b in 0..=most {
            arguments.push(format!("({a},{b})"));
            arguments.extend((0..=3).map(|v| format!("({a},{v},{b})")));
        }
    }
    let rules = "1a 1b 2 3 4 5 6 7 8a 8b 8c 9 10 11 12a 12b 13 14 15 16a 16b 17 18".split(' ');
    let texts = rules.flat_map(|rule| arguments.iter().map(move |it| format!("r{rule}{it}")));
    let of_rows = texts.filter_map(|text| Name::try_from(text).ok());
    (of_rows.flat_map(|Name(_, rule, it)| SIDES.map(|side| Name(side, rule, it.clone())))).collect()
}

/// Every count, straight from its definition.
fn true_counts(g: &Matrix) -> HashMap<Count, i64> {
    let mut counts = HashMap::new();
    let mut add = |count, by: usize| *counts.entry(count).or_default() += by as i64;
    let shared =
        |g: &Matrix, i: usize, k: usize| (g.masks()[i] & g.masks()[k]).count_ones() as usize;
    for (side, g) in SIDES.into_iter().zip([g.clone(), g.transposed()]) {
        let degrees = g.row_degrees();
        for (i, &a) in degrees.iter().enumerate() {
            add(Count::Rows(side, a), 1);
            for (k, &c) in degrees.iter().enumerate().filter(|&(k, _)| k != i) {
                add(Count::Partners(side, a, shared(&g, i, k)), 1);
                add(
                    Count::Pairs(side, a, c, shared(&g, i, k)),
                    usize::from(a <= c),
                );
            }
        }
    }
    for (i, a) in g.row_degrees().into_iter().enumerate() {
        for (j, b) in g.col_degrees().into_iter().enumerate() {
            if g.get(i, j) {
                let others = (0..g.m()).filter(|&k| k != i && g.get(k, j));
                add(Count::Ones(a, b), 1);
                add(
                    Count::Rectangles(a, b),
                    others.map(|k| shared(g, i, k) - 1).sum(),
                );
            } else {
                add(Count::Zeros(a, b), 1);
            }
        }
    }
    counts
}

#[test]
fn every_inequality_holds_for_the_true_counts_of_random_valid_matrices() {
    let (mut rng, mut rules_seen) = (fastrand::Rng::with_seed(1), BTreeSet::new());
    let (bounds, names) = (bounds_by_degrees(9), names(10));
    for round in 0..100 {
        let (s, t) = (rng.usize(2..=6), rng.usize(2..=6));
        let (m, n) = (rng.usize(s..=9), rng.usize(t..=9));
        let mut g = Matrix::zeros(case([m, n, s, t]));
        for _ in 0..[m * n / 2, 3 * m * n][round % 2] {
            let mut rows = g.masks().to_vec();
            rows[rng.usize(..m)] |= 1 << rng.usize(..n);
            let fuller = Matrix::from_masks(n, rows).filter(|it| violations(it, s, t) == 0);
            g = fuller.unwrap_or(g);
        }
        let known = |case| bounds.get(&case).copied();
        let (premises, counts) = (Premises::new(&known), true_counts(&g));
        let system =
            System::new(case([m, n, s, t]), g.ones(), &premises).expect("its degrees occur");
        assert!(
            counts
                .iter()
                .all(|(&count, &value)| value <= system.largest(count))
        );
        for name in &names {
            let Some(Inequality {
                terms,
                is_equation,
                bound,
            }) = system.inequality(name)
            else {
                continue;
            };
            let term = |(count, by): &(Count, i64)| by * counts.get(count).unwrap_or(&0);
            let sum: i64 = terms.iter().map(term).sum();
            assert!(
                sum == bound || (sum < bound && !is_equation),
                "{name} fails for {s}×{t} on\n{g}"
            );
            rules_seen.insert((name.0, name.1));
        }
    }
    assert_eq!(rules_seen.len(), 2 * 23);
}

/// A weaker inequality is still true, but the proofs that use it would fail. So all are pinned.
#[test]
fn the_systems_stay_as_they_were_released() {
    let (bounds, names) = (bounds_by_degrees(10), names(11));
    let known = |case| bounds.get(&case).copied();
    let digest = |(shape, w): (Shape, usize)| {
        let premises = Premises::new(&known);
        let system = System::new(case(shape), w, &premises).unwrap();
        let mut text = format!("{:?}", SIDES.map(|side| system.degrees(side)));
        for (name, inequality) in names
            .iter()
            .filter_map(|it| Some((it, system.inequality(it)?)))
        {
            let largest = inequality.terms.iter().map(|term| system.largest(term.0));
            text += &format!("{name} {inequality:?} {}", largest.sum::<i64>());
        }
        text += &format!("{:?}", premises.into_used());
        (text.bytes()).fold(0_u32, |sum, byte| {
            sum.wrapping_mul(31).wrapping_add(byte.into())
        })
    };
    let systems = [
        ([7, 9, 2, 3], 31),
        ([9, 10, 3, 4], 60),
        ([10, 8, 4, 4], 58),
        ([9, 9, 3, 3], 49),
        ([8, 10, 5, 6], 69),
        ([6, 7, 3, 2], 6),
    ];
    assert_eq!(
        systems.map(digest),
        [
            4150298861, 3910143051, 467604011, 2307739597, 3327143659, 261913393
        ]
    );
}

#[test]
fn a_name_has_one_spelling() {
    for text in ["r1a", "c2", "r5(12)", "c3(1,255)", "r18(7,0,3)"] {
        assert_eq!(String::from(Name::try_from(text.to_owned()).unwrap()), text);
    }
    for text in [
        "",
        "r",
        "1a",
        "x1a",
        "rc1a",
        "r1a()",
        "r1a(1)",
        "r5",
        "r5(012)",
        "r5(+1)",
        "r5(256)",
        "r5(1",
        "r5(1))",
        "r5(1,2)",
        "r5( 1)",
        "r19(1)",
        "r18(1,1,1,1)",
        "é",
    ] {
        assert!(Name::try_from(text.to_owned()).is_err(), "{text}");
    }
}

#[test]
fn a_certificate_must_add_up_to_a_strict_contradiction() {
    let verdict = |shape, upper, multipliers: &[(&str, i64)]| {
        let named = |&(text, by): &(&str, i64)| (Name::try_from(text.to_owned()).unwrap(), by);
        let multipliers = Vec::from_iter(multipliers.iter().map(named));
        check(case(shape), upper, &multipliers, &Premises::new(&|_| None))
            .err()
            .unwrap_or_default()
    };
    assert_eq!(verdict([2, 5, 3, 3], 10, &[]), "");
    for shape in [[2, 5, 3, 3], [5, 2, 3, 3]] {
        assert_eq!(verdict(shape, 9, &[]), "every matrix of this size is valid");
    }
    assert_eq!(verdict([3, 3, 3, 3], 8, &[]), "");
    // The Fano plane has 21 ones, so nothing may refute them. The first sum here is 0 ≤ 0.
    for multipliers in [
        &[("r2", 1), ("r1b", -2), ("r1a", 3)][..],
        &[("r1a", -1)],
        &[("r1b", -1), ("r1a", 2)],
        &[("r1b", i64::MAX), ("c1b", -i64::MAX)],
        &[],
    ] {
        assert_eq!(
            verdict([7, 7, 2, 2], 20, multipliers),
            "its certificate does not refute 21 ones"
        );
    }
    assert_eq!(
        verdict([7, 7, 2, 2], 20, &[("r2", -1)]),
        "r2 has a negative multiplier"
    );
    assert!(verdict([7, 7, 2, 2], 20, &[("r2", 0)]).contains("does not refute"));
    assert_eq!(
        verdict([7, 7, 2, 2], 20, &[("r5(7)", 1)]),
        "r5(7) does not apply here"
    );
}

#[test]
fn premises_give_the_trivial_bounds_and_note_only_what_was_used() {
    let known = |it| (it == case([4, 5, 2, 3])).then_some(13);
    let premises = Premises::new(&known);
    let shapes = [
        [2, 5, 3, 3],
        [5, 2, 3, 3],
        [4, 5, 0, 3],
        [4, 5, 3, 0],
        [4, 5, 0, 1],
        [4, 5, 1, 0],
        [4, 5, 1, 3],
        [4, 5, 4, 1],
        [4, 5, 3, 3],
    ];
    assert_eq!(
        shapes.map(|shape| premises.upper(shape)),
        [10, 10, 20, 20, 20, 20, 8, 15, 20]
    );
    assert!(!premises.hold_fewer(&[[5, 4, 3, 2], [1, 2, 3, 3]], 15));
    assert_eq!(premises.into_used(), []);
    let premises = Premises::new(&known);
    assert!(premises.hold_fewer(&[[5, 4, 3, 2], [1, 2, 3, 3]], 16));
    assert_eq!(premises.into_used(), [case([4, 5, 2, 3])]);
}
