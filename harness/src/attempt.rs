//! What a run records: attempts, and the calls to models behind them.
//!
//! These types are the store's format. A field may be added with a default; none may change.

use std::fmt;

use evolve_runner::{Candidate, Case, FaultKind, Inputs, Matrix};
use serde::{Deserialize, Serialize};

use crate::reward::Counts;

/// An attempt's number: 0 for the seed, and then the iteration that made it.
pub(crate) type Id = u64;

/// How an attempt ended.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// The construction has no violation.
    Valid,
    /// The construction has a violation.
    Invalid,
    /// The mutator gave no usable block.
    NoCode,
    /// The block was seen before, and was not built.
    Duplicate,
    /// The block broke a rule for blocks.
    Rejected,
    /// The block did not compile.
    CompileError,
    /// The block panicked.
    Panic,
    /// The block took too long.
    Timeout,
    /// The block took too much memory.
    OutOfMemory,
    /// The block's process died.
    Crash,
    /// A matrix had the wrong size.
    WrongShape,
}

impl From<FaultKind> for Outcome {
    fn from(kind: FaultKind) -> Outcome {
        match kind {
            FaultKind::Rejected => Outcome::Rejected,
            FaultKind::CompileError => Outcome::CompileError,
            FaultKind::Panic => Outcome::Panic,
            FaultKind::Timeout => Outcome::Timeout,
            FaultKind::OutOfMemory => Outcome::OutOfMemory,
            FaultKind::Crash => Outcome::Crash,
            FaultKind::WrongShape => Outcome::WrongShape,
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

/// How a block came from its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Change {
    Seed,
    Rewrite,
    Edit,
    Crossover,
    /// It won another cell of a sweep.
    Borrowed,
}

/// The choices that start an iteration. With them, a stored reply can be built after a restart.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ticket {
    pub id: Id,
    pub parent: Option<Id>,
    /// The second parent, should the mutator cross two.
    pub mate: Option<Id>,
    /// The attempt whose matrix `best_known()` returns.
    pub best_known: Option<Id>,
    /// Counted from 1; the seed's is 0.
    pub phase: usize,
    pub island: usize,
    pub mutator: String,
}

impl Ticket {
    pub fn seed() -> Ticket {
        Ticket {
            id: 0,
            parent: None,
            mate: None,
            best_known: None,
            phase: 0,
            island: 0,
            mutator: crate::mutator::SEED.to_owned(),
        }
    }
}

/// What came of trying a block.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Verdict {
    pub outcome: Outcome,
    pub counts: Option<Counts>,
    pub fingerprint: Option<String>,
    /// Whether the block can read earlier matrices.
    pub inherits: bool,
    pub lines: usize,
    /// The construction's largest row degree less its smallest.
    pub spread: usize,
    pub steps: u64,
    pub build_ms: u64,
    pub run_ms: u64,
}

impl Verdict {
    pub fn unbuilt(outcome: Outcome) -> Verdict {
        Verdict {
            outcome,
            counts: None,
            fingerprint: None,
            inherits: false,
            lines: 0,
            spread: 0,
            steps: 0,
            build_ms: 0,
            run_ms: 0,
        }
    }
}

/// The small part of an attempt: enough to list it, and to replay the run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    #[serde(flatten)]
    pub ticket: Ticket,
    #[serde(flatten)]
    pub verdict: Verdict,
    pub change: Change,
    /// One line on what the mutator tried.
    pub idea: String,
    pub repairs: u32,
    /// Whether it may owe its result to an imported matrix.
    pub imported: bool,
    pub score: Option<f64>,
    /// The run's age when this was recorded.
    pub elapsed_ms: u64,
}

impl Entry {
    pub fn id(&self) -> Id {
        self.ticket.id
    }

    pub fn ones(&self) -> Option<usize> {
        self.verdict.counts.map(|counts| counts.ones)
    }

    pub fn valid_ones(&self) -> Option<usize> {
        self.ones()
            .filter(|_| self.verdict.outcome == Outcome::Valid)
    }

    /// The outcome in a few words.
    pub fn result(&self) -> String {
        match (self.verdict.outcome, self.verdict.counts) {
            (Outcome::Valid, Some(counts)) => format!("valid, {} ones", counts.ones),
            (_, Some(c)) => format!("invalid, {} ones and {} violations", c.ones, c.violations),
            (outcome, None) => outcome.to_string(),
        }
    }

    /// Who wrote the block, in words that cannot be mistaken.
    pub fn author(&self) -> String {
        match self.ticket.mutator.as_str() {
            crate::mutator::BUILTIN => "the built-in mutator (not an LLM)".to_owned(),
            crate::mutator::SEED => "the author of the starting block".to_owned(),
            name => format!("`{name}`"),
        }
    }
}

/// The large part of an attempt, read when it is needed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Work {
    pub block: String,
    /// Diagnostics, or the reason for the outcome.
    pub message: String,
    /// Only those that the block can read.
    pub inputs: Inputs,
    pub matrix: Option<Matrix>,
    pub prospect: Option<Matrix>,
    pub cutoff: Option<u64>,
    /// The digest of the DSL and frame that it was built with.
    pub kit: String,
}

impl Work {
    pub fn candidate(&self, case: Case) -> Candidate<'_> {
        Candidate {
            case,
            block: &self.block,
            inputs: &self.inputs,
            cutoff: self.cutoff,
        }
    }
}

/// One block, and what came of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub(crate) entry: Entry,
    pub(crate) work: Work,
}

impl Attempt {
    /// Its number in the run: 0 for the seed, and then the iteration that made it.
    pub fn id(&self) -> u64 {
        self.entry.id()
    }

    /// The block's source.
    pub fn block(&self) -> &str {
        &self.work.block
    }

    /// How it ended.
    pub fn outcome(&self) -> Outcome {
        self.entry.verdict.outcome
    }

    /// Its ones and violations, if it returned matrices.
    pub fn counts(&self) -> Option<Counts> {
        self.entry.verdict.counts
    }

    /// Its construction, if it returned one.
    pub fn matrix(&self) -> Option<&Matrix> {
        self.work.matrix.as_ref()
    }
}

/// The small part of a call to a model: what it cost.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bill {
    pub ticket: Ticket,
    /// 0 for the mutation, and then each repair.
    pub turn: u32,
    pub status: CallStatus,
    pub input_tokens: Option<u64>,
    pub output_tokens: Option<u64>,
    /// `None` when the price is unknown.
    pub cost_usd: Option<f64>,
    /// The most that a call with no answer, or no count of its tokens, can have cost.
    pub held_usd: f64,
}

impl Bill {
    pub fn unanswered(ticket: Ticket, turn: u32, held_usd: f64) -> Bill {
        Bill {
            ticket,
            turn,
            status: CallStatus::Unanswered,
            input_tokens: None,
            output_tokens: None,
            cost_usd: None,
            held_usd,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CallStatus {
    Answered,
    /// The provider broke off its answer, and the call was made again.
    BrokenOff,
    /// It is on the wire, or we stopped waiting. The provider may still charge for it.
    Unanswered,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Prompt {
    /// The part that a run never changes, which providers can cache.
    pub system: String,
    pub user: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reply {
    pub text: String,
    pub finish_reason: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Call {
    pub bill: Bill,
    pub prompt: Prompt,
    pub reply: Reply,
}
