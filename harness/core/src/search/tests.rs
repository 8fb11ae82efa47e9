//! A lost class is a false theorem, so the lists are compared with searches that take no shortcut.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;

use super::*;
use crate::check::{proves, violations};

fn goal([m, n, s, t]: [usize; 4], ones: usize) -> Goal {
    Goal::new(Case::new(m, n, s, t).unwrap(), ones).unwrap()
}

/// Builds lists from nothing. `turn` says which of them to build by adding a column.
struct Lists<F>(HashMap<Goal, List>, F);

impl<F: FnMut(Goal) -> bool> Lists<F> {
    fn get(&mut self, goal: Goal) -> List {
        if !self.0.contains_key(&goal.canonical()) {
            let case = if self.1(goal) {
                goal.case.transposed()
            } else {
                goal.case
            };
            let way = Goal { case, ..goal };
            let parents = way.parents(&Premises::new(&|_| None));
            let parents = Vec::from_iter(parents.into_iter().map(|parent| self.get(parent)));
            let list = List::build(way, &Vec::from_iter(&parents), 1, &|_, _| true);
            self.0.insert(goal.canonical(), list.unwrap());
        }
        self.0[&goal.canonical()].clone()
    }

    fn matrices(&mut self, goal: Goal) -> Vec<Matrix> {
        let list = self.get(goal);
        let turned = |it: Matrix| {
            if list.goal() == goal {
                it
            } else {
                it.transposed()
            }
        };
        list.matrices().map(turned).collect()
    }
}

/// The least of a matrix's sorted columns over all orders of its rows: a true canonical form.
fn class(matrix: &Matrix) -> Vec<u64> {
    fn least(columns: Vec<u64>, rows: &[u64]) -> Vec<u64> {
        let with_row = |i: usize| {
            let columns = (0..)
                .zip(&columns)
                .map(|(j, column)| 2 * column + (rows[i] >> j & 1));
            least(columns.collect(), &[&rows[..i], &rows[i + 1..]].concat())
        };
        (0..rows.len())
            .map(with_row)
            .min()
            .unwrap_or_else(|| sorted(columns.clone()))
    }
    least(vec![0; matrix.n()], matrix.masks())
}

fn sorted(mut numbers: Vec<u64>) -> Vec<u64> {
    numbers.sort_unstable();
    numbers
}

/// Every valid matrix with at least so many ones whose columns are in order.
fn brute_force(case: Case, least: usize, columns: &mut Vec<u64>, found: &mut Vec<Matrix>) {
    let so_far = Matrix::from_masks(case.m, columns.clone()).unwrap();
    let most = so_far.ones() + (case.n - columns.len()) * case.m;
    if most < least || violations(&so_far, case.t, case.s) > 0 {
        return;
    }
    if columns.len() == case.n {
        return found.push(so_far.transposed());
    }
    for column in columns.last().copied().unwrap_or(0)..1 << case.m {
        columns.push(column);
        brute_force(case, least, columns, found);
        columns.pop();
    }
}

#[test]
fn a_list_has_every_class_whichever_way_it_is_built() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (shape, least) in [
        ([1, 3, 2, 2], 0),
        ([3, 4, 2, 2], 0),
        ([4, 4, 2, 3], 9),
        ([4, 4, 3, 3], 10),
        ([4, 5, 3, 2], 12),
        ([2, 13, 2, 4], 12),
        ([3, 12, 2, 3], 17),
        ([3, 12, 3, 6], 27),
        ([2, 32, 2, 6], 37),
    ] {
        let (case, mut all) = (goal(shape, 0).case, Vec::new());
        if case.n < 32 {
            brute_force(case, least, &mut Vec::new(), &mut all);
        } else {
            // Five columns are full, and the rows divide the others.
            let split = |k: u32| vec![(1 << (5 + k)) - 1, (1 << 32) - (1 << (5 + k)) + 31];
            all.extend((0..=27).map(|k| Matrix::from_masks(32, split(k)).unwrap()));
        }
        for chance in [0.0, 0.5] {
            let mut lists = Lists(HashMap::new(), |_| rng.f64() < chance);
            for ones in
                least..=(case.m * case.n).min(all.iter().map(Matrix::ones).max().unwrap() + 1)
            {
                let expected =
                    BTreeSet::from_iter(all.iter().filter(|it| it.ones() == ones).map(class));
                let listed = lists.matrices(goal(shape, ones));
                assert_eq!(
                    BTreeSet::from_iter(listed.iter().map(class)),
                    expected,
                    "{case}, {ones}"
                );
            }
        }
    }
}

/// This reaches the large s and t, and the long rows, that brute force cannot.
#[test]
fn a_parent_gets_every_row_that_fits_and_no_other() {
    let mut rng = fastrand::Rng::with_seed(2);
    let profile = |it: &Matrix| {
        let of_rows = |g: &Matrix| {
            let shared = |a: &u64| {
                sorted(
                    g.masks()
                        .iter()
                        .map(|b| (a & b).count_ones().into())
                        .collect(),
                )
            };
            BTreeSet::from_iter(g.masks().iter().map(shared))
        };
        (of_rows(it), of_rows(&it.transposed()))
    };
    let mut rows_found = 0;
    for _ in 0..60 {
        let (s, t, n) = (rng.usize(2..=6), rng.usize(2..=6), rng.usize(9..=13));
        let (m, mut rows) = (s + rng.usize(..2), vec![0_u64; 8]);
        let case = Case::new(m, n, s, t).unwrap();
        let matrix = |rows: &[u64]| Matrix::from_masks(n, rows.to_vec()).unwrap();
        rows.truncate(m);
        for _ in 0..4 * m * n {
            let (i, bit) = (rng.usize(..m), 1 << rng.usize(..n));
            let old = std::mem::replace(&mut rows[i], 0);
            rows[i] = old | bit;
            if violations(&matrix(&rows), s, t) > 0 {
                rows[i] = old;
            }
        }
        rows.sort_by_key(|row| std::cmp::Reverse(row.count_ones()));
        // The new row is the only lightest one, so that it has no rival.
        let degree = rows
            .pop()
            .unwrap()
            .count_ones()
            .min(rows[m - 2].count_ones().max(1) - 1);
        let with = |row: u64| matrix(&[&rows[..], &[row]].concat());
        let all = (0..1_u64 << n)
            .filter(|row| row.count_ones() == degree)
            .map(with);
        let expected = Vec::from_iter(all.filter(|it| violations(it, s, t) == 0));
        let parent = matrix(&rows);
        let ones = parent.ones() + degree as usize;
        let parent = List {
            goal: goal([m - 1, n, s, t], parent.ones()),
            columns: sorted(parent.transposed().masks().to_vec())
                .iter()
                .map(|&it| it as u32)
                .collect(),
        };
        let list = List::build(Goal { case, ones }, &[&parent], 1, &|_, _| true).unwrap();
        assert!(list.matrices().all(|it| proves(&it, case, ones)));
        let listed = BTreeSet::from_iter(list.matrices().map(|it| profile(&it)));
        // Equal columns give equal matrices, which need only one look.
        let columns = |it: &Matrix| sorted(it.transposed().masks().to_vec());
        let expected = HashMap::<_, _>::from_iter(expected.iter().map(|it| (columns(it), it)));
        assert_eq!(
            listed,
            BTreeSet::from_iter(expected.into_values().map(profile)),
            "{case}"
        );
        rows_found += list.len();
    }
    assert!(rows_found > 150, "{rows_found}");
}

/// Tan (arXiv:2203.02283) has these values, and Z(7,7,2,2) = 21 only for the Fano plane.
#[test]
fn known_values_are_reached_and_not_passed_with_few_duplicates() {
    let mut lists = Lists(HashMap::new(), |it: Goal| it.case.m < it.case.n);
    for (shape, value, classes) in [
        ([7, 7, 2, 2], 21, 1),
        ([7, 7, 3, 3], 33, 1),
        ([8, 8, 3, 3], 42, 1),
    ] {
        assert_eq!(lists.get(goal(shape, value)).len(), classes);
        assert!(lists.get(goal(shape, value + 1)).is_empty());
    }
}

/// The counts of steps steer the prover, and grow if a shortcut is lost.
#[test]
fn the_work_and_the_result_do_not_depend_on_the_threads() {
    let mut lists = Lists(HashMap::new(), |_| false);
    let goal = goal([5, 13, 3, 4], 41);
    let parents = goal.parents(&Premises::new(&|_| None));
    let parents = Vec::from_iter(parents.into_iter().map(|parent| lists.get(parent)));
    let parents = Vec::from_iter(&parents);
    let build = |threads| {
        let total = Mutex::new((0, 0));
        let list = List::build(goal, &parents, threads, &|steps, kept| {
            let mut total = total.lock().unwrap();
            *total = (total.0 + steps, total.1 + kept);
            assert!(steps < 110_000);
            true
        });
        (list.unwrap(), total.into_inner().unwrap())
    };
    let ((list, work), (by_three, work_of_three)) = (build(1), build(3));
    assert!(list.columns == by_three.columns && work == work_of_three);
    assert_eq!((list.len(), work), (27_564, (29_674_864, 36_114)));
    assert!(List::build(goal, &parents, 3, &|_, _| false).is_none());
    let every_fifth = list.matrices().skip(2).step_by(5);
    assert!(list.sample(5).matrices().eq(every_fifth));
}

#[test]
fn a_goal_keeps_to_the_limits() {
    let new = |m, n, ones| Goal::new(Case::new(m, n, 2, 3).unwrap(), ones);
    assert_eq!(new(32, 3, 96).unwrap().to_string(), "L(32,3,2,3;96)");
    assert!(new(32, 3, 97).is_err() && new(33, 3, 0).is_err() && new(3, 33, 0).is_err());
}
