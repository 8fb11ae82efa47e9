//! What a run keeps, and what follows from it.

pub mod attempt;
pub mod call;
pub mod contest;
pub mod database;
pub mod family;
pub mod folders;
pub mod history;
pub mod memory;
pub mod population;
pub mod reader;
pub mod recipe;
pub mod records;
pub mod settings;
pub mod spending;
#[cfg(test)]
pub mod testing;
