//! Talking to language models: prompts out, code back, and what it cost.

mod client;
mod edit;
mod journal;
mod pending;
mod prices;
mod prompt;
mod provider;
mod reference;
pub mod reply;
mod response;
mod wallet;

pub use client::{Client, Request};
pub use journal::{Event, Journal, Note};
pub use pending::Pending;
pub use prices::Price;
pub use prompt::{Prompter, estimate_tokens};
pub use provider::{Endpoint, Provider};
pub use response::Trouble;
pub use wallet::{Quote, Wallet};
