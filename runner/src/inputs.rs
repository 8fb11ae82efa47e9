//! The matrices that are frozen into a crate as data.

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
pub(crate) fn source(
    case: Case,
    inputs: &Inputs,
    cutoff: Option<u64>,
    lines_above: usize,
) -> String {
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
    prettyplease::unparse(&syn::parse_quote! {
        #![doc = " The case and the frozen inputs. A row is a bit mask, in which bit j is column j."]
        #![allow(dead_code)]
        pub const M: usize = #m;
        pub const N: usize = #n;
        pub const S: usize = #s;
        pub const T: usize = #t;
        pub const BEST_KNOWN: &[u64] = #best_known;
        #[doc = " Each matrix as its number of columns, and its rows."]
        pub const NEIGHBOURS: &[(usize, &[u64])] = &[#(#neighbours),*];
        #[doc = " Likewise, with the ones that each had already given at M×N."]
        pub const KEPT: &[(usize, &[u64], usize)] = &[#(#kept),*];
        pub const PARENT: [(usize, &[u64], usize); 2] = [#(#parent),*];
        #[doc = " The reading of the clock at which the recorded run was out of time, if it was."]
        pub const CUTOFF: Option<u64> = #cutoff;
        pub const LINES_ABOVE_BLOCK: u32 = #lines_above;
    })
}
