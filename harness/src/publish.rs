//! What leaves the tool: exported crates, proofs, reports, tables and the atlas.

pub mod atlas;
pub mod comparison;
pub mod explain;
pub mod export;
mod html;
pub mod proof_files;
pub mod report;
pub mod table;
