use evolve_core::Case;

use super::*;
use crate::problem::bounds::Bounds;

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

#[test]
fn fuzz_proofs() {
    let case = Case::new(9, 9, 3, 3).unwrap();
    let (text, _) = prover(Bundle::Included).prove(&[case]).unwrap();
    crate::support::fuzz::fuzz(&[text.as_bytes()], |bytes| {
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
