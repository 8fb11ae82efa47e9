//! An attempt, or its construction, as a crate.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use evolve_problem::bounds::Bounds;
use evolve_problem::construction::explanation::Explanation;
use evolve_runner::{Block, Case, Crate, Limits, Matrix};
use evolve_support::error::{Error, Io, Result, refuse};
use evolve_support::{files, tasks, templating};
use minijinja::value::Serde;
use serde::Serialize;

use super::explain::{programs, prose};
use crate::evaluate::evaluator::Evaluator;
use crate::store::attempt::{Attempt, Id, Outcome};
use crate::store::reader::RunReader;

/// A build for any CPU can be this many times slower than the run's own.
const SLOWDOWN: u32 = 20;
const STARTING: Duration = Duration::from_secs(10);
/// Enough for the plain checker on the largest case.
const CHECK_TIME: Duration = Duration::from_secs(300);

pub const ANSWER_IN_INPUTS: &str = "A matrix with as many ones is already among the frozen inputs, so this generator need not have \
    found anything. `evolve export --construction` writes one with no stored matrix.";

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

/// Whether a frozen input of the case's size has as many ones as the attempt's own matrix.
pub fn has_answer_in_inputs(attempt: &Attempt) -> bool {
    let inputs = &attempt.details.inputs;
    let kept = inputs.kept.iter().chain(inputs.parent.iter().flatten());
    let mut all =
        (inputs.best_known.iter().chain(&inputs.neighbours)).chain(kept.map(|it| &it.matrix));
    attempt.matrix().is_some_and(|own| {
        all.any(|it| (it.m(), it.n()) == (own.m(), own.n()) && it.ones() >= own.ones())
    })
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
    let export =
        build_and_try(files, out, matrix, timeout * SLOWDOWN + STARTING, evaluator).await?;

    let readme = Readme {
        case,
        ones,
        standing: match has_answer_in_inputs(attempt) {
            true => format!("{}\n\n{ANSWER_IN_INPUTS}", Bounds::of(case).describe(ones)),
            false => Bounds::of(case).describe(ones),
        },
        reproduced: export.mismatch.is_none(),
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
    Ok(export)
}

/// Writes a construction as a crate with no search and no stored matrix, and builds and tries its binary.
pub async fn construction(
    case: Case,
    explanation: &Explanation,
    out: &Path,
    evaluator: &Evaluator,
) -> Result<Export> {
    const MANIFEST: &str =
        "[package]\nname = \"generator\"\nversion = \"0.1.0\"\nedition = \"2021\"\n\n[workspace]\n";
    let (construction, mut files) = (&explanation.construction, Crate::default());
    let checker = (evolve_templates::STANDALONE.iter()).find(|(path, _)| *path == "src/check.rs");
    let (path, checker) = checker.expect("a standalone crate has a checker");
    files.add(path, checker.to_string());
    files.add("Cargo.toml", MANIFEST.to_owned());
    files.add("src/main.rs", programs::rust(case, construction));
    files.add(
        "README.md",
        format!(
            "# A construction for {case}\n\n`cargo run` builds the matrix, prints it and checks it.\n\n```text\n{}```\n",
            prose::text(case, explanation)
        ),
    );
    files.write(out)?;
    // The runner links every generator with a DSL. This one needs none.
    files.add("evolve-blocks/src/lib.rs", String::new());
    let export = build_and_try(files, out, &construction.matrix(), CHECK_TIME, evaluator).await?;
    files::sync_new(out)?;
    Ok(export)
}

async fn build_and_try(
    files: Crate,
    out: &Path,
    expected: &Matrix,
    timeout: Duration,
    evaluator: &Evaluator,
) -> Result<Export> {
    fs::create_dir_all(out.join("bin")).writing(out)?;
    let binary = out.join("bin/generator");
    let (runner, path) = (Arc::clone(&evaluator.runner), binary.clone());
    let build_and_run = tasks::blocking(move |cancel| {
        (runner.build_standalone(&files, &path, cancel)?).map_err(|fault| {
            Error::Environment(format!("the standalone crate does not build: {fault}"))
        })?;
        Ok(runner.run_standalone(&path, Limits::new(timeout), cancel)?)
    });
    let mismatch = match tasks::unless_interrupted(&evaluator.interrupt, build_and_run).await? {
        // Whatever the block itself prints comes first.
        Ok(printed) if printed.ends_with(&expected.to_string()) => None,
        Ok(_) => Some("it printed another matrix".to_owned()),
        Err(fault) => Some(fault.message),
    };
    Ok(Export { binary, mismatch })
}
