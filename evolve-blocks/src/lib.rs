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

mod combinatorics;
mod context;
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
mod rng;
mod search;
#[cfg(feature = "sources")]
pub mod sources;
mod space;
mod symmetry;

/// Everything that is in scope in a block.
pub mod prelude {
    pub use crate::combinatorics::{bits, combinations};
    pub use crate::context::out_of_time;
    pub use crate::designs::{affine, difference_set, hadamard, hadamard_graph, projective};
    pub use crate::field::Field;
    pub use crate::findings::keep;
    pub use crate::graphs::{classical, furedi, norm_graph, paley, paley_cover};
    pub use crate::matrix::Matrix;
    pub use crate::note;
    pub use crate::rng::Rng;
    pub use crate::search::{best_near, best_of, portfolio};
    pub use crate::symmetry::{Group, Symmetry};
}
