//! What the folder of a run or a sweep holds, by name.

use std::path::{Path, PathBuf};

use evolve_support::files::Lock;

pub const STORE: &str = "run.db";
/// A store is made under this name, and renamed once it is whole.
pub const UNFINISHED_STORE: &str = "run.db.new";
pub(crate) const BEST_MATRIX: &str = "best.txt";
/// When s = t, this is the witness for the case with m and n exchanged.
pub(crate) const BEST_TRANSPOSED: &str = "best-transposed.txt";
pub const BEST_BLOCK: &str = "best.rs";

/// What an interrupted start leaves in a folder.
pub(crate) const LEFTOVERS: &[&str] = &[Lock::FILE, UNFINISHED_STORE];

pub const MANIFEST: &str = "sweep.json";
pub const RECORDS: &str = "records";
/// The matrices of those cells of a sweep whose best is a record, and not their run's.
pub const WITNESSES: &str = "witnesses";

pub fn is_run(folder: &Path) -> bool {
    folder.join(STORE).exists()
}

pub fn is_sweep(folder: &Path) -> bool {
    folder.join(MANIFEST).is_file()
}

/// The sweep that a run is a cell of.
pub fn sweep_of(run: &Path) -> Option<PathBuf> {
    let run = run.canonicalize().ok()?;
    let sweep = run
        .parent()
        .filter(|cells| cells.ends_with("cells"))?
        .parent()?;
    is_sweep(sweep).then(|| sweep.to_owned())
}
