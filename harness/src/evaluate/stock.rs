//! Blocks by name or from a file.

use std::path::{Path, PathBuf};

use evolve_blocks::sources::STOCK;

use crate::problem::matrix_file;
use crate::support::error::{Error, Result, refuse};
use crate::support::files;

pub fn named(name: &str) -> Option<&'static str> {
    STOCK
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, text)| *text)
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

pub fn load_all(names: &[PathBuf]) -> Result<Vec<String>> {
    names.iter().map(|name| load(name)).collect()
}

/// The block in a file, with or without markers, or else the stock block of that name.
pub fn load(name: &Path) -> Result<String> {
    if !name.is_file()
        && let Some(text) = name.to_str().and_then(named)
    {
        return Ok(text.to_owned());
    }
    if !name.exists() && name != "-" {
        let names: Vec<&str> = catalogue().map(|(name, _)| name).collect();
        refuse!(
            "{} is neither a file nor a stock block ({})",
            name.display(),
            names.join(", ")
        );
    }
    let text = files::read_text(name)?;
    if !text.contains("fn ") && matrix_file::parse(text.as_bytes()).is_ok() {
        refuse!(
            "{} holds a matrix, not a block. To start from it, use `evolve import FILE --records DIR`, \
             and give the run the same --records",
            name.display()
        );
    }
    evolve_runner::between_markers(&text)
        .map_err(|fault| Error::Input(format!("{}: {fault}", name.display())))
}
