//! A sweep's folder: the cases that it has been asked for, and where their runs are.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use evolve_runner::Case;
use evolve_support::error::{Error, Io, Result, refuse};
use evolve_support::files::{self, Lock};
use serde::{Deserialize, Serialize};

use crate::store::folders::{self, MANIFEST, RECORDS};

const FORMAT: u32 = 1;

/// What a sweep's folder says of itself.
#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    /// Every case ever asked for.
    cases: BTreeSet<Case>,
    /// It stays until the user names another.
    pub seed: Option<u64>,
}

/// The run of a case. When s = t, a case and its transpose share one.
pub fn cell_folder(folder: &Path, case: Case) -> PathBuf {
    let Case { m, n, .. } = shared(case);
    folder.join(format!("cells/{m}x{n}"))
}

/// The case whose run stands for this one.
pub fn shared(case: Case) -> Case {
    if case.s == case.t {
        case.canonical()
    } else {
        case
    }
}

/// The cases that a sweep's folder has been asked for.
pub fn cases_in(folder: &Path) -> Result<Vec<Case>> {
    Ok(Manifest::read(folder)?.cases.into_iter().collect())
}

impl Manifest {
    /// That of an earlier sweep, or an empty one for a folder that can take a new sweep.
    pub fn of(folder: &Path) -> Result<Manifest> {
        /// What an interrupted start leaves.
        const LEFTOVERS: &[&str] = &[Lock::FILE, ".sweep.json.new", RECORDS];
        if folders::is_sweep(folder) {
            return Manifest::read(folder);
        }
        files::require_empty(folder, LEFTOVERS)?;
        Ok(Manifest {
            format: FORMAT,
            cases: BTreeSet::new(),
            seed: None,
        })
    }

    /// Takes in more cases, and the seed that they are to have.
    pub fn extend(&mut self, folder: &Path, cases: &[Case], seed: u64) -> Result<()> {
        if let Some((old, new)) = self.cases.first().zip(cases.first())
            && (old.s, old.t) != (new.s, new.t)
        {
            refuse!(
                "{} is a sweep with --forbid {}x{}; name another folder",
                folder.display(),
                old.s,
                old.t
            );
        }
        self.cases.extend(cases);
        self.seed = Some(seed);
        Ok(())
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::replace(&folder.join(MANIFEST), files::json(self))
    }

    fn read(folder: &Path) -> Result<Manifest> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let path = folder.join(MANIFEST);
        if !folders::is_sweep(folder) {
            refuse!(
                "{} is not a sweep's folder: it has no {MANIFEST}",
                folder.display()
            );
        }
        let text = std::fs::read(&path).reading(&path)?;
        let damaged = |cause| {
            Error::Input(format!(
                "{} is damaged ({cause}). It was left as it is",
                path.display()
            ))
        };
        let Version { format } = serde_json::from_slice(&text).map_err(damaged)?;
        if format > FORMAT {
            refuse!(
                "{} has format {format}, from a newer version of evolve. It was left as it is",
                path.display()
            );
        }
        serde_json::from_slice(&text).map_err(damaged)
    }
}
