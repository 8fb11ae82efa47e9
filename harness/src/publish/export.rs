//! An attempt as a crate.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use evolve_runner::{Block, Case, Limits};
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
const STARTING: Duration = Duration::from_secs(10);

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
    /// More than one only where an older store does not say which.
    seeds: BTreeSet<u64>,
    timeout: String,
    author: String,
    general: bool,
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
    kit.candidate_crate(details.candidate(run.settings.case))
        .write(out)?;
    files::sync_new(out)
}

/// Writes a valid attempt as a standalone crate, and builds and tries its binary.
pub async fn standalone(
    run: &RunReader,
    attempt: &Attempt,
    out: &Path,
    evaluator: &Evaluator,
) -> Result<Export> {
    let case = attempt.details.case_or(run.settings.case);
    let Some(matrix) = attempt
        .matrix()
        .filter(|_| attempt.outcome() == Outcome::Valid)
    else {
        refuse!(
            "attempt {} is `{}`, and only a valid one can be exported; `evolve inspect` writes any attempt's crate",
            attempt.id(),
            attempt.outcome()
        );
    };
    let ones = matrix.ones();
    let files = run
        .store
        .kit(&attempt.details.kit)?
        .standalone_crate(attempt.details.candidate(case), matrix);
    files.write(out)?;
    fs::create_dir_all(out.join("bin")).writing(out)?;
    let binary = out.join("bin/generator");

    let (runner, path) = (Arc::clone(&evaluator.runner), binary.clone());
    let settings = run.store.settings_of(attempt)?;
    let timeout = settings
        .iter()
        .map(|settings| {
            settings
                .family
                .as_ref()
                .map_or(settings.timeout, |family| family.each)
        })
        .max()
        .unwrap_or_default();
    let limits = Limits::new(timeout * SLOWDOWN + STARTING);
    let build_and_run = tasks::blocking(move |cancel| {
        (runner.build_standalone(&files, &path, cancel)?).map_err(|fault| {
            Error::Environment(format!("the standalone crate does not build: {fault}"))
        })?;
        Ok(runner.run_standalone(&path, limits, cancel)?)
    });
    let mismatch = match tasks::unless_interrupted(&evaluator.interrupt, build_and_run).await? {
        // Whatever the block itself prints comes first.
        Ok(printed) if printed.ends_with(&matrix.to_string()) => None,
        Ok(_) => Some("it printed another matrix".to_owned()),
        Err(fault) => Some(fault.message),
    };

    let readme = Readme {
        case,
        ones,
        standing: Bounds::of(case).describe(ones),
        reproduced: mismatch.is_none(),
        id: attempt.id(),
        seeds: settings.iter().map(|settings| settings.seed).collect(),
        timeout: humantime::format_duration(timeout).to_string(),
        author: attempt.entry.author(),
        general: Block::parse(attempt.block()).is_ok_and(|block| block.is_general()),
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
    files::sync_new(out)?;
    Ok(Export { binary, mismatch })
}
