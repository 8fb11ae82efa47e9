//! `report.html`, for a run or a sweep.

mod family;
mod page;
mod reporter;

pub use page::write;
pub use reporter::{Reporter, evolve_with_report};
