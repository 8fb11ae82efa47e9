//! The atlas's files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use evolve_problem::bounds::{AS_OF, Source};
use evolve_problem::construction::{Construction, bundled};
use evolve_problem::matrix_file::kyoto;
use evolve_problem::proof::consequences::{self, RamseyBound, Sequence};
use evolve_runner::Matrix;
use evolve_support::error::Result;
use evolve_support::files;
use serde::Serialize;

use super::contents::{Atlas, AtlasCase, Counts};
use super::row::AtlasRow;
use crate::publish::html;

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
    construction: Option<&'a Construction>,
}

#[derive(Serialize)]
struct Page<'a> {
    #[serde(flatten)]
    table: Table<PageCell<'a>>,
    sources: &'static [Source],
    version: &'static str,
    ramsey_bounds: Vec<RamseyBound>,
    sequences: Vec<Sequence>,
}

#[derive(Serialize)]
struct PageCell<'a> {
    #[serde(flatten)]
    row: &'a AtlasRow,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_from: Option<(usize, usize)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper_from: Option<(usize, usize)>,
    provenance: String,
    packed: String,
    construction: Option<&'a Construction>,
    /// Only for a case above the published value, since naming a group takes time.
    #[serde(skip_serializing_if = "Option::is_none")]
    phrase: Option<String>,
}

/// A case with its short construction, if one is known. Its matrix is then the one that this builds.
struct Shown<'a> {
    case: &'a AtlasCase,
    matrix: Matrix,
    construction: Option<Construction>,
}

impl Shown<'_> {
    fn of(case: &AtlasCase) -> Shown<'_> {
        let held = &case.held;
        let construction = match held.bundled {
            true => bundled::bundled_construction(held.case, held.ones())
                .filter(|it| it.proves(held.case, held.ones())),
            // A user's matrix is not replaced by one of ours.
            false => held.construction(),
        };
        Shown {
            case,
            matrix: (construction.as_ref())
                .map_or_else(|| held.matrix.clone(), Construction::matrix),
            construction,
        }
    }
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
    let shown = Vec::from_iter(atlas.cases.iter().map(Shown::of));
    // It goes first, so that an interrupted atlas can be written again.
    files::replace(&folder.join(JSON), json(atlas, &shown))?;
    files::replace(&folder.join("atlas.csv"), csv(atlas.rows()))?;
    // The citations state bounds, which `verify` would take for claims if they stood in the JSON.
    files::replace(&folder.join("sources.csv"), csv(Source::all().iter()))?;
    for ((s, t), holdings) in &atlas.holdings {
        files::replace(
            &folder.join(format!("matrices/{s}x{t}.txt")),
            holdings.pack(),
        )?;
    }
    files::replace(&folder.join(INDEX), page(atlas, &shown))
}

fn table<Cell>(atlas: &Atlas, cells: impl Iterator<Item = Cell>) -> Table<Cell> {
    Table {
        evolve_atlas: 1,
        as_of: AS_OF,
        counts: atlas.counts,
        cells: cells.collect(),
    }
}

fn json(atlas: &Atlas, shown: &[Shown]) -> String {
    let cells = shown.iter().map(|shown| JsonCell {
        row: &shown.case.row,
        matrix: shown.matrix.row_strings(),
        construction: shown.construction.as_ref(),
    });
    serde_json::to_string(&table(atlas, cells)).expect("its keys are strings") + "\n"
}

fn csv(rows: impl Iterator<Item = impl Serialize>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.serialize(row).expect("a row is flat");
    }
    writer.into_inner().expect("memory takes every write")
}

fn page(atlas: &Atlas, shown: &[Shown]) -> String {
    let cells = shown.iter().map(|shown| {
        let (AtlasCase { bounds, held, row }, construction) =
            (shown.case, shown.construction.as_ref());
        PageCell {
            row,
            lower_from: bounds.lower.carried_from,
            upper_from: bounds.upper.carried_from,
            provenance: held.provenance(),
            packed: kyoto::pack(&shown.matrix),
            construction,
            phrase: (construction.filter(|_| row.ones > row.published_lower))
                .map(Construction::phrase),
        }
    });
    let table = table(atlas, cells);
    let (sources, version) = (Source::all(), env!("CARGO_PKG_VERSION"));
    html::render(
        "Zarankiewicz atlas",
        "atlas",
        &Page {
            table,
            sources,
            version,
            ramsey_bounds: consequences::ramsey_bounds(),
            sequences: consequences::sequences(),
        },
    )
}
