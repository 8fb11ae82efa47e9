//! Judging what a proof file's name claims, which is written like that of a matrix file.

use std::path::Path;

use super::claim;
use super::document::{Claim, ParseError};
use crate::problem::bounds::Bounds;
use crate::problem::proof::Theorem;

/// An upper bound must follow from one of the theorems, and a lower bound must be known already.
pub fn check_proof_name(path: &Path, theorems: &[Theorem]) -> Result<(), ParseError> {
    let Some(claim) = claims(path).find(|claim| !theorems.iter().any(|it| bears_out(it, claim)))
    else {
        return Ok(());
    };
    let ((m, n), _) = claim.as_written();
    Err(match theorems.iter().find(|it| is_about(it, &claim)) {
        Some(Theorem { case, upper, .. }) => format!(
            "the file's name claims more than is shown: it proves {case} ≤ {upper}, and the best known lower bound is {}",
            Bounds::of(*case).best_lower()
        ),
        None => format!("the file's name claims a bound for {m}×{n}, which it does not prove"),
    })
}

/// The bounds in a name. A number with no relation, as in `Z11_21_3_3_116`, is an upper bound here,
/// and counts only after s and t, since `11x21-2` is more likely a second copy.
fn claims(path: &Path) -> impl Iterator<Item = Claim> {
    let formulas = claim::in_text(&path.file_stem().unwrap_or_default().to_string_lossy());
    let as_meant = move |claim: Claim| match formulas.contains(&claim) {
        true => claim,
        false => Claim {
            at_least: None,
            at_most: claim.at_least.filter(|_| claim.forbid.is_some()),
            ..claim
        },
    };
    (claim::in_file_name(path).into_iter())
        .map(move |statement| as_meant(statement.claim))
        .filter(|claim| claim.at_least.or(claim.at_most).is_some())
}

fn is_about(Theorem { case, .. }: &Theorem, claim: &Claim) -> bool {
    (claim.as_said_of_size(case.m, case.n)).is_some_and(|(forbid, _)| {
        forbid.is_none_or(|forbid| forbid == (case.s, case.t))
            || (case.m == case.n && forbid == Some((case.t, case.s)))
    })
}

fn bears_out(theorem: &Theorem, claim: &Claim) -> bool {
    is_about(theorem, claim)
        && claim.at_most.is_none_or(|most| most >= theorem.upper)
        && claim.at_least <= Some(Bounds::of(theorem.case).best_lower())
}
