//! The paper's reward.

use evolve_core::{Case, Matrix};
use serde::{Deserialize, Serialize};

use super::check::{binomial, violations};

/// The raw counts behind a score. Unlike the score, they do not age.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// Ones in the construction.
    pub ones: usize,
    /// Choices of s rows and t columns that are all ones in the construction.
    pub violations: u64,
    /// Ones in the prospect.
    pub prospect_ones: usize,
    /// Violations in the prospect.
    pub prospect_violations: u64,
}

impl Counts {
    /// Counts a construction and its prospect.
    pub fn of(case: Case, matrix: &Matrix, prospect: &Matrix) -> Counts {
        Counts {
            ones: matrix.ones(),
            violations: violations(matrix, case.s, case.t),
            prospect_ones: prospect.ones(),
            prospect_violations: violations(prospect, case.s, case.t),
        }
    }

    /// The score S1 + S2, where `incumbent` is the paper's n_SoTA.
    pub fn score(self, case: Case, incumbent: usize) -> f64 {
        let ones = self.ones as f64;
        let s1 = match self.ones.cmp(&incumbent) {
            _ if self.violations > 0 => -1.0,
            std::cmp::Ordering::Greater => 4.0 * ones,
            std::cmp::Ordering::Equal => 2.0 * ones,
            std::cmp::Ordering::Less => ones,
        };
        s1 + self.prospect_score(case)
    }

    fn prospect_score(self, Case { m, n, s, t, .. }: Case) -> f64 {
        let density = self.prospect_ones as f64 / (m * n) as f64;
        let expected = binomial(m, s) as f64 * binomial(n, t) as f64 * density.powi((s * t) as i32);
        match (self.prospect_ones, self.prospect_violations) {
            (0, _) => 0.0,
            // Also when the matrix is too small for any violation, and none is expected.
            (_, 0) => 0.5,
            (_, violations) => 0.5 * (1.0 - violations as f64 / expected).max(0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use evolve_blocks::prelude::hadamard;

    use super::*;

    /// The 11×22 optimum: the Hadamard 3-design on 12 points, less a point.
    fn optimum() -> Matrix {
        Matrix::from_masks(22, (1..12).map(|i| hadamard(12).row(i)).collect()).unwrap()
    }

    #[test]
    fn the_papers_scores_are_reproduced() {
        let case = Case::new(11, 22, 3, 3).unwrap();
        let twice = Counts::of(case, &optimum(), &optimum());
        assert_eq!(
            [0, 121, 122].map(|best| twice.score(case, best)),
            [484.5, 242.5, 121.5]
        );

        let mut rows = optimum().masks().to_vec();
        rows[0] = (1 << 22) - 1;
        let prospect = Matrix::from_masks(22, rows).unwrap();
        let counts = Counts::of(case, &optimum(), &prospect);
        assert_eq!(
            (counts.prospect_ones, counts.prospect_violations),
            (132, 450)
        );
        assert!((counts.score(case, 0) - 484.292819).abs() < 1e-6);
        assert_eq!(Counts::of(case, &prospect, &optimum()).score(case, 0), -0.5);
        assert_eq!(
            Counts::of(case, &optimum(), &Matrix::zeros(case)).score(case, 0),
            484.0
        );

        let case = Case::new(9, 22, 3, 3).unwrap();
        let full = Matrix::from_masks(22, vec![(1 << 22) - 1; 9]).unwrap();
        let counts = Counts::of(case, &Matrix::zeros(case), &full);
        assert_eq!(counts.prospect_violations, 129_360);
        assert_eq!(
            Counts {
                ones: 100,
                ..counts
            }
            .score(case, 0),
            400.0
        );
    }
}
