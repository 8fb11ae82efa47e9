//! Keeping a run that was moved or copied from writing to its old place.

use std::path::{Path, PathBuf};

use super::values::Settings;
use crate::store::folders::{self, RECORDS};

impl Settings {
    /// Notes the folder that these settings are stored in.
    pub fn settle_in(&mut self, folder: &Path) {
        self.home = Some(real(folder).display().to_string());
    }

    /// Points stored settings at the records that came along to `folder`. If the run has moved
    /// without them, it stops using them, and this returns a warning.
    pub fn follow_to(&mut self, folder: &Path) -> Option<String> {
        let (folder, old) = (real(folder), real(self.records.as_ref()?));
        let home = self.home.as_ref().map(PathBuf::from);
        if home.as_ref() == Some(&folder) {
            return None;
        }
        let inside = home
            .as_ref()
            .and_then(|home| Some(folder.join(old.strip_prefix(home).ok()?)));
        let of_sweep = folders::sweep_of(&folder).map(|sweep| sweep.join(RECORDS));
        if let Some(new) = inside.or(of_sweep.filter(|new| new.is_dir() && old.ends_with(RECORDS)))
        {
            self.records = Some(new);
            return None;
        }
        // If the store does not say where the run was, only a missing folder or another sweep's shows a move.
        let is_a_sweeps =
            old.parent().is_some_and(folders::is_sweep) && folders::sweep_of(&folder).is_some();
        if home.is_none() && old.exists() && !is_a_sweeps {
            return None;
        }
        self.records = None;
        Some(format!(
            "warning: this run has moved, and no longer uses the records in {}; to go on with them, add --records",
            old.display()
        ))
    }
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
