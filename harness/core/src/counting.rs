//! Refuting a number of ones by counting. `docs/proofs.md` states and proves every inequality.

mod certificate;
mod degrees;
mod name;
mod premises;
mod system;
#[cfg(test)]
mod tests;

pub use certificate::{Multipliers, check};
pub use name::{Name, Rule, Side};
pub use premises::{Premises, Shape};
pub use system::{Count, Inequality, System};
