//! The atlas's files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::Serialize;

use super::contents::{Atlas, AtlasCase, Counts};
use super::row::AtlasRow;
use crate::problem::bounds::{AS_OF, Source};
use crate::problem::matrix_file::kyoto;
use crate::publish::html;
use crate::support::error::Result;
use crate::support::files;

pub const INDEX: &str = "index.html";
const JSON: &str = "atlas.json";
/// How [`Table`] begins, by which an earlier atlas is known.
const SIGNATURE: &[u8] = br#"{"evolve_atlas":"#;

#[derive(Serialize)]
struct Table<Cell> {
    /// The version of this layout.
    evolve_atlas: u32,
    as_of: &'static str,
    counts: Counts,
    cells: Vec<Cell>,
}

#[derive(Serialize)]
struct JsonCell<'a> {
    #[serde(flatten)]
    row: &'a AtlasRow,
    matrix: Vec<String>,
}

#[derive(Serialize)]
struct Page<'a> {
    #[serde(flatten)]
    table: Table<PageCell<'a>>,
    sources: &'static [Source],
    version: &'static str,
}

#[derive(Serialize)]
struct PageCell<'a> {
    #[serde(flatten)]
    row: &'a AtlasRow,
    lower_from: Option<(usize, usize)>,
    upper_from: Option<(usize, usize)>,
    provenance: String,
    packed: String,
}

/// Refuses a folder that holds anything but an earlier atlas.
pub fn require_place(folder: &Path) -> Result<()> {
    let mut start = [0; SIGNATURE.len()];
    match File::open(folder.join(JSON)).and_then(|mut file| file.read_exact(&mut start)) {
        Ok(()) if start == SIGNATURE => Ok(()),
        _ => files::require_empty(folder, &[]),
    }
}

pub fn write(atlas: &Atlas, folder: &Path) -> Result<()> {
    // It goes first, so that an interrupted atlas can be written again.
    files::replace(&folder.join(JSON), json(atlas))?;
    files::replace(&folder.join("atlas.csv"), csv(atlas.rows()))?;
    // The citations state bounds, which `verify` would take for claims if they stood in the JSON.
    files::replace(&folder.join("sources.csv"), csv(Source::all().iter()))?;
    for ((s, t), holdings) in &atlas.holdings {
        files::replace(
            &folder.join(format!("matrices/{s}x{t}.txt")),
            holdings.pack(),
        )?;
    }
    files::replace(&folder.join(INDEX), page(atlas))
}

fn table<'a, Cell>(atlas: &'a Atlas, cell: impl Fn(&'a AtlasCase) -> Cell) -> Table<Cell> {
    Table {
        evolve_atlas: 1,
        as_of: AS_OF,
        counts: atlas.counts,
        cells: atlas.cases.iter().map(cell).collect(),
    }
}

fn json(atlas: &Atlas) -> String {
    let table = table(atlas, |AtlasCase { row, held, .. }| JsonCell {
        row,
        matrix: held.matrix.row_strings(),
    });
    serde_json::to_string(&table).expect("its keys are strings") + "\n"
}

fn csv(rows: impl Iterator<Item = impl Serialize>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.serialize(row).expect("a row is flat");
    }
    writer.into_inner().expect("memory takes every write")
}

fn page(atlas: &Atlas) -> String {
    let table = table(
        atlas,
        |AtlasCase {
             bounds, held, row, ..
         }| PageCell {
            row,
            lower_from: bounds.lower.carried_from,
            upper_from: bounds.upper.carried_from,
            provenance: held.provenance(),
            packed: kyoto::pack(&held.matrix),
        },
    );
    let (sources, version) = (Source::all(), env!("CARGO_PKG_VERSION"));
    html::render(
        "Zarankiewicz atlas",
        "atlas",
        &Page {
            table,
            sources,
            version,
        },
    )
}
