//! What all the work in a process shares: the runner, its cores, and the signal to stop.

use std::sync::Arc;
use std::time::Duration;

use evolve_runner::{
    Block, Cancel, Case, Confinement, Fault, FaultKind, Inputs, Limits, Runner, Trial,
};
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

use crate::attempt::{Outcome, Verdict, Work};
use crate::error::{Error, Result, joined};
use crate::reward::{self, Counts};
use crate::stock;

/// Tells the user something, apart from results.
pub type Notifier = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone)]
pub struct Workshop {
    pub runner: Arc<Runner>,
    pub jobs: usize,
    pub interrupt: CancellationToken,
    kit_digest: Arc<str>,
    cores: Arc<Semaphore>,
}

/// A block's verdict, with the details behind it.
pub struct Judged {
    pub verdict: Verdict,
    pub work: Work,
}

impl Workshop {
    /// Prepares the runner and tries it, so that a broken toolchain is found before any work.
    pub async fn open(
        confinement: Confinement,
        jobs: usize,
        interrupt: CancellationToken,
    ) -> Result<Workshop> {
        let prepare = blocking(move |cancel| {
            let runner = Runner::new(confinement, cancel)?;
            try_seed(&runner, cancel).map(|()| runner)
        });
        let runner = unless_interrupted(&interrupt, prepare).await?;
        Ok(Workshop {
            kit_digest: runner.kit().digest().into(),
            runner: Arc::new(runner),
            jobs,
            interrupt,
            cores: Arc::new(Semaphore::new(jobs)),
        })
    }

    /// Judges a block that has no inputs.
    pub async fn judge_text(&self, case: Case, text: &str, timeout: Duration) -> Result<Judged> {
        match Block::parse(text) {
            Ok(block) => {
                let judge = self.judge(case, block, Inputs::default(), timeout);
                unless_interrupted(&self.interrupt, judge).await
            }
            Err(fault) => Ok(self.unfit(text, fault)),
        }
    }

    /// Builds, runs and counts a block when a core is free. Dropping the future kills its children.
    pub async fn judge(
        &self,
        case: Case,
        block: Block,
        inputs: Inputs,
        timeout: Duration,
    ) -> Result<Judged> {
        let core = self.cores.clone().acquire_owned().await;
        let workshop = self.clone();
        blocking(move |cancel| {
            let _core = core;
            let trial =
                workshop
                    .runner
                    .trial(case, &block, &inputs, Limits::new(timeout), cancel)?;
            // A toolchain that was changed under the run would make every block look broken.
            if trial
                .result
                .as_ref()
                .is_err_and(|fault| fault.kind == FaultKind::CompileError)
            {
                try_seed(&workshop.runner, cancel)?;
            }
            Ok(workshop.count(case, &block, inputs, trial))
        })
        .await
    }

    /// The verdict on a block that did not get as far as the compiler.
    pub fn unfit(&self, text: &str, fault: Fault) -> Judged {
        self.unbuilt(fault.kind.into(), text, fault.message)
    }

    pub fn unbuilt(&self, outcome: Outcome, text: &str, message: String) -> Judged {
        let work = Work {
            block: text[..text.floor_char_boundary(Block::MAX_BYTES)].to_owned(),
            message,
            kit: self.kit_digest.to_string(),
            ..Work::default()
        };
        let verdict = Verdict::unbuilt(outcome);
        Judged { verdict, work }
    }

    fn count(&self, case: Case, block: &Block, inputs: Inputs, trial: Trial) -> Judged {
        let mut judged = match trial.result {
            Err(fault) => self.unfit(block.text(), fault),
            Ok(built) => {
                let counts = Counts::of(case, &built.matrix, &built.prospect);
                let (outcome, message) =
                    match reward::first_violation(&built.matrix, case.s, case.t) {
                        None => (Outcome::Valid, String::new()),
                        Some(v) => {
                            let message = format!(
                                "rows {:?} and columns {:?} are all ones",
                                v.rows, v.columns
                            );
                            (Outcome::Invalid, message)
                        }
                    };
                let mut judged = self.unbuilt(outcome, block.text(), message);
                let degrees = built.matrix.row_degrees();
                let extremes = degrees.iter().max().zip(degrees.iter().min());
                judged.verdict.spread = extremes.map_or(0, |(most, least)| most - least);
                judged.verdict.counts = Some(counts);
                judged.verdict.steps = built.steps;
                judged.work.cutoff = built.cutoff;
                judged.work.matrix = Some(built.matrix);
                judged.work.prospect = Some(built.prospect);
                judged
            }
        };
        judged.verdict.fingerprint = Some(block.fingerprint().to_owned());
        judged.verdict.inherits = block.uses_best_known() || block.uses_neighbours();
        judged.verdict.lines = block.text().lines().count();
        judged.verdict.build_ms = trial.build_time.as_millis() as u64;
        judged.verdict.run_ms = trial.run_time.as_millis() as u64;
        judged.work.inputs = inputs;
        judged
    }
}

/// Fails if the toolchain cannot build and run even the seed block.
fn try_seed(runner: &Runner, cancel: &Cancel) -> Result<()> {
    let seed = Block::parse(stock::seed()).expect("the stock blocks are sound");
    let limits = Limits::new(Duration::from_secs(60));
    let trial = runner.trial(
        Case::new(3, 3, 2, 2)?,
        &seed,
        &Inputs::default(),
        limits,
        cancel,
    )?;
    trial.result.map(drop).map_err(|fault| Error::Environment(format!(
        "even the seed block fails here: {fault}\nCheck that `cc` can link a Rust program, and that TMPDIR allows executable files."
    )))
}

/// Does the runner's work on a thread that may block, and cancels it if the future is dropped.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce(&Cancel) -> Result<T> + Send + 'static,
) -> Result<T> {
    struct CancelOnDrop(Cancel);
    impl Drop for CancelOnDrop {
        fn drop(&mut self) {
            self.0.cancel();
        }
    }
    let guard = CancelOnDrop(Cancel::default());
    let cancel = guard.0.clone();
    joined(tokio::task::spawn_blocking(move || work(&cancel)).await)
}

pub async fn unless_interrupted<T>(
    interrupt: &CancellationToken,
    work: impl Future<Output = Result<T>>,
) -> Result<T> {
    (interrupt.run_until_cancelled(work).await).unwrap_or(Err(Error::Interrupted))
}

/// The cores that this process may use.
pub fn default_jobs() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
