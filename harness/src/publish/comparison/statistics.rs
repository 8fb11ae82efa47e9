//! Statistics for a few runs whose results often tie. None assumes a shape of distribution.

use fastrand::Rng;
use serde::Serialize;

/// A median, with an interval that holds the true one at least 95% of the time.
///
/// No such interval exists for fewer than six values, which get their whole range.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Interval {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// There must be at least one value.
    pub fn of(values: impl Iterator<Item = f64>) -> Interval {
        let mut sorted = Vec::from_iter(values);
        sorted.sort_by(f64::total_cmp);
        let n = sorted.len();
        // Each value falls below the true median as a coin falls heads.
        let mut tail = 0.0;
        let is_rare = |&k: &usize| {
            tail += (ln_choose(n, k) - n as f64 * std::f64::consts::LN_2).exp();
            tail <= 0.025
        };
        let outside = (0..n).take_while(is_rare).count().saturating_sub(1);
        Interval {
            median: f64::midpoint(sorted[(n - 1) / 2], sorted[n / 2]),
            low: sorted[outside],
            high: sorted[n - 1 - outside],
        }
    }
}

pub struct RankTest {
    pub is_first_higher: bool,
    /// How often dealing the results out at random gives ranks that are as lopsided, either way.
    pub p: f64,
}

/// The two-sided Mann–Whitney test, by seeded shuffles, so that ties are allowed for.
pub fn rank_test(first: &[f64], second: &[f64]) -> RankTest {
    const SHUFFLES: u32 = 100_000;
    let all = [first, second].concat();
    // The values below less those above: twice the rank, with the mean rank at zero.
    let rank = |value: &f64| all.iter().map(|other| value.total_cmp(other) as i64).sum();
    let mut ranks: Vec<i64> = all.iter().map(rank).collect();
    let lead = |ranks: &[i64]| ranks[..first.len()].iter().sum::<i64>();
    let (seen, mut rng) = (lead(&ranks), Rng::with_seed(0));
    // So that the order of the arms and their runs has no effect.
    ranks.sort_unstable();
    let fewer = first.len().min(second.len());
    let is_as_lopsided = |_: &u32| {
        rng.shuffle(&mut ranks);
        ranks[..fewer].iter().sum::<i64>().abs() >= seen.abs()
    };
    let as_lopsided = (0..SHUFFLES).filter(is_as_lopsided).count();
    RankTest {
        is_first_higher: seen >= 0,
        p: (as_lopsided + 1) as f64 / f64::from(SHUFFLES + 1),
    }
}

/// The p of groups of these sizes when their results neither overlap nor tie.
pub fn least_p(first: usize, second: usize) -> f64 {
    2.0 * (-ln_choose(first + second, first)).exp()
}

/// Holm's correction, so that making many tests does not make a false finding likelier.
pub fn holm(ps: &[f64]) -> Vec<f64> {
    let scaled = |p: f64| p * ps.iter().filter(|&&other| other >= p).count() as f64;
    let corrected = |&p: &f64| {
        let up_to_it = ps.iter().filter(|&&other| other <= p);
        up_to_it
            .map(|&other| scaled(other))
            .fold(0.0, f64::max)
            .min(1.0)
    };
    ps.iter().map(corrected).collect()
}

fn ln_choose(n: usize, k: usize) -> f64 {
    (0..k).map(|i| ((n - i) as f64 / (i + 1) as f64).ln()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_has_the_tabulated_ranks() {
        for (n, median, low) in [
            (1, 1.0, 1),
            (5, 3.0, 1),
            (6, 3.5, 1),
            (9, 5.0, 2),
            (10, 5.5, 2),
            (20, 10.5, 6),
            (100, 50.5, 40),
        ] {
            let (low, high) = (f64::from(low), f64::from(n + 1 - low));
            assert_eq!(
                Interval::of((1..=n).rev().map(f64::from)),
                Interval { median, low, high }
            );
        }
    }

    #[test]
    fn the_test_agrees_with_counting_every_deal() {
        let cases: [(&[f64], &[f64], f64); _] = [
            (&[1.0, 2.0, 3.0, 4.0], &[5.0, 6.0, 7.0, 8.0], 2.0 / 70.0),
            (&[1.0, 2.0, 4.0], &[3.0, 5.0, 6.0], 4.0 / 20.0),
            (&[1.0, 1.0, 1.0], &[1.0, 2.0, 2.0], 8.0 / 20.0),
            (&[1.0], &[2.0, 3.0, 4.0], 2.0 / 4.0),
        ];
        for (lower, higher, p) in cases {
            let (test, reversed) = (rank_test(lower, higher), rank_test(higher, lower));
            assert!(
                (test.p - p).abs() < 0.005 && test.p == reversed.p,
                "{lower:?}"
            );
            assert!(!test.is_first_higher && reversed.is_first_higher);
        }
        assert_eq!(rank_test(&[7.0; 10], &[7.0; 10]).p, 1.0);
        assert!((least_p(4, 4) - 2.0 / 70.0).abs() < 1e-12);
    }

    #[test]
    fn holms_correction_keeps_the_order() {
        assert_eq!(holm(&[0.375, 0.0625, 0.25]), [0.5, 0.1875, 0.5]);
    }
}
