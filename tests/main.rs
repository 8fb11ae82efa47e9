//! End-to-end tests of the `evolve` binary, through the real compiler.
//!
//! The tests in `outside` need more than a toolchain, so they are ignored here and run by `.ci/run`.

mod architecture;
mod atlas;
mod blocks;
mod claims;
mod commands;
mod compare;
mod dialects;
mod enumerate;
mod explain;
mod export;
mod family;
mod fill;
mod inspect;
mod machines;
mod matrices;
mod memory;
mod money;
mod outside;
mod proofs;
mod providers;
mod released;
mod replies;
mod resume;
mod run;
mod schedule;
mod slurm;
mod stores;
mod support;
mod sweep;
