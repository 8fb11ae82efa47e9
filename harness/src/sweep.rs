//! A sweep: one run for each of many cases, sharing a records folder, cores and a budget.

pub mod array;
pub mod fill;
pub mod job;
pub mod manifest;
mod need;
pub mod plan;
pub mod queue;
pub mod results;
pub mod slurm;
pub mod visits;
