//! An attempt as a crate.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use evolve_runner::{Case, Limits};
use minijinja::value::Serde;
use serde::Serialize;

use crate::evaluate::evaluator::Evaluator;
use crate::problem::bounds::Bounds;
use crate::store::attempt::{Attempt, Id, Outcome};
use crate::store::reader::RunReader;
use crate::support::error::{Error, Io, Result, refuse};
use crate::support::{files, tasks, templating};

/// A build for any CPU can be this many times slower than the run's own.
const SLOWDOWN: u32 = 20;

pub struct Export {
    pub binary: PathBuf,
    /// How the binary failed to print the recorded matrix, if it did.
    pub mismatch: Option<String>,
}

#[derive(Serialize)]
struct Readme {
    case: Case,
    ones: usize,
    standing: String,
    reproduced: bool,
    id: Id,
    seed: u64,
    author: String,
    inherits: bool,
    imported: bool,
    arch: &'static str,
    version: &'static str,
}

/// Writes any attempt's crate, ready for `cargo build`.
pub fn candidate_crate(run: &RunReader, attempt: &Attempt, out: &Path) -> Result<()> {
    let details = &attempt.details;
    if attempt.outcome() == Outcome::NoCode {
        refuse!("attempt {} has no block: {}", attempt.id(), details.message);
    }
    files::require_empty(out, &[])?;
    let kit = run.store.kit(&details.kit)?;
    Ok(kit
        .candidate_crate(details.candidate(run.settings.case))
        .write(out)?)
}

/// Writes a valid attempt as a standalone crate, and builds and tries its binary.
pub async fn standalone(
    run: &RunReader,
    attempt: &Attempt,
    out: &Path,
    evaluator: &Evaluator,
) -> Result<Export> {
    let case = run.settings.case;
    let (Some(ones), Some(matrix)) = (attempt.entry.valid_ones(), attempt.matrix()) else {
        refuse!(
            "attempt {} is `{}`, and only a valid one can be exported; `evolve inspect` writes any attempt's crate",
            attempt.id(),
            attempt.outcome()
        );
    };
    let files = run
        .store
        .kit(&attempt.details.kit)?
        .standalone_crate(attempt.details.candidate(case), matrix);
    files.write(out)?;
    fs::create_dir_all(out.join("bin")).writing(out)?;
    let binary = out.join("bin/generator");

    let (runner, path) = (Arc::clone(&evaluator.runner), binary.clone());
    let limits = Limits::new(run.settings.timeout * SLOWDOWN);
    let build_and_run = tasks::blocking(move |cancel| {
        (runner.build_standalone(&files, &path, cancel)?).map_err(|fault| {
            Error::Environment(format!("the standalone crate does not build: {fault}"))
        })?;
        Ok(runner.run_standalone(&path, limits, cancel)?)
    });
    let mismatch = match tasks::unless_interrupted(&evaluator.interrupt, build_and_run).await? {
        Ok(printed) if printed == matrix.to_string() => None,
        Ok(_) => Some("it printed another matrix".to_owned()),
        Err(fault) => Some(fault.message),
    };

    let readme = Readme {
        case,
        ones,
        standing: Bounds::of(case).describe(ones),
        reproduced: mismatch.is_none(),
        id: attempt.id(),
        seed: run.settings.seed,
        author: attempt.entry.author(),
        inherits: attempt.entry.verdict.inherits,
        imported: attempt.entry.imported,
        arch: std::env::consts::ARCH,
        version: env!("CARGO_PKG_VERSION"),
    };
    let readme =
        templating::environment().render_str(evolve_templates::STANDALONE_README, Serde(readme));
    files::replace(
        &out.join("README.md"),
        readme.expect("the bundled template is sound"),
    )?;
    Ok(Export { binary, mismatch })
}
