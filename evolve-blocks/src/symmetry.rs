//! Groups, and their actions on a matrix's rows and columns.

mod action;
mod automorphism;
mod characters;
mod cosets;
mod families;
mod fields;
mod group;
mod line_sets;
mod order;
mod permutation;

pub use action::Symmetry;
pub(crate) use action::unpacked;
pub(crate) use characters::Characters;
pub(crate) use fields::of_a_field;
pub use group::Group;
