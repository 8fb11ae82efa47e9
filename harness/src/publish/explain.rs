//! A construction as text, as LaTeX, and as a program.

pub mod programs;
pub mod prose;
