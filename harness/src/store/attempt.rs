//! An attempt: one block, and what came of it.
//!
//! These types are the store's format. A field may be added with a default; none may change.

use std::fmt;

use evolve_runner::{BlockErrorKind, Candidate, Case, Inputs, Matrix};
use serde::{Deserialize, Serialize};

use crate::problem::reward::Counts;

/// An attempt's number: 0 for the seed, and then the iteration that made it.
pub(crate) type Id = u64;

/// The name under which the built-in mutator's attempts are recorded.
pub(crate) const BUILTIN: &str = "builtin";

/// The name under which a run's first block is recorded.
pub(crate) const SEED: &str = "seed";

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

impl From<BlockErrorKind> for Outcome {
    fn from(kind: BlockErrorKind) -> Outcome {
        match kind {
            BlockErrorKind::Rejected => Outcome::Rejected,
            BlockErrorKind::CompileError => Outcome::CompileError,
            BlockErrorKind::Panic => Outcome::Panic,
            BlockErrorKind::Timeout => Outcome::Timeout,
            BlockErrorKind::OutOfMemory => Outcome::OutOfMemory,
            BlockErrorKind::Crash => Outcome::Crash,
            BlockErrorKind::WrongShape => Outcome::WrongShape,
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
pub(crate) struct Choices {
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

impl Choices {
    pub fn seed() -> Choices {
        Choices {
            id: 0,
            parent: None,
            mate: None,
            best_known: None,
            phase: 0,
            island: 0,
            mutator: SEED.to_owned(),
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
    pub choices: Choices,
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
        self.choices.id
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
        match self.choices.mutator.as_str() {
            BUILTIN => "the built-in mutator (not an LLM)".to_owned(),
            SEED => "the author of the starting block".to_owned(),
            name => format!("`{name}`"),
        }
    }
}

/// The large part of an attempt, read when it is needed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Details {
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

impl Details {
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
    pub(crate) details: Details,
}

impl Attempt {
    /// Its number in the run: 0 for the seed, and then the iteration that made it.
    pub fn id(&self) -> u64 {
        self.entry.id()
    }

    /// The block's source.
    pub fn block(&self) -> &str {
        &self.details.block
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
        self.details.matrix.as_ref()
    }
}
