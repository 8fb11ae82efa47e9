//! One iteration: mutate, then build and run, with a repair if the block does not compile.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use evolve_runner::{Block, Case, Matrix, helpers_of, splice_helpers};
use evolve_support::error::Result;

use super::inputs;
use super::judge::{Judge, Trials};
use super::workers::Workers;
use crate::evaluate::evaluator::{Evaluation, fingerprint};
use crate::mutate::model::{reference, reply};
use crate::mutate::mutator::{Brief, Failure, Halt, Mutator, Proposal};
use crate::store::attempt::{Attempt, BUILTIN, Change, Entry, Id, Outcome};

/// The first attempt to have had each syntax tree with the same inputs, including those still being built.
#[derive(Clone, Default)]
pub(super) struct Seen(Arc<Mutex<HashMap<String, Id>>>);

impl Seen {
    pub fn of(entries: &[Entry]) -> Seen {
        let pair = |entry: &Entry| Some((entry.verdict.fingerprint.clone()?, entry.id()));
        Seen(Arc::new(Mutex::new(
            entries.iter().filter_map(pair).collect(),
        )))
    }

    fn claim(&self, fingerprint: String, id: Id) -> Id {
        *self.0.lock().unwrap().entry(fingerprint).or_insert(id)
    }
}

/// A block that won another cell of a sweep.
#[derive(Clone, Debug)]
pub(crate) struct BorrowedBlock {
    pub from: Case,
    pub attempt: Attempt,
}

#[async_trait::async_trait]
impl Mutator for BorrowedBlock {
    async fn propose(&self, _brief: &Brief) -> Result<Proposal, Halt> {
        let idea = format!(
            "attempt {} of {}, which won there",
            self.attempt.id(),
            self.from
        );
        Ok(Proposal {
            change: Change::Borrowed,
            ..Proposal::new(self.attempt.block(), idea)
        })
    }
}

/// Stands in for a model that has left the run's settings, to build what it was paid for.
pub(super) struct PaidReply;

#[async_trait::async_trait]
impl Mutator for PaidReply {
    async fn propose(&self, brief: &Brief) -> Result<Proposal, Halt> {
        let stored = brief.call_log.recall(0).unwrap_or_default();
        Ok(reply::read(&stored, brief.parent.block(), Change::Rewrite))
    }

    async fn repair(&self, brief: &Brief, failure: &Failure) -> Result<Option<Proposal>, Halt> {
        let stored = brief.call_log.recall(failure.turn);
        Ok(stored.map(|stored| reply::read(&stored, &failure.block, Change::Rewrite)))
    }
}

pub(super) struct Iteration {
    pub brief: Brief,
    pub mutator: Arc<dyn Mutator>,
    pub workers: Workers,
    pub seen: Seen,
    pub judge: Judge,
    /// In a run of a family, the best attempt when this one began.
    pub champion: Option<Attempt>,
    /// Whether the brief may show an imported matrix, which a model could copy.
    pub shows_import: bool,
}

impl Iteration {
    pub async fn run(self) -> Result<Attempt, Halt> {
        let mut proposal = self.mutator.propose(&self.brief).await?;
        let (mut evaluation, mut imported) = self.evaluate(&proposal).await?;
        let mut repairs = 0;
        while matches!(
            evaluation.verdict.outcome,
            Outcome::CompileError | Outcome::Rejected
        ) && (repairs < self.brief.settings.prompting.repairs
            || self.brief.call_log.recall(repairs + 1).is_some())
        {
            let failure = Failure {
                block: evaluation.details.block.clone(),
                diagnostics: evaluation.details.message.clone(),
                turn: repairs + 1,
            };
            let repaired = match self.mutator.repair(&self.brief, &failure).await {
                Ok(None) | Err(Halt::Budget | Halt::Time) => break,
                Ok(Some(repaired)) => repaired,
                Err(halt) => return Err(halt),
            };
            repairs += 1;
            if proposal.lessons.is_empty() {
                proposal.lessons.clone_from(&repaired.lessons);
            }
            if repaired.block.is_ok() {
                (evaluation, imported) = self.evaluate(&repaired).await?;
            }
        }
        // The built-in mutator copies nothing but its parents' code, which may hold a copy already.
        imported |= match proposal.change {
            Change::Borrowed => false,
            _ if self.brief.choices.mutator != BUILTIN => self.shows_import,
            Change::Edit | Change::Crossover => {
                self.brief.parent.entry.imported || self.brief.mate.entry.imported
            }
            Change::Seed | Change::Rewrite => false,
        };
        let mut choices = self.brief.choices;
        choices.mate = choices
            .mate
            .filter(|_| proposal.change == Change::Crossover);
        choices.parent = choices
            .parent
            .filter(|_| proposal.change != Change::Borrowed);
        let entry = Entry {
            has_helpers: choices.mutator != BUILTIN
                && !helpers_of(&evaluation.details.block).is_empty(),
            lessons: proposal.lessons,
            recipe: proposal.recipe,
            imported,
            choices,
            verdict: evaluation.verdict,
            change: proposal.change,
            idea: proposal.idea,
            repairs,
            score: None,
            elapsed_ms: 0,
        };
        Ok(Attempt {
            entry,
            details: evaluation.details,
        })
    }

    /// The verdict, and whether an imported matrix was among the block's inputs.
    async fn evaluate(&self, proposal: &Proposal) -> Result<(Evaluation, bool)> {
        let (brief, evaluator) = (&self.brief, &self.workers.evaluator);
        let text = match &proposal.block {
            Ok(text) => text,
            Err(reason) => {
                return Ok((
                    evaluator.unbuilt(Outcome::NoCode, "", reason.clone()),
                    false,
                ));
            }
        };
        let sources = Vec::from_iter(brief.helper_sources.iter().map(String::as_str));
        let text = &match sources.is_empty() {
            true => text.clone(),
            false => splice_helpers(text, &sources, reference::is_in_scope),
        };
        let block = match Block::parse(text) {
            Ok(block) => block,
            Err(fault) => return Ok((evaluator.failed(text, fault), false)),
        };
        let trials = Trials::of(&brief.settings, evaluator);
        let (inputs, imported) = match trials {
            Some(_) => Default::default(),
            None => inputs::of_child(&block, brief, &self.workers),
        };
        let first = self
            .seen
            .claim(fingerprint(&block, &inputs), brief.choices.id);
        if first != brief.choices.id {
            let message = format!("the same code as attempt {first}");
            return Ok((evaluator.unbuilt(Outcome::Duplicate, text, message), false));
        }

        if let Some(trials) = trials {
            let judged =
                (self.judge).evaluate(trials, brief.choices.id, block, self.champion.as_ref());
            return Ok((judged.await?, false));
        }
        let mut evaluation =
            (evaluator.evaluate(brief.case(), block, inputs, brief.settings.timeout)).await?;
        if brief.settings.has_memory() {
            evaluation.prefer_own_find(brief.case(), brief.best_known().map_or(0, Matrix::ones));
        }
        Ok((evaluation, imported))
    }
}
