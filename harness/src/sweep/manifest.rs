//! A sweep's folder: the cases that it has been asked for, and where their runs are.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use evolve_runner::Case;
use serde::{Deserialize, Serialize};

use crate::store::folders::{self, MANIFEST, RECORDS};
use crate::support::error::{Error, Io, Result, refuse};
use crate::support::files::{self, Lock};

const FORMAT: u32 = 1;

/// What a sweep's folder says of itself.
#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    /// Every case ever asked for.
    cases: BTreeSet<Case>,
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
    let manifest: Manifest = serde_json::from_slice(&text).map_err(damaged)?;
    Ok(manifest.cases.into_iter().collect())
}

/// Makes or reopens a sweep's folder, and adds these cases to it.
pub fn claim(folder: &Path, cases: &[Case]) -> Result<Lock> {
    const UNFINISHED: &str = ".sweep.json.new";
    if !folders::is_sweep(folder) {
        files::require_empty(folder, &[Lock::FILE, UNFINISHED, RECORDS])?;
    }
    let lock = Lock::take(folder)?;
    let earlier = if folders::is_sweep(folder) {
        cases_in(folder)?
    } else {
        Vec::new()
    };
    if let Some((old, new)) = earlier.first().zip(cases.first())
        && (old.s, old.t) != (new.s, new.t)
    {
        refuse!(
            "{} is a sweep with --forbid {}x{}; name another folder",
            folder.display(),
            old.s,
            old.t
        );
    }
    let cases = earlier.iter().chain(cases).copied().collect();
    let draft = folder.join(UNFINISHED);
    std::fs::write(
        &draft,
        files::json(&Manifest {
            format: FORMAT,
            cases,
        }),
    )
    .writing(&draft)?;
    std::fs::rename(&draft, folder.join(MANIFEST)).writing(&draft)?;
    Ok(lock)
}
