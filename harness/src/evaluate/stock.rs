//! The stock blocks, by name.

use evolve_blocks::sources::STOCK;
use evolve_runner::Block;

pub fn named(name: &str) -> Option<&'static str> {
    STOCK
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, text)| *text)
}

/// A stock block that evolve itself relies on.
pub fn block(name: &str) -> Block {
    let block = named(name).and_then(|text| Block::parse(text).ok());
    block.expect("the stock blocks are sound")
}

/// The block that a run starts from unless it is given another.
pub fn seed() -> &'static str {
    named("diagonal").expect("the seed is a stock block")
}

/// Each stock block's name, and what it does.
pub fn catalogue() -> impl Iterator<Item = (&'static str, &'static str)> {
    let summary = |text: &'static str| {
        text.lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("// ")
    };
    STOCK.iter().map(move |&(name, text)| (name, summary(text)))
}
