//! A folder of the best known matrices: the only state that runs share.
//!
//! A record is `<s>x<t>/<m>x<n>/<ones>-<hash>.txt`. It is written by atomic rename and its
//! matrix never changes, so writers on different machines need no lock, and none can undo a better find.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use evolve_problem::finder::Finder;
use evolve_problem::holdings::{Held, Source};
use evolve_problem::{check, matrix_file};
use evolve_runner::Case;
use evolve_support::error::{Error, Io, Result, refuse};
use evolve_support::files;
use evolve_support::tasks::Notifier;
use fastrand::Rng;

use super::attempt::Attempt;
use super::folders::{self, RECORDS};

/// How many equally good finds are kept for a size. Each is another start for its neighbours.
/// A further one must have a shorter construction than all of them.
pub const TIES: usize = 6;
/// The most lines by which a neighbour differs, rows and columns together.
const REACH: usize = 3;
/// Beyond that, this many larger sizes are neighbours too, up to `FAR` more lines on each side.
const FAR_SIZES: usize = 3;
const FAR: usize = 12;

/// A record's first line is one of these. Its second names its finder, and its last comment its case.
const FOUND: &str = "# evolve record 1: found";
const IMPORTED: &str = "# evolve record 1: imported";
const BUILT_ON_IMPORT: &str = "# evolve record 1: built on an import";

pub struct Records {
    folder: PathBuf,
    notifier: Notifier,
    /// Files that have been complained of, and are now passed over.
    damaged: Mutex<HashSet<PathBuf>>,
}

impl Records {
    /// A sweep's folder stands for the records inside it.
    pub fn new(folder: &Path, notifier: Notifier) -> Records {
        Records {
            folder: match folders::is_sweep(folder) {
                true => folder.join(RECORDS),
                false => folder.to_owned(),
            },
            notifier,
            damaged: Mutex::default(),
        }
    }

    /// Keeps a valid matrix, unless it is a find that adds nothing. Returns its file, if kept.
    ///
    /// `remark` tells a reader which attempt or file it came from, and may be empty.
    pub fn offer(&self, held: Held, remark: &str) -> Result<Option<PathBuf>> {
        let held = held.canonical();
        let (case, ones, is_import) = (held.case, held.ones(), held.finder == Finder::IMPORT);
        let name = format!("{ones}-{:.12}.txt", invariant_hash(&held));
        let path = self.size_folder(case).join(name);
        if let Ok(old) = load(&path, case, ones) {
            if held.source.is_some()
                && let held = held.measured()
                && held.entries() < old.entries()
            {
                let finder = old.finder;
                files::replace(&path, text_of(&Held { finder, ..held }, remark))?;
            }
            return Ok(Some(path));
        }
        // Imports, finds built on them and our own finds never displace each other.
        let mut rivals = Vec::from_iter(self.read_all(case));
        rivals.retain(|(_, old)| header(old) == header(&held));
        if !is_import && rivals.iter().any(|(_, old)| old.beats(&held)) {
            return Ok(None);
        }
        let held = if is_import { held } else { held.measured() };
        let (beaten, mut ties): (Vec<_>, Vec<_>) =
            rivals.into_iter().partition(|(_, old)| held.beats(old));
        ties.sort_by_key(|(_, old)| old.entries());
        if !is_import && ties.len() >= TIES && held.entries() >= ties[0].1.entries() {
            return Ok(None);
        }
        self.set_damaged_aside(case, ones)?;
        files::replace(&path, text_of(&held, remark))?;
        // A find stays in the store of its run. An import has no other home.
        if !is_import {
            for (old_path, _) in beaten.iter().chain(ties.iter().skip(TIES - 1)) {
                let _ = fs::remove_file(old_path);
            }
        }
        Ok(Some(path))
    }

    /// Makes way for a good record, without losing what is left of those that claim no more.
    fn set_damaged_aside(&self, case: Case, ones: usize) -> Result<()> {
        for (claim, path) in self.list(case) {
            if claim <= ones && self.damaged.lock().unwrap().remove(&path) {
                let name = path.file_name().unwrap_or_default().display();
                let aside = path.with_file_name(format!("damaged-{name}"));
                // Another writer may have been first.
                fs::rename(&path, &aside)
                    .or_else(|cause| if path.exists() { Err(cause) } else { Ok(()) })
                    .writing(&aside)?;
                (self.notifier)(&format!(
                    "warning: a good record replaces it; the damaged one is now {}",
                    aside.display()
                ));
            }
        }
        Ok(())
    }

    /// The best sound record of this size.
    pub fn best(&self, case: Case) -> Option<Held> {
        let sound = self.read_all(case.canonical()).map(|(_, held)| held);
        Some(Held::best_of(sound)?.turned_to(case))
    }

    /// The most ones that a size's files claim. It is unchecked, and only good for scheduling.
    pub fn claimed(&self, case: Case) -> Option<usize> {
        let (files, damaged) = (self.list(case.canonical()), self.damaged.lock().unwrap());
        files
            .iter()
            .find(|(_, path)| !damaged.contains(path))
            .map(|(ones, _)| *ones)
    }

    /// Every sound record for this s ≤ t. Those of one size come together, the most ones first.
    pub fn all(&self, s: usize, t: usize) -> impl Iterator<Item = Held> {
        let sizes = self.sizes(s, t).into_iter();
        (sizes.flat_map(|case| self.read_all(case))).map(|(_, held)| held)
    }

    /// One of the best records of each nearby size, this size included.
    pub fn neighbours(&self, case: Case, rng: &mut Rng) -> Vec<Held> {
        let one_of_the_best = |near: Case| {
            let mut files = self.list(near.canonical());
            rng.shuffle(&mut files);
            files.sort_by_key(|(ones, _)| std::cmp::Reverse(*ones));
            let record = files
                .iter()
                .find_map(|file| self.read(near.canonical(), file))?;
            Some(record.turned_to(near))
        };
        let sizes = nearby(case, REACH).chain(self.promising_larger(case));
        sizes.filter_map(one_of_the_best).collect()
    }

    /// The few sizes beyond those nearby whose records promise most when cut down to this case.
    fn promising_larger(&self, case: Case) -> Vec<Case> {
        let Case { s, t, .. } = case.canonical();
        let is_larger = |other: &Case| {
            let within = |side: usize, larger| (side..=side + FAR).contains(&larger);
            (other.s, other.t) == (case.s, case.t)
                && within(case.m, other.m)
                && within(case.n, other.n)
                && nearby(case, REACH).all(|near| near != *other)
        };
        let larger: BTreeSet<Case> = (self.sizes(s, t).into_iter())
            .flat_map(|size| [size, size.transposed()])
            .filter(is_larger)
            .collect();
        // Choosing the lines well keeps more than their share of the cells would.
        let promise = |other: Case| {
            let share = (case.m * case.n) as f64 / (other.m * other.n) as f64;
            Some((
                (self.claimed(other)? as f64 * share.powf(0.85)) as usize,
                other,
            ))
        };
        let mut ranked: Vec<(usize, Case)> = larger.into_iter().filter_map(promise).collect();
        ranked.sort_by_key(|&(promise, _)| std::cmp::Reverse(promise));
        ranked
            .into_iter()
            .take(FAR_SIZES)
            .map(|(_, size)| size)
            .collect()
    }

    /// The sizes that have a folder.
    fn sizes(&self, s: usize, t: usize) -> BTreeSet<Case> {
        let folders = fs::read_dir(self.folder.join(format!("{s}x{t}")));
        let size = |folder: fs::DirEntry| {
            let name = folder.file_name().into_string().ok()?;
            let (m, n) = name.split_once('x')?;
            let case = Case::new(m.parse().ok()?, n.parse().ok()?, s, t).ok()?;
            (case == case.canonical()).then_some(case)
        };
        folders
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(size)
            .collect()
    }

    fn size_folder(&self, Case { m, n, s, t, .. }: Case) -> PathBuf {
        self.folder.join(format!("{s}x{t}/{m}x{n}"))
    }

    /// A size's files with the ones that their names claim, best first.
    fn list(&self, case: Case) -> Vec<(usize, PathBuf)> {
        let claim = |entry: fs::DirEntry| {
            let ones = entry
                .file_name()
                .to_str()?
                .split_once('-')?
                .0
                .parse()
                .ok()?;
            Some((ones, entry.path()))
        };
        let entries = fs::read_dir(self.size_folder(case))
            .into_iter()
            .flatten()
            .flatten();
        let mut files: Vec<_> = entries.filter_map(claim).collect();
        files.sort_by(|a, b| b.cmp(a));
        files
    }

    fn read_all(&self, case: Case) -> impl Iterator<Item = (PathBuf, Held)> {
        let with_path =
            move |file: (usize, PathBuf)| self.read(case, &file).map(|held| (file.1, held));
        self.list(case).into_iter().filter_map(with_path)
    }

    fn read(&self, case: Case, (ones, path): &(usize, PathBuf)) -> Option<Held> {
        let cause = match load(path, case, *ones) {
            Ok(record) => return Some(record),
            // Another writer has just replaced it with a better one.
            Err(_) if !path.exists() => return None,
            Err(cause) => cause,
        };
        if self.damaged.lock().unwrap().insert(path.clone()) {
            let path = path.display();
            (self.notifier)(&format!(
                "warning: the record {path} is damaged ({cause}), and is not used"
            ));
        }
        None
    }
}

/// The matrix of a valid attempt, in a run of this case.
pub fn find_of(attempt: &Attempt, case: Case) -> Option<Held> {
    attempt.entry.valid_ones()?;
    let held = Held::new(
        attempt.matrix()?.clone(),
        (case.s, case.t),
        Finder::EVOLUTION,
    );
    Some((held.cut_from(attempt.source())).built_on_import(attempt.entry.imported))
}

fn header(held: &Held) -> &'static str {
    match held.imported {
        false => FOUND,
        true if held.finder == Finder::IMPORT => IMPORTED,
        true => BUILT_ON_IMPORT,
    }
}

fn text_of(held: &Held, remark: &str) -> String {
    let mut text = format!("{}\n# {}\n", header(held), held.finder);
    if !remark.is_empty() {
        text += &format!("# {}\n", remark.replace(char::is_control, " "));
    }
    text.extend(held.source.iter().map(Source::comment));
    format!("{text}# {} >= {}\n{}", held.case, held.ones(), held.matrix)
}

fn load(path: &Path, case: Case, ones: usize) -> Result<Held> {
    let text = files::read_text(path)?;
    // A comment may name a file, so the case is taken from the path.
    let rows = Vec::from_iter(text.lines().filter(|line| !line.starts_with('#'))).join("\n");
    let reading = matrix_file::parse(rows.as_bytes())
        .map_err(Error::Input)?
        .swap_remove(0);
    if !check::proves(&reading.matrix, case, ones) {
        let Case { m, n, .. } = case;
        refuse!("it is not a valid {m}×{n} matrix with {ones} ones");
    }
    let mut lines = text.lines();
    let (header, name) = (
        lines.next(),
        lines.next().and_then(|line| line.strip_prefix("# ")),
    );
    let finder = match header {
        // An older run's record names only its attempt.
        Some(FOUND | BUILT_ON_IMPORT) => name.and_then(Finder::named).unwrap_or(Finder::EVOLUTION),
        // Whatever does not say that we found it is somebody else's.
        _ => Finder::IMPORT,
    };
    let held = Held {
        source: Source::in_record(&text),
        ..Held::new(reading.matrix, (case.s, case.t), finder)
    };
    Ok(held.built_on_import(header != Some(FOUND)))
}

/// The cases at most two rows and two columns away, and `reach` lines in all.
pub fn nearby(case: Case, reach: usize) -> impl Iterator<Item = Case> {
    let offsets = (-2..=2_isize).flat_map(|rows| (-2..=2_isize).map(move |cols| (rows, cols)));
    offsets
        .filter(move |(rows, cols)| rows.unsigned_abs() + cols.unsigned_abs() <= reach)
        .filter_map(move |(rows, cols)| {
            let (m, n) = (
                case.m.checked_add_signed(rows)?,
                case.n.checked_add_signed(cols)?,
            );
            Case::new(m, n, case.s, case.t).ok()
        })
}

/// A hash that permuting lines does not change, so that copies of one find share a file.
fn invariant_hash(held: &Held) -> String {
    let matrix = &held.matrix;
    if held.finder == Finder::IMPORT {
        return evolve_runner::digest(matrix.to_string());
    }
    let overlaps = |row: &u64| {
        let mut shared: Vec<u8> = (matrix.masks().iter())
            .map(|other| (row & other).count_ones() as u8)
            .collect();
        shared.sort_unstable();
        shared
    };
    let mut rows: Vec<Vec<u8>> = matrix.masks().iter().map(overlaps).collect();
    rows.sort_unstable();
    evolve_runner::digest([rows.concat(), header(held).into()].concat())
}
