//! Building, running and counting blocks. All the runs of a process share one evaluator's cores.

use std::sync::Arc;
use std::time::Duration;

use evolve_problem::check::{self, Violation};
use evolve_problem::reward::Counts;
use evolve_runner::{
    Block, BlockError, BlockErrorKind, Cancel, Case, Confinement, Inputs, Limits, Matrix, Reads,
    Runner, Trial,
};
use evolve_support::error::{Error, Result};
use evolve_support::files;
use evolve_support::tasks::{blocking, unless_interrupted};
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

use super::{findings, stock};
use crate::store::attempt::{Details, Outcome, Verdict};

#[derive(Clone)]
pub struct Evaluator {
    pub runner: Arc<Runner>,
    pub jobs: usize,
    pub interrupt: CancellationToken,
    kit_digest: Arc<str>,
    cores: Arc<Semaphore>,
}

/// A block's verdict, with the details behind it.
pub struct Evaluation {
    pub verdict: Verdict,
    pub details: Details,
}

impl Evaluator {
    /// Prepares the runner and tries it, so that a broken toolchain is found before any work.
    pub async fn open(
        confinement: Confinement,
        jobs: usize,
        interrupt: CancellationToken,
    ) -> Result<Evaluator> {
        let prepare = blocking(move |cancel| {
            let runner = Runner::new(confinement, cancel)?;
            try_seed(&runner, cancel).map(|()| runner)
        });
        let runner = unless_interrupted(&interrupt, prepare).await?;
        Ok(Evaluator {
            kit_digest: runner.kit().digest().into(),
            runner: Arc::new(runner),
            jobs,
            interrupt,
            cores: Arc::new(Semaphore::new(jobs)),
        })
    }

    /// Judges a block that has no inputs but its seed.
    pub async fn evaluate_text(
        &self,
        case: Case,
        text: &str,
        seed: u64,
        timeout: Duration,
    ) -> Result<Evaluation> {
        match Block::parse(text) {
            Ok(block) => {
                let inputs = Inputs {
                    seed,
                    ..Inputs::default()
                };
                let evaluate = self.evaluate(case, block, inputs, timeout);
                unless_interrupted(&self.interrupt, evaluate).await
            }
            Err(fault) => Ok(self.failed(text, fault)),
        }
    }

    /// Builds, runs and counts a block when a core is free. Dropping the future kills its children.
    pub async fn evaluate(
        &self,
        case: Case,
        block: Block,
        inputs: Inputs,
        timeout: Duration,
    ) -> Result<Evaluation> {
        self.on_a_core(move |evaluator, cancel| {
            let trial =
                (evaluator.runner).trial(case, &block, &inputs, Limits::new(timeout), cancel)?;
            evaluator.suspect_toolchain(trial.result.as_ref().err(), cancel)?;
            Ok(evaluator.count(case, &block, inputs, trial))
        })
        .await
    }

    /// Does blocking work when a core is free.
    pub(super) async fn on_a_core<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Evaluator, &Cancel) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (core, evaluator) = (self.cores.clone().acquire_owned().await, self.clone());
        blocking(move |cancel| {
            let _core = core;
            work(&evaluator, cancel)
        })
        .await
    }

    /// A toolchain that was changed under the run would make every block look broken.
    pub(super) fn suspect_toolchain(
        &self,
        fault: Option<&BlockError>,
        cancel: &Cancel,
    ) -> Result<()> {
        match fault.map(|fault| fault.kind) {
            Some(BlockErrorKind::CompileError) => try_seed(&self.runner, cancel),
            _ => Ok(()),
        }
    }

    /// The verdict on a block that did not get as far as the compiler.
    pub fn failed(&self, text: &str, fault: BlockError) -> Evaluation {
        self.unbuilt(fault.kind.into(), text, fault.message)
    }

    pub fn unbuilt(&self, outcome: Outcome, text: &str, message: String) -> Evaluation {
        let details = Details {
            settings: None,
            block: text[..text.floor_char_boundary(Block::MAX_BYTES)].to_owned(),
            message,
            kit: self.kit_digest.to_string(),
            ..Details::default()
        };
        let verdict = Verdict::unbuilt(outcome);
        Evaluation { verdict, details }
    }

    fn count(&self, case: Case, block: &Block, inputs: Inputs, trial: Trial) -> Evaluation {
        let mut evaluation = match trial.result {
            Err(fault) => self.failed(block.text(), fault),
            Ok(built) => {
                let counts = Counts::of(case, &built.matrix, &built.prospect);
                let (outcome, message) = outcome_of(&built.matrix, case);
                let mut evaluation = self.unbuilt(outcome, block.text(), message);
                evaluation.verdict.spread = spread_of(&built.matrix);
                evaluation.verdict.counts = Some(counts);
                evaluation.verdict.steps = built.steps;
                let (findings, own, kept) = findings::checked(case, &built);
                evaluation.verdict.findings = Some(findings);
                (evaluation.details.own, evaluation.details.kept) = (own, kept);
                evaluation.details.cutoff = built.cutoff;
                evaluation.details.timing = built.timing;
                evaluation.details.matrix = Some(built.matrix);
                evaluation.details.prospect = Some(built.prospect);
                evaluation
            }
        };
        evaluation.verdict.fingerprint = Some(fingerprint(block, &inputs));
        evaluation.verdict.inherits = block.reads() != Reads::default();
        evaluation.verdict.lines = block.text().lines().count();
        evaluation.verdict.build_ms = trial.build_time.as_millis() as u64;
        evaluation.verdict.run_ms = trial.run_time.as_millis() as u64;
        evaluation.details.inputs = inputs;
        evaluation.details.notes = trial.notes;
        evaluation
    }
}

impl Evaluation {
    /// Takes the block's own find as its result, if that beats both what it returned and `best`.
    pub fn prefer_own_find(&mut self, case: Case, best: usize) {
        let Evaluation { verdict, details } = self;
        let returned = verdict.counts.filter(|_| verdict.outcome == Outcome::Valid);
        let to_beat = best.max(returned.map_or(0, |counts| counts.ones));
        let Some(find) = details.own.take_if(|find| find.ones() > to_beat) else {
            return;
        };
        verdict.outcome = Outcome::Valid;
        verdict.counts = Some(Counts::of(
            case,
            &find,
            details.prospect.as_ref().unwrap_or(&find),
        ));
        verdict.spread = spread_of(&find);
        details.message =
            "it found this matrix and did not return it, so the frame does".to_owned();
        details.inputs.returns_find = true;
        details.matrix = Some(find);
    }
}

fn spread_of(matrix: &Matrix) -> usize {
    let degrees = matrix.row_degrees();
    let extremes = degrees.iter().max().zip(degrees.iter().min());
    extremes.map_or(0, |(most, least)| most - least)
}

/// Whether a block's matrix is valid, and if not, where.
pub(super) fn outcome_of(matrix: &Matrix, case: Case) -> (Outcome, String) {
    match check::first_violation(matrix, case.s, case.t) {
        None => (Outcome::Valid, String::new()),
        Some(Violation { rows, columns }) => (
            Outcome::Invalid,
            format!("rows {rows:?} and columns {columns:?} are all ones"),
        ),
    }
}

/// Equal for two blocks that must give the same result: the same code, with the same inputs.
pub fn fingerprint(block: &Block, inputs: &Inputs) -> String {
    match *inputs == Inputs::default() {
        true => block.fingerprint().to_owned(),
        false => format!(
            "{}{:.16}",
            block.fingerprint(),
            evolve_runner::digest(files::json(inputs))
        ),
    }
}

/// Fails if the toolchain cannot build and run even the seed block.
fn try_seed(runner: &Runner, cancel: &Cancel) -> Result<()> {
    let seed = stock::block("diagonal");
    let limits = Limits::new(Duration::from_secs(60));
    let trial = runner.trial(
        Case::new(3, 3, 2, 2)?,
        &seed,
        &Inputs::default(),
        limits,
        cancel,
    )?;
    let Err(fault) = trial.result else {
        return Ok(());
    };
    runner.check_unchanged()?;
    Err(Error::Environment(format!(
        "even the seed block fails here: {fault}\nCheck that `cc` can link a Rust program, and that TMPDIR allows executable files."
    )))
}
