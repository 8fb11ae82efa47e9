//! Searches: each takes a matrix, and returns a new one.

mod anneal;
mod greedy;
mod orbits;
mod resize;
mod restarts;
mod rip_up;
mod step_limit;
mod tabu;

pub use restarts::{best_of, portfolio};
