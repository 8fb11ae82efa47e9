//! A language model as a mutator: prompts out, code back, and what it cost.

mod budget;
mod client;
mod edit;
mod mutator;
mod pending;
mod prompt;
mod prompt_context;
pub mod reference;
pub mod reply;
mod response;

pub use budget::Budget;
pub use mutator::ModelMutator;
pub use prompt::Prompter;
