//! A matrix as a few orbits of a group, less some lines: a form that can go in a paper.

pub mod bundled;
mod classical;
pub mod explanation;
mod form;
mod group;
mod group_name;
mod lines;
mod matching;
mod search;
mod symmetric;
pub mod words;

pub use form::Construction;

#[cfg(test)]
mod tests;
