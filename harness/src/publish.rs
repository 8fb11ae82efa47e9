//! What leaves the tool: exported crates, proofs, reports and tables.

pub mod export;
pub mod proof_files;
pub mod report;
pub mod table;
