//! `evolve blocks`.

use evolve_support::error::{Result, refuse};
use serde::Serialize;

use super::context::Context;
use super::status::Status;
use super::terminal;
use crate::evaluate::stock;

#[derive(clap::Args)]
pub struct BlocksArgs {
    /// The block to print
    name: Option<String>,
}

#[derive(Serialize)]
struct StockBlock {
    name: &'static str,
    summary: &'static str,
    block: &'static str,
}

pub(super) fn blocks(context: &Context, args: BlocksArgs) -> Result<Status> {
    let chosen = stock::catalogue()
        .filter(|(name, _)| args.name.as_ref().is_none_or(|wanted| wanted == name));
    let with_text = |(name, summary)| {
        Some(StockBlock {
            name,
            summary,
            block: stock::named(name)?,
        })
    };
    let blocks: Vec<StockBlock> = chosen.filter_map(with_text).collect();
    match (&blocks[..], &args.name) {
        ([], Some(name)) => refuse!("there is no stock block `{name}`; `evolve blocks` lists them"),
        _ if context.json => terminal::print_json(&blocks),
        ([only], Some(_)) => terminal::print(only.block),
        _ => {
            let rows = blocks
                .iter()
                .map(|block| vec![block.name.to_owned(), block.summary.to_owned()]);
            terminal::print(&terminal::columns(
                &["name", "what it does"],
                &rows.collect::<Vec<_>>(),
            ))
        }
    }
}
