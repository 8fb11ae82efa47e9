//! What follows from the bundled bounds: bipartite Ramsey bounds, and terms of OEIS sequences.

use evolve_core::Case;
use serde::Serialize;

use crate::bounds::Bounds;

/// However K(n,n) is coloured, some colour i has a K(s,s) with s = `colours[i]`.
#[derive(Debug, PartialEq, Serialize)]
pub struct RamseyBound {
    pub colours: Vec<usize>,
    /// The least n for which our bounds show it.
    pub at_most: usize,
    /// Our bound on Z(n,n,s,s) for each colour. They add up to less than n².
    pub edges: Vec<usize>,
    /// The least n for which the upper bounds in our table of published ones show it.
    pub from_published: Option<usize>,
}

/// A sequence whose term a(n) is Z(n, n + `extra_columns`, s, t) + 1.
#[derive(Debug, Serialize)]
pub struct Sequence {
    pub id: &'static str,
    pub s: usize,
    pub t: usize,
    pub extra_columns: usize,
    /// Those for which a held matrix meets our proof. There may be gaps.
    pub terms: Vec<Term>,
}

#[derive(Debug, Serialize)]
pub struct Term {
    pub n: usize,
    pub value: usize,
    /// Whether our table of published bounds leaves it open. The OEIS itself may have it.
    pub is_open_in_table: bool,
}

const SEQUENCES: [(&str, usize, usize, usize); 10] = [
    ("A001197", 2, 2, 0),
    ("A001198", 3, 3, 0),
    ("A006613", 2, 3, 0),
    ("A006614", 2, 4, 0),
    ("A006615", 3, 4, 0),
    ("A006616", 4, 4, 0),
    ("A006621", 3, 3, 1),
    ("A006622", 3, 4, 1),
    ("A006625", 3, 4, 2),
    ("A006626", 4, 4, 1),
];

/// For two to five colours, where the bundled sides are enough.
pub fn ramsey_bounds() -> Vec<RamseyBound> {
    let mut choices = Vec::from_iter((2..=6).map(|s| vec![s]));
    let mut bounds = Vec::new();
    for _ in 2..=5 {
        let longer = |colours: &Vec<usize>| {
            let last = colours[colours.len() - 1];
            Vec::from_iter((last..=6).map(|s| [&colours[..], &[s]].concat()))
        };
        choices = choices.iter().flat_map(longer).collect();
        bounds.extend(choices.iter().filter_map(|colours| {
            let (at_most, edges) = least_side(colours, |bounds| bounds.proved)?;
            let published = least_side(colours, |bounds| Some(bounds.upper.value));
            Some(RamseyBound {
                colours: colours.clone(),
                at_most,
                edges,
                from_published: published.map(|it| it.0),
            })
        }));
    }
    bounds
}

/// The least n at which the colours cannot hold all n² edges, and the most that each can hold.
fn least_side(
    colours: &[usize],
    upper: fn(Bounds) -> Option<usize>,
) -> Option<(usize, Vec<usize>)> {
    (2..=Case::MAX_SIDE).find_map(|n| {
        let most = |&s: &usize| upper(Bounds::of(Case::new(n, n, s, s).ok()?));
        let edges: Vec<usize> = colours.iter().map(most).collect::<Option<_>>()?;
        (edges.iter().sum::<usize>() < n * n).then_some((n, edges))
    })
}

pub fn sequences() -> Vec<Sequence> {
    let sequence = |(id, s, t, extra_columns): (_, usize, usize, usize)| {
        let term = |n: usize| {
            let bounds = Bounds::of(Case::new(n, n + extra_columns, s, t).ok()?);
            let value = bounds
                .proved
                .filter(|&upper| upper == bounds.best_lower())?
                + 1;
            Some(Term {
                n,
                value,
                is_open_in_table: bounds.lower.value < bounds.upper.value,
            })
        };
        let terms = (s..=Case::MAX_SIDE).filter_map(term).collect();
        Sequence {
            id,
            s,
            t,
            extra_columns,
            terms,
        }
    };
    SEQUENCES.map(sequence).into()
}

#[test]
fn known_ramsey_numbers_and_terms_follow() {
    let bounds = ramsey_bounds();
    let at_most = |colours: &[usize]| {
        bounds
            .iter()
            .find(|it| it.colours == colours)
            .unwrap()
            .at_most
    };
    assert_eq!(
        [at_most(&[2, 2]), at_most(&[2, 3]), at_most(&[2, 2, 2])],
        [5, 9, 11]
    );
    // The first terms, as the OEIS has them.
    let first = sequences()
        .into_iter()
        .map(|it| [0, 1, 2].map(|at| it.terms[at].value));
    let expected = [
        [4, 7, 10],
        [9, 14, 21],
        [8, 13, 17],
        [14, 21, 26],
        [15, 22, 31],
        [16, 23, 32],
        [11, 17, 23],
        [12, 18, 26],
        [14, 21, 28],
        [19, 27, 37],
    ];
    assert_eq!(Vec::from_iter(first), expected);
}
