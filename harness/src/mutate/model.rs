//! A language model as a mutator: prompts out, code back, and what it cost.

mod budget;
mod caller;
mod client;
mod code;
mod command;
mod dialect;
mod edit;
mod failure;
mod family_context;
mod mutator;
mod pending;
mod prompt;
mod prompt_context;
pub mod reference;
pub mod reply;
mod request;
mod response;
mod stream;
mod tariff;
mod thoughts;
mod throttle;

pub use budget::Budget;
pub use caller::Caller;
pub use command::ModelCommand;
pub use failure::CallErrorKind;
pub use mutator::ModelMutator;
pub use prompt::{Prompter, estimate_tokens};
pub use tariff::CallCosts;
