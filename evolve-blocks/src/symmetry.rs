//! Groups, and their actions on a matrix's rows and columns.

mod action;
mod affine_maps;
mod automorphism;
mod cell_orbits;
mod characters;
mod cosets;
mod families;
mod group;
mod line_sets;
mod order;
mod permutation;
mod ring;

pub use action::Symmetry;
pub(crate) use action::unpacked;
pub(crate) use affine_maps::AffineMaps;
pub(crate) use characters::Characters;
pub use group::Group;
