//! A block that is run on many cases. A general one is built once, and any other once for each case.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use evolve_runner::{
    Block, BlockError, Cancel, Case, Construction, Inputs, Library, Limits, Notes, Runner, Trial,
};
use evolve_support::error::Result;
use evolve_support::tasks::joined;
use tokio::task::JoinSet;

use super::evaluator::{Evaluator, outcome_of};
use crate::store::attempt::{CaseResult, Outcome};

/// When a block has this many builds, they are deleted.
const MAX_BUILDS_KEPT: usize = 1_000;

type Built = Arc<Result<Library, BlockError>>;

pub struct Program {
    pub block: Block,
    /// By case, or under `None` if the block is general. A slot is locked while it is being filled.
    built: Mutex<HashMap<Option<Case>, Arc<Slot>>>,
    builds: AtomicU64,
    build_ms: AtomicU64,
}

type Slot = Mutex<Option<Built>>;

/// One run of a program, checked.
pub struct CaseRun {
    pub case: Case,
    pub seed: u64,
    pub outcome: Outcome,
    pub message: String,
    pub cpu_time: Duration,
    pub notes: Notes,
    /// What it returned, valid or not.
    pub built: Option<Construction>,
}

impl CaseRun {
    /// `None` unless its matrix is valid.
    pub fn ones(&self) -> Option<usize> {
        let valid = self
            .built
            .as_ref()
            .filter(|_| self.outcome == Outcome::Valid);
        valid.map(|built| built.matrix.ones())
    }

    /// As it is stored, beside a rival's ones.
    pub fn result(&self, against: Option<usize>) -> CaseResult {
        CaseResult {
            case: self.case,
            outcome: self.outcome,
            ones: self.ones(),
            against,
            cpu_ms: self.cpu_time.as_millis() as u64,
            message: self.message.clone(),
            notes: self.notes.clone(),
        }
    }
}

impl Program {
    pub fn new(block: Block) -> Arc<Program> {
        Arc::new(Program {
            block,
            built: Mutex::default(),
            builds: AtomicU64::new(0),
            build_ms: AtomicU64::new(0),
        })
    }

    /// How often it has been compiled.
    pub fn builds(&self) -> u64 {
        self.builds.load(Relaxed)
    }

    pub fn build_ms(&self) -> u64 {
        self.build_ms.load(Relaxed)
    }

    fn library(&self, runner: &Runner, case: Case, cancel: &Cancel) -> Result<Built> {
        let slot = {
            let mut built = self.built.lock().unwrap();
            if built.len() >= MAX_BUILDS_KEPT {
                built.clear();
            }
            let key = (!self.block.is_general()).then_some(case);
            built.entry(key).or_default().clone()
        };
        let mut slot = slot.lock().unwrap();
        if let Some(built) = &*slot {
            return Ok(built.clone());
        }
        let (started, limits) = (Instant::now(), Limits::of_cpu(Duration::ZERO));
        let built = runner.build(case, &self.block, &Inputs::default(), limits, cancel)?;
        self.builds.fetch_add(1, Relaxed);
        (self.build_ms).fetch_add(started.elapsed().as_millis() as u64, Relaxed);
        Ok(slot.insert(Arc::new(built)).clone())
    }
}

impl Evaluator {
    /// Builds the program for a case, and returns why that failed, if it did.
    pub async fn build(&self, program: &Arc<Program>, case: Case) -> Result<Option<BlockError>> {
        let program = program.clone();
        self.on_a_core(move |evaluator, cancel| {
            let built = program.library(&evaluator.runner, case, cancel)?;
            let fault = built.as_ref().as_ref().err();
            evaluator.suspect_toolchain(fault, cancel)?;
            Ok(fault.cloned())
        })
        .await
    }

    /// Runs the program on one case for this much CPU time, when a core is free.
    pub async fn run_case(
        &self,
        program: &Arc<Program>,
        case: Case,
        inputs: Inputs,
        each: Duration,
    ) -> Result<CaseRun> {
        let program = program.clone();
        self.on_a_core(move |Evaluator { runner, .. }, cancel| {
            let trial = match &*program.library(runner, case, cancel)? {
                Ok(library) => runner.call(library, case, &inputs, Limits::of_cpu(each), cancel)?,
                Err(fault) => Trial::failed(fault.clone()),
            };
            let (outcome, message) = match &trial.result {
                Ok(built) => outcome_of(&built.matrix, case),
                Err(fault) => (fault.kind.into(), fault.message.clone()),
            };
            Ok(CaseRun {
                case,
                seed: inputs.seed,
                outcome,
                message,
                cpu_time: trial.run_time,
                notes: trial.notes,
                built: trial.result.ok(),
            })
        })
        .await
    }

    /// Runs it on each case with its seed, on all cores, and returns what `keep` takes of each run.
    pub async fn run_cases<T>(
        &self,
        program: &Arc<Program>,
        cases: &[(Case, u64)],
        each: Duration,
        mut keep: impl FnMut(CaseRun) -> T,
    ) -> Result<Vec<T>> {
        let (mut waiting, mut running) = (cases.iter().copied().enumerate(), JoinSet::new());
        let mut kept = Vec::with_capacity(cases.len());
        loop {
            for (place, (case, seed)) in waiting.by_ref().take(self.jobs - running.len()) {
                let (evaluator, program) = (self.clone(), program.clone());
                let inputs = Inputs {
                    seed,
                    ..Inputs::default()
                };
                running.spawn(async move {
                    (
                        place,
                        evaluator.run_case(&program, case, inputs, each).await,
                    )
                });
            }
            let Some((place, run)) = running.join_next().await.map(joined) else {
                kept.sort_by_key(|&(place, _)| place);
                return Ok(kept.into_iter().map(|(_, kept)| kept).collect());
            };
            kept.push((place, keep(run?)));
        }
    }
}
