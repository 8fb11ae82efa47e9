//! The trusted check of a matrix. Every lower bound that evolve reports rests on this file alone,
//! which shares no code with the searches.

use serde::Serialize;

use crate::case::Case;
use crate::matrix::Matrix;

/// One all-ones submatrix, with rows and columns counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Violation {
    /// Its `s` rows.
    pub rows: Vec<usize>,
    /// Its `t` columns.
    pub columns: Vec<usize>,
}

/// The number of ways to choose `s` rows and `t` columns that are all ones.
pub fn violations(matrix: &Matrix, s: usize, t: usize) -> u64 {
    fn count(rows: &[u64], common: u64, more: usize, choices: &[u64]) -> u64 {
        let ways = choices[common.count_ones() as usize];
        if more == 0 || ways == 0 {
            return ways;
        }
        (0..rows.len())
            .map(|i| count(&rows[i + 1..], common & rows[i], more - 1, choices))
            .sum()
    }
    if binomial(matrix.n(), t) < binomial(matrix.m(), s) {
        return violations(&matrix.transposed(), t, s);
    }
    let choices: Vec<u64> = (0..=64).map(|shared| binomial(shared, t)).collect();
    count(matrix.masks(), u64::MAX, s, &choices)
}

/// One all-ones submatrix of `s` rows and `t` columns, if there is any.
pub fn first_violation(matrix: &Matrix, s: usize, t: usize) -> Option<Violation> {
    fn find(rows: &[u64], from: usize, common: u64, more: usize, t: usize) -> Option<Violation> {
        if (common.count_ones() as usize) < t {
            return None;
        }
        if more == 0 {
            let columns = (0..64).filter(|j| common >> j & 1 == 1).take(t).collect();
            let rows = Vec::new();
            return Some(Violation { rows, columns });
        }
        (from..rows.len()).find_map(|i| {
            let mut violation = find(rows, i + 1, common & rows[i], more - 1, t)?;
            violation.rows.insert(0, i);
            Some(violation)
        })
    }
    find(matrix.masks(), 0, u64::MAX, s, t)
}

/// Whether the matrix proves that the case's number is at least `ones`.
pub fn proves(matrix: &Matrix, case: Case, ones: usize) -> bool {
    (matrix.m(), matrix.n(), matrix.ones()) == (case.m, case.n, ones)
        && violations(matrix, case.s, case.t) == 0
}

/// The number of ways to choose `k` things from `n`.
pub fn binomial(n: usize, k: usize) -> u64 {
    (0..k).fold(1, |ways, i| {
        ways * n.saturating_sub(i) as u64 / (i as u64 + 1)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn combinations(n: usize, k: usize) -> Box<dyn Iterator<Item = Vec<usize>>> {
        if k == 0 {
            return Box::new(std::iter::once(Vec::new()));
        }
        Box::new((0..n).flat_map(move |last| {
            combinations(last, k - 1).map(move |before| [before, vec![last]].concat())
        }))
    }

    #[test]
    fn violations_match_a_brute_force_count() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..120 {
            let (m, n, s, t) = match round {
                0 => (5, 64, 3, 2),
                1 => (64, 5, 2, 4),
                _ => (
                    rng.usize(1..9),
                    rng.usize(1..10),
                    rng.usize(2..7),
                    rng.usize(2..7),
                ),
            };
            let rows = (0..m)
                .map(|_| (rng.u64(..) | rng.u64(..)) >> (64 - n))
                .collect();
            let g = Matrix::from_masks(n, rows).unwrap();
            let full = |r: &[usize], c: &[usize]| r.iter().all(|&i| c.iter().all(|&j| g.get(i, j)));
            let expected: usize = combinations(m, s)
                .map(|rows| combinations(n, t).filter(|cols| full(&rows, cols)).count())
                .sum();
            assert_eq!(violations(&g, s, t), expected as u64);
            match first_violation(&g, s, t) {
                Some(v) => {
                    assert!(v.rows.is_sorted_by(|a, b| a < b));
                    assert!((v.rows.len(), v.columns.len()) == (s, t) && full(&v.rows, &v.columns))
                }
                None => assert_eq!(expected, 0),
            }
        }
    }
}
