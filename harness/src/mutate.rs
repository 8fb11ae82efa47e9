//! What makes a child block from a parent: the interface, and the mutators behind it.

pub mod builtin;
pub mod call_log;
pub mod choice;
pub mod model;
pub mod mutator;
pub mod registry;
