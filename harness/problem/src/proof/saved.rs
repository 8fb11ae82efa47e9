//! A folder in which long work is saved as it goes.
//!
//! Each process appends to a file of its own and reads them all, so that many can share a folder.
//! A line that a kill cut short, or that was damaged later, fails its checksum and is passed over.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use evolve_core::counting::Multipliers;
use evolve_core::{Case, Matrix};
use evolve_support::error::{Io, Result};
use evolve_support::files;
use serde::{Deserialize, Serialize};

use super::searches::Searches;
use crate::check;

/// Work that ends sooner than this leaves no folder behind, unless it searched.
const PATIENCE: Duration = Duration::from_secs(5);
const EXTENSION: &str = "saved";

/// A lower upper bound than was known, and its certificate, if counting found one.
pub type Counted = Option<(usize, Multipliers)>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Item {
    /// With a fingerprint of the bounds that the count started from.
    Counted(Case, u64, Counted),
    Searched(String),
    Found(Case, Matrix),
}

/// What the folder holds.
#[derive(Default)]
pub struct Contents {
    pub counted: HashMap<(Case, u64), Counted>,
    pub searches: Searches,
    /// Valid matrices with more ones than were known.
    pub found: Vec<(Case, Matrix)>,
}

pub struct Saved {
    folder: Option<PathBuf>,
    started: Instant,
    /// This process's file once it is made, and the lines that wait for it.
    output: Mutex<(Option<File>, String)>,
}

impl Saved {
    /// With no folder, nothing is saved.
    pub fn new(folder: Option<&Path>) -> Saved {
        Saved {
            folder: folder.map(Path::to_owned),
            started: Instant::now(),
            output: Mutex::default(),
        }
    }

    pub(super) fn read(&self) -> Result<Contents> {
        let mut contents = Contents::default();
        let Some(folder) = self.folder.as_ref().filter(|folder| folder.exists()) else {
            return Ok(contents);
        };
        let entries = fs::read_dir(folder).reading(folder)?.flatten();
        let mut paths = Vec::from_iter(entries.map(|entry| entry.path()));
        paths.retain(|path| path.extension().is_some_and(|it| it == EXTENSION));
        paths.sort();
        for path in paths {
            let bytes = fs::read(&path).reading(&path)?;
            for item in String::from_utf8_lossy(&bytes).lines().filter_map(parse) {
                match item {
                    Item::Counted(case, from, counted) => {
                        contents.counted.insert((case, from), counted);
                    }
                    Item::Searched(rows) => {
                        let searches = Searches::parse(rows.lines()).unwrap_or_default();
                        contents.searches.merge(&searches);
                    }
                    Item::Found(case, matrix) if check::proves(&matrix, case, matrix.ones()) => {
                        contents.found.push((case, matrix));
                    }
                    Item::Found(..) => {}
                }
            }
        }
        Ok(contents)
    }

    pub(super) fn counted(&self, case: Case, from: u64, counted: &Counted) -> Result<()> {
        let is_long = self.started.elapsed() > PATIENCE;
        self.add(&Item::Counted(case, from, counted.clone()), is_long)
    }

    pub(super) fn searched(&self, searches: &Searches) -> Result<()> {
        self.add(&Item::Searched(searches.to_string()), true)
    }

    pub(super) fn found(&self, case: Case, matrix: &Matrix) -> Result<()> {
        self.add(&Item::Found(case, matrix.clone()), true)
    }

    fn add(&self, item: &Item, is_worth_a_file: bool) -> Result<()> {
        let Some(folder) = &self.folder else {
            return Ok(());
        };
        let json = serde_json::to_string(item).expect("an item holds only numbers and text");
        let (file, waiting) = &mut *self.output.lock().expect("no writer panics");
        *waiting += &format!("{:016x} {json}\n", checksum(json.bytes().map(u64::from)));
        if file.is_none() && is_worth_a_file {
            files::create_folder(folder)?;
            let path = folder.join(format!("{:016x}.{EXTENSION}", fastrand::u64(..)));
            *file = Some(File::create_new(&path).writing(&path)?);
        }
        match file {
            Some(file) => (file.write_all(std::mem::take(waiting).as_bytes())).writing(folder),
            None => Ok(()),
        }
    }
}

fn parse(line: &str) -> Option<Item> {
    let (sum, json) = line.split_once(' ')?;
    let is_whole = u64::from_str_radix(sum, 16) == Ok(checksum(json.bytes().map(u64::from)));
    serde_json::from_str(json).ok().filter(|_| is_whole)
}

/// A hash that stays the same from one release to the next.
pub fn checksum(numbers: impl IntoIterator<Item = u64>) -> u64 {
    (numbers.into_iter()).fold(0, |sum: u64, number| {
        (sum.rotate_left(29) ^ number ^ 1 << 63).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}
