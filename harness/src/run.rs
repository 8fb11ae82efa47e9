//! One run: the loop, an iteration, and the files beside the store.

pub mod brief;
pub mod evolution;
mod folder;
mod inputs;
pub mod iteration;
mod judge;
pub mod seed;
pub mod state;
pub mod stop;
mod waste;
pub mod workers;
