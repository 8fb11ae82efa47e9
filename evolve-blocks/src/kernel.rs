//! The data structures under the searches.
//!
//! They measure *excess*: over all sets of s rows, the number of common columns beyond t − 1. A
//! matrix is valid when its excess is 0, and clearing one cell of a violation lowers it by at
//! least 1. So ones − excess, a state's *value*, is a number of ones that repair can keep.
//!
//! The *cost* of a cell is the excess that a one there adds, whether or not it is set now.

mod board;
mod cost_table;
mod counters;
mod validity;

pub(crate) use board::{Board, Cell, Rectangle};
pub(crate) use cost_table::CostTable;
pub(crate) use validity::{is_better_transposed, is_valid};
