//! The block that the user names: a stock block, a file, or a reply pasted from a chat.

use std::path::{Path, PathBuf};

use evolve_problem::matrix_file;
use evolve_support::error::{Error, Result, refuse};
use evolve_support::files;

use crate::evaluate::stock;
use crate::mutate::model::reply;
use crate::store::attempt::Change;
use crate::store::call::Reply;

pub fn load_all(names: &[PathBuf]) -> Result<Vec<String>> {
    names.iter().map(|name| load(name, stock::seed())).collect()
}

/// The block in a file, with or without markers, or else the stock block of that name.
/// A reply's edits apply to `parent`.
pub fn load(name: &Path, parent: &str) -> Result<String> {
    if !name.is_file()
        && let Some(text) = name.to_str().and_then(stock::named)
    {
        return Ok(text.to_owned());
    }
    if !name.exists() && name != "-" {
        let names: Vec<&str> = stock::catalogue().map(|(name, _)| name).collect();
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
    if reply::is_reply(&text) {
        let read = reply::read(
            &Reply {
                text,
                finish_reason: None,
            },
            parent,
            Change::Rewrite,
        );
        return read
            .block
            .map_err(|reason| Error::Input(format!("{}: {reason}", name.display())));
    }
    evolve_runner::between_markers(&text)
        .map_err(|fault| Error::Input(format!("{}: {fault}", name.display())))
}
