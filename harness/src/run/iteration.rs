//! One iteration: mutate, then build and run, with a repair if the block does not compile.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use evolve_runner::{Block, Case, Inputs};

use super::Crew;
use crate::attempt::{Attempt, Change, Entry, Id, Outcome};
use crate::error::Result;
use crate::llm::reply;
use crate::mutator::{BUILTIN, Brief, Failure, Halt, Mutator, Proposal};
use crate::records::Origin;
use crate::workshop::Judged;

/// The first attempt to have had each syntax tree, including those still being built.
#[derive(Clone, Default)]
pub(super) struct Seen(Arc<Mutex<HashMap<String, Id>>>);

impl Seen {
    pub fn of(entries: &[Entry]) -> Seen {
        let pair = |entry: &Entry| Some((entry.verdict.fingerprint.clone()?, entry.id()));
        Seen(Arc::new(Mutex::new(
            entries.iter().filter_map(pair).collect(),
        )))
    }

    fn claim(&self, block: &Block, id: Id) -> Id {
        *self
            .0
            .lock()
            .unwrap()
            .entry(block.fingerprint().to_owned())
            .or_insert(id)
    }
}

/// A block that won another cell of a sweep.
#[derive(Clone, Debug)]
pub(crate) struct Loan {
    pub from: Case,
    pub attempt: Attempt,
}

#[async_trait::async_trait]
impl Mutator for Loan {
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
        let stored = brief.journal.recall(0).unwrap_or_default();
        Ok(reply::read(&stored, brief.parent.block(), Change::Rewrite))
    }
}

pub(super) struct Iteration {
    pub brief: Brief,
    pub mutator: Arc<dyn Mutator>,
    pub crew: Crew,
    pub seen: Seen,
    /// Whether the brief may show an imported matrix, which a model could copy.
    pub shows_import: bool,
}

impl Iteration {
    pub async fn run(self) -> Result<Attempt, Halt> {
        let proposal = self.mutator.propose(&self.brief).await?;
        let (mut judged, mut imported) = self.judge(&proposal).await?;
        let mut repairs = 0;
        while matches!(
            judged.verdict.outcome,
            Outcome::CompileError | Outcome::Rejected
        ) && repairs < self.brief.settings.prompting.repairs
        {
            let failure = Failure {
                block: judged.work.block.clone(),
                diagnostics: judged.work.message.clone(),
                turn: repairs + 1,
            };
            let repaired = match self.mutator.repair(&self.brief, &failure).await {
                Ok(None) | Err(Halt::Budget | Halt::Time) => break,
                Ok(Some(repaired)) => repaired,
                Err(halt) => return Err(halt),
            };
            repairs += 1;
            if repaired.block.is_ok() {
                (judged, imported) = self.judge(&repaired).await?;
            }
        }
        // The built-in mutator copies nothing but its parents' code, which may hold a copy already.
        imported |= match proposal.change {
            Change::Borrowed => false,
            _ if self.brief.ticket.mutator != BUILTIN => self.shows_import,
            Change::Edit | Change::Crossover => {
                self.brief.parent.entry.imported || self.brief.mate.entry.imported
            }
            Change::Seed | Change::Rewrite => false,
        };
        let mut ticket = self.brief.ticket;
        ticket.mate = ticket.mate.filter(|_| proposal.change == Change::Crossover);
        ticket.parent = ticket
            .parent
            .filter(|_| proposal.change != Change::Borrowed);
        let entry = Entry {
            imported,
            ticket,
            verdict: judged.verdict,
            change: proposal.change,
            idea: proposal.idea,
            repairs,
            score: None,
            elapsed_ms: 0,
        };
        Ok(Attempt {
            entry,
            work: judged.work,
        })
    }

    /// The verdict, and whether an imported matrix was among the block's inputs.
    async fn judge(&self, proposal: &Proposal) -> Result<(Judged, bool)> {
        let (brief, workshop) = (&self.brief, &self.crew.workshop);
        let text = match &proposal.block {
            Ok(text) => text,
            Err(reason) => {
                return Ok((workshop.unbuilt(Outcome::NoCode, "", reason.clone()), false));
            }
        };
        let block = match Block::parse(text) {
            Ok(block) => block,
            Err(fault) => return Ok((workshop.unfit(text, fault), false)),
        };
        let first = self.seen.claim(&block, brief.ticket.id);
        if first != brief.ticket.id {
            let message = format!("the same code as attempt {first}");
            return Ok((workshop.unbuilt(Outcome::Duplicate, text, message), false));
        }
        let (inputs, imported) = freeze(
            &block,
            brief.case(),
            brief.best.as_ref(),
            &self.crew,
            brief.seed(),
        );
        let judged = workshop
            .judge(brief.case(), block, inputs, brief.settings.timeout)
            .await?;
        Ok((judged, imported))
    }
}

/// The inputs that a block can read, and whether any of them owes something to an import.
pub(super) fn freeze(
    block: &Block,
    case: Case,
    best: Option<&Attempt>,
    crew: &Crew,
    seed: u64,
) -> (Inputs, bool) {
    let best = best.filter(|_| block.uses_best_known());
    let records = crew.records.as_ref().filter(|_| block.uses_neighbours());
    let mut rng = fastrand::Rng::with_seed(seed);
    let neighbours = records.map_or(Vec::new(), |records| records.neighbours(case, &mut rng));
    let imported = best.is_some_and(|best| best.entry.imported)
        || neighbours
            .iter()
            .any(|record| record.origin != Origin::Found);
    let inputs = Inputs {
        best_known: best.and_then(|best| best.work.matrix.clone()),
        neighbours: neighbours.into_iter().map(|record| record.matrix).collect(),
    };
    (inputs, imported)
}
