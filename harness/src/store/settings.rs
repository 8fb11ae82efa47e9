//! Everything that decides how a run goes. Flags and `evolve.toml` merge into one [`Settings`].

pub mod config;
mod home;
mod paper;
mod prices;
mod provider;
mod schedule;
mod shown;
mod trust;
mod validation;
mod values;

pub use paper::PAPER_NOTICE;
pub use prices::Price;
pub use provider::{Endpoint, Provider, variable_in};
pub use schedule::{Ending, Mix, Phase};
pub use shown::{Method, ShownSettings};
pub use trust::Disclosure;
pub use validation::validate;
pub use values::{
    ModelSettings, Mutations, MutatorChoice, Network, Preset, Selection, Settings, Vocabulary,
};
