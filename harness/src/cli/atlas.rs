//! `evolve atlas`.

use std::path::{Path, PathBuf};

use evolve_problem::bounds::AS_OF;
use evolve_support::error::{Io, Result};
use evolve_support::text::count;
use serde::Serialize;

use super::context::Context;
use super::status::Status;
use super::terminal;
use crate::publish::atlas::{Atlas, Counts, State, site};
use crate::store::records::Records;

#[derive(clap::Args)]
pub struct AtlasArgs {
    /// A new folder, or that of an earlier atlas
    #[arg(long, value_name = "DIR", default_value = "atlas")]
    out: PathBuf,
    /// Your records folder, or a sweep's folder. Its better matrices are shown, marked as yours
    #[arg(long, value_name = "DIR")]
    records: Option<PathBuf>,
}

#[derive(Serialize)]
struct AtlasJson<'a> {
    path: &'a Path,
    #[serde(flatten)]
    counts: Counts,
}

pub(super) fn atlas(context: &Context, args: AtlasArgs) -> Result<Status> {
    site::require_place(&args.out)?;
    if let Some(folder) = &args.records {
        std::fs::read_dir(folder).reading(folder)?;
    }
    let records = (args.records).map(|folder| Records::new(&folder, terminal::notifier()));
    let atlas = Atlas::gather(records.as_ref());
    site::write(&atlas, &args.out)?;

    for row in atlas.rows().filter(|row| row.state == State::Contradiction) {
        terminal::note(&format!(
            "warning: a matrix for Z({},{},{},{}) has {} ones, and the upper bound is {}. One of the two is wrong",
            row.m, row.n, row.s, row.t, row.ones, row.best_upper
        ));
    }
    let (counts, path) = (atlas.counts, &args.out.join(site::INDEX));
    let mut text = describe(counts);
    if records.is_some() {
        text += &format!(
            "\nRead {}. They improve {}. {} of those rest on an import, and only the others are counted above.\n",
            count(atlas.records_read as u64, "record"),
            count(counts.yours as u64, "case"),
            counts.imported
        );
    }
    text += &format!("\nOpen {}", path.display());
    context.print(&AtlasJson { path, counts }, &text)
}

fn describe(counts: Counts) -> String {
    let lines = [
        (
            counts.at_published,
            "have a matrix at or above the published lower bound",
        ),
        (counts.above_published, "have a matrix above it"),
        (
            counts.above_peer_reviewed,
            "of those above a peer-reviewed figure",
        ),
        (
            counts.above_derived,
            "of those above a figure that we derived",
        ),
        (
            counts.below_published,
            "have a proof below the published upper bound",
        ),
        (
            counts.below_peer_reviewed,
            "of those below a peer-reviewed figure",
        ),
        (counts.exact_as_published, "are exact as published"),
        (
            counts.settled_by_proof,
            "more are settled by a matrix held here and evolve's proof",
        ),
        (
            counts.settled_on_published_upper,
            "more by a matrix held here and a published upper bound",
        ),
        (
            counts.settled_on_published_lower,
            "more by a published lower bound and evolve's proof",
        ),
        (counts.open, "are open"),
        (counts.open_by_one, "of those by one"),
    ];
    let heading = format!(
        "Of {} cases, beside our table as of {AS_OF}:\n",
        counts.cases
    );
    heading
        + &lines
            .map(|(count, text)| format!("{count:>5} {text}\n"))
            .concat()
}
