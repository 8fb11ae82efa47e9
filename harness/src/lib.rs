//! Bounds Zarankiewicz numbers: from below by evolving Rust programs, and from above with
//! certificates.
//!
//! This is the library behind the `evolve` command. Its entry point is [`Search`], and
//! [`Mutator`] is where your own way of writing blocks plugs in; `examples/own_mutator.rs` shows
//! both.
//!
//! ```no_run
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! evolve::serve_if_child(); // Candidates run in confined copies of this program.
//! let search = evolve::Search::new(evolve::Case::new(11, 22, 3, 3)?, "my-run").iterations(50);
//! let summary = tokio::runtime::Runtime::new()?.block_on(search.run())?;
//! println!("{:?} after {} iterations", summary.stop, summary.iterations);
//! # Ok(())
//! # }
//! ```

mod cli;
mod evaluate;
mod mutate;
mod publish;
mod run;
mod search;
mod store;
mod sweep;

pub use async_trait::async_trait;
pub use cli::main;
pub use evolve_problem::reward::Counts;
pub use evolve_runner::{Case, CaseError, Matrix, serve_if_child};
pub use evolve_support::error::Error;
pub use mutate::mutator::{Brief, Failure, Halt, Mutator, Proposal};
pub use run::stop::Stop;
pub use search::{Search, Summary};
pub use store::attempt::{Attempt, Outcome};
