//! Searches: each takes a matrix, and returns a new one.

mod anneal;
mod best;
mod best_near;
mod climb;
mod compete;
mod cycles;
mod densest;
mod greedy;
mod orbits;
mod packing;
mod race;
mod reasons;
mod resize;
mod restarts;
mod rip_up;
mod step_limit;
mod tabu;
mod tally;
mod tenure;
mod tolerance;
mod walk;

pub use best_near::best_near;
pub(crate) use compete::compete;
pub use race::race;
pub(crate) use race::ranking;
pub use restarts::{best_of, portfolio};
pub(crate) use step_limit::StepLimit;
pub use walk::Walk;
