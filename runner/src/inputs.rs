//! What a block is given beside its case, and how that is frozen into a crate as data.

use evolve_core::{Case, Matrix};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use serde::{Deserialize, Serialize};

/// What the frame's functions return.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Inputs {
    /// What `best_known()` returns; all zeros if `None`.
    pub best_known: Option<Matrix>,
    /// What `neighbours()` returns.
    pub neighbours: Vec<Matrix>,
    /// What `kept()` returns.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub kept: Vec<Kept>,
    /// What `parent_find()` and `parent_source()` return; all zeros if `None`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<[Kept; 2]>,
    /// What `seed()` returns.
    #[serde(default, skip_serializing_if = "is_default")]
    pub seed: u64,
    /// Whether the frame returns the block's best find in place of its construction.
    #[serde(default, skip_serializing_if = "is_default")]
    pub returns_find: bool,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// How time passed for a block that asked how much it had. With this, its run can be repeated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    /// The time that it was given.
    pub(crate) millis: u64,
    /// The reading of the clock at which each tick of that time passed.
    pub(crate) ticks: Vec<u64>,
}

/// Everything that decides a result, apart from the [`Kit`](crate::Kit).
#[derive(Clone, Copy, Debug)]
pub struct Candidate<'a> {
    /// The problem.
    pub case: Case,
    /// The block's text.
    pub block: &'a str,
    /// Its frozen inputs.
    pub inputs: &'a Inputs,
    /// Where a recorded run of it ran out of time, from [`Construction`](crate::Construction).
    pub cutoff: Option<u64>,
    /// Likewise.
    pub timing: Option<&'a Timing>,
}

/// A matrix from an earlier block.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Kept {
    /// It may have any size.
    pub matrix: Matrix,
    /// The ones that it has already given at M×N, or 0 if it has not been tried there.
    pub gave: usize,
}

/// Which of the inputs a block can read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reads {
    /// `best_known()`.
    pub best_known: bool,
    /// `neighbours()`.
    pub neighbours: bool,
    /// `kept()`.
    pub kept: bool,
    /// `parent_find()` or `parent_source()`.
    pub parent: bool,
}

/// The source of `src/inputs.rs`. Stored kits read these names, so they must stay.
pub(crate) fn source(candidate: Candidate, is_general: bool, lines_above: usize) -> String {
    /// An export's time on other cases, where the run has recorded none.
    const USUAL_MILLIS: u64 = 10_000;
    let Candidate {
        case,
        inputs,
        cutoff,
        timing,
        ..
    } = candidate;
    let number = Literal::usize_unsuffixed;
    let [m, n, s, t, lines_above] = [case.m, case.n, case.s, case.t, lines_above].map(number);
    let masks = |matrix: &Matrix| -> TokenStream {
        let rows = matrix.masks().iter().copied().map(Literal::u64_unsuffixed);
        quote!(&[#(#rows),*])
    };
    let nothing = Kept {
        matrix: Matrix::zeros(case),
        gave: 0,
    };
    let best_known = masks(inputs.best_known.as_ref().unwrap_or(&nothing.matrix));
    let neighbours = inputs.neighbours.iter().map(|matrix| {
        let (n, rows) = (number(matrix.n()), masks(matrix));
        quote!((#n, #rows))
    });
    let triple = |Kept { matrix, gave }: &Kept| {
        let (n, rows, gave) = (number(matrix.n()), masks(matrix), number(*gave));
        quote!((#n, #rows, #gave))
    };
    let kept = inputs.kept.iter().map(triple);
    let parent = inputs
        .parent
        .as_ref()
        .map_or([&nothing; 2], <[_; 2]>::each_ref)
        .map(triple);
    let cutoff = match cutoff {
        Some(reading) => quote!(Some(#reading)),
        None => quote!(None),
    };
    let ticks = match timing {
        Some(Timing { ticks, .. }) => {
            let ticks = ticks.iter().copied().map(Literal::u64_unsuffixed);
            quote!(Some(&[#(#ticks),*]))
        }
        None => quote!(None),
    };
    let millis = timing.map_or(USUAL_MILLIS, |timing| timing.millis);
    let [seed, millis] = [inputs.seed, millis].map(Literal::u64_unsuffixed);
    let returns_find = inputs.returns_find;
    prettyplease::unparse(&syn::parse_quote! {
        #![doc = " The case and the frozen inputs. A row is a bit mask, in which bit j is column j."]
        #![allow(dead_code)]
        pub const M: usize = #m;
        pub const N: usize = #n;
        pub const S: usize = #s;
        pub const T: usize = #t;
        #[doc = " Whether the block names none of those, and so serves any case."]
        pub const IS_GENERAL: bool = #is_general;
        pub const SEED: u64 = #seed;
        pub const BEST_KNOWN: &[u64] = #best_known;
        #[doc = " Each matrix as its number of columns, and its rows."]
        pub const NEIGHBOURS: &[(usize, &[u64])] = &[#(#neighbours),*];
        #[doc = " Likewise, with the ones that each had already given at M×N."]
        pub const KEPT: &[(usize, &[u64], usize)] = &[#(#kept),*];
        pub const PARENT: [(usize, &[u64], usize); 2] = [#(#parent),*];
        #[doc = " The reading of the clock at which the recorded run was out of time, if it was."]
        pub const CUTOFF: Option<u64> = #cutoff;
        #[doc = " The block's time and, if it watched the clock, the reading at which each tick passed."]
        pub const MILLIS: u64 = #millis;
        pub const TICKS: Option<&[u64]> = #ticks;
        #[doc = " Whether the run recorded a matrix that the block found, and did not return."]
        pub const RETURNS_FIND: bool = #returns_find;
        pub const LINES_ABOVE_BLOCK: u32 = #lines_above;
    })
}
