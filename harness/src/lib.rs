//! Finds lower bounds on Zarankiewicz numbers by evolving Rust programs.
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

mod archive;
mod attempt;
mod bounds;
mod cli;
mod error;
mod export;
mod files;
mod history;
mod llm;
mod matrix_file;
mod mutator;
mod population;
mod random;
mod records;
mod report;
mod reward;
mod run;
mod search;
mod settings;
mod stock;
mod store;
mod sweep;
mod templating;
#[cfg(test)]
mod testing;
mod workshop;

pub use async_trait::async_trait;
pub use attempt::{Attempt, Outcome};
pub use cli::main;
pub use error::Error;
pub use evolve_runner::{Case, CaseError, Matrix, serve_if_child};
pub use mutator::{Brief, Failure, Halt, Mutator, Proposal};
pub use reward::Counts;
pub use run::Stop;
pub use search::{Search, Summary};
