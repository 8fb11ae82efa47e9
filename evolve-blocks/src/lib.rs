//! The DSL in which blocks build dense 0/1 matrices with no all-ones s×t submatrix.
//!
//! ```
//! use evolve_blocks::prelude::*;
//!
//! evolve_blocks::frame::forbid(2, 2); // In a block, the frame has done this.
//! let mut rng = Rng::new(7);
//! let shift = Symmetry::cycles(&[7], &[7]);
//! let g = Matrix::zeros(7, 7).anneal_under(&shift, 0.4, 100_000, &mut rng);
//! assert_eq!(g.ones(), 21); // The Fano plane.
//! ```
//!
//! Every search takes a budget of *steps*. A step is one unit of kernel work, not one move, so a
//! budget takes a similar time in any search and on any case. Steps are counted in the same way
//! on every CPU, so results repeat.
//!
//! The first paragraph of each public item's documentation goes into the models' prompt. Keep it
//! short, and put the rest in a second paragraph.

mod catalogue;
mod clock;
mod combinatorics;
mod context;
mod design;
mod designs;
mod estimate;
mod field;
mod findings;
pub mod frame;
mod graphs;
mod kernel;
mod layout;
mod matrix;
mod origin;
mod popcount;
mod rng;
mod row_sets;
mod search;
#[cfg(feature = "sources")]
pub mod sources;
mod space;
mod symmetry;
mod tactics;

/// Everything that is in scope in a block.
pub mod prelude {
    pub use crate::catalogue::{classical, designs};
    pub use crate::clock::{out_of_time, progress, steps_in, time_limit};
    pub use crate::combinatorics::{bits, combinations};
    pub use crate::context::{case, seed};
    pub use crate::design::Design;
    pub use crate::designs::{affine, difference_set, hadamard, hadamard_graph, projective};
    pub use crate::field::Field;
    pub use crate::findings::keep;
    pub use crate::graphs::{furedi, norm_graph, paley, paley_cover};
    pub use crate::matrix::Matrix;
    pub use crate::note;
    pub use crate::rng::Rng;
    pub use crate::search::{Walk, best_near, best_of, portfolio, race};
    pub use crate::symmetry::{Group, Symmetry};
    pub use crate::tactics::{
        by_detour, from_cores, from_designs, from_starts, under_cycles, under_fields, under_groups,
        under_same_group, under_subgroups,
    };
}
