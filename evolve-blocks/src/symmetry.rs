//! Groups, and their actions on a matrix's rows and columns.

mod action;
mod automorphism;
mod cosets;
mod families;
mod group;
mod order;
mod permutation;

pub use action::Symmetry;
pub use group::Group;
