//! What leaves the tool: exported crates, reports and tables.

pub mod export;
pub mod report;
pub mod table;
