//! Judging what a proof file's name claims, which is written like that of a matrix file.

use std::path::Path;

use super::claim;
use super::document::{Claim, ParseError, Place};
use crate::bounds::Bounds;
use crate::proof::Theorem;

/// The claims of a name that the theorems bear out, and the name itself if it has other numbers.
/// An upper bound must follow from one of the theorems, and a lower bound must be known already.
pub fn check_proof_name(
    path: &Path,
    theorems: &[Theorem],
) -> Result<(Vec<String>, Vec<String>), ParseError> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (mut claims, mut has_more) = claim::in_file_name(path);
    // A number with no relation, as in `Z11_21_3_3_116`, is an upper bound here. It counts only
    // after s and t, since `11x21-2` is more likely a second copy.
    for claim in claims.iter_mut().filter(|_| !claim::is_title(&name)) {
        has_more |= claim.at_least.is_some() && claim.forbid.is_none();
        claim.at_most = claim.at_least.take().filter(|_| claim.forbid.is_some());
    }
    claims.retain(|claim| claim.at_least.or(claim.at_most).is_some());
    let Some(claim) = (claims.iter()).find(|claim| !theorems.iter().any(|it| bears_out(it, claim)))
    else {
        let placed = |text: &str| format!("{}: {text}", Place::FileName);
        let checked = claims.iter().map(|claim| placed(&claim.text()));
        return Ok((
            checked.collect(),
            Vec::from_iter(has_more.then(|| placed(&name))),
        ));
    };
    let ((m, n), _) = claim.as_written();
    Err(match theorems.iter().find(|it| is_about(it, claim)) {
        Some(Theorem { case, upper, .. }) => format!(
            "the file's name claims more than is shown: it proves {case} ≤ {upper}, and the best known lower bound is {}",
            Bounds::of(*case).best_lower()
        ),
        None => format!("the file's name claims a bound for {m}×{n}, which it does not prove"),
    })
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
