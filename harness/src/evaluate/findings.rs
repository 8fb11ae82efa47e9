//! Checking what a block says that it found and kept.

use evolve_problem::check;
use evolve_problem::dsl::to_dsl;
use evolve_runner::{Case, Construction, Matrix};

use crate::store::attempt::{Findings, KeptSummary};

/// Drops every invalid matrix among those that a block says it found or kept. Returns a summary of
/// the rest; the block's own find, if that differs from its construction; and the kept matrices.
pub fn checked(case: Case, built: &Construction) -> (Findings, Option<Matrix>, Vec<Matrix>) {
    let is_valid = |matrix: &&Matrix| check::first_violation(matrix, case.s, case.t).is_none();
    let own = built.own.as_ref().filter(is_valid);
    let kept: Vec<Matrix> = built.kept.iter().filter(is_valid).cloned().collect();
    let summarise = |(index, matrix): (usize, &Matrix)| {
        let gave = own
            .filter(|_| index == 0 && built.has_source)
            .map(Matrix::ones);
        KeptSummary {
            m: matrix.m(),
            n: matrix.n(),
            ones: matrix.ones(),
            is_source: gave.is_some(),
            worth: gave.unwrap_or_else(|| to_dsl(matrix).estimate_at(case.m, case.n)),
        }
    };
    let findings = Findings {
        own: own.map(Matrix::ones),
        kept: kept.iter().enumerate().map(summarise).collect(),
    };
    (
        findings,
        own.filter(|&own| *own != built.matrix).cloned(),
        kept,
    )
}
