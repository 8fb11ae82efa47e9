//! The atlas: all that is known of every case to side 30, as a static site.

mod contents;
mod row;
pub mod site;

pub use contents::{Atlas, Counts};
pub use row::State;
