//! Searches: each takes a matrix, and returns a new one.

mod anneal;
mod best;
mod best_near;
mod densest;
mod greedy;
mod obstacles;
mod orbits;
mod resize;
mod restarts;
mod rip_up;
mod step_limit;
mod tabu;

pub use best_near::best_near;
pub use restarts::{best_of, portfolio};
