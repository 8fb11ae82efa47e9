//! An attempt: one block, and what came of it.
//!
//! These types are the store's format. A field may be added with a default; none may change.

use std::fmt;

use evolve_problem::reward::Counts;
use evolve_runner::{BlockErrorKind, Candidate, Case, Inputs, Matrix, Notes, Timing};
use serde::{Deserialize, Serialize};

use super::contest::{Contest, Decision, Score};
use super::recipe::Recipe;

/// An attempt's number, from 0 for the first seed.
pub(crate) type Id = u64;

/// The name under which the built-in mutator's attempts are recorded.
pub(crate) const BUILTIN: &str = "builtin";

/// The name under which a run's first block is recorded.
pub(crate) const SEED: &str = "seed";
/// The name of the model that `--model-command` gives.
pub(crate) const COMMAND: &str = "model-command";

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
    /// Whether it fills a core under `--assist`, outside the schedule and its limits.
    #[serde(default, skip_serializing_if = "is_default")]
    pub assists: bool,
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
            assists: false,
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
    /// `None` if it returned no matrix, or if the store does not tell its own find from a copy.
    #[serde(default)]
    pub findings: Option<Findings>,
    /// In a run of a family, where this stands in for `counts`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub contest: Option<Contest>,
}

/// What a block found itself, and what it left for later ones. The harness has checked each matrix.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Findings {
    /// The ones of its best M×N matrix that is more than an input handed back.
    pub own: Option<usize>,

    /// For each of [`Details::kept`].
    pub kept: Vec<KeptSummary>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeptSummary {
    pub m: usize,
    pub n: usize,
    pub ones: usize,
    /// Whether the block's own find came from it.
    pub is_source: bool,
    /// The ones that it gave at M×N if it is the source, and otherwise an estimate of them.
    pub worth: usize,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Verdict {
    /// The paper's reward, or in a family's run the mean points against the best block of its time.
    pub fn score(&self, case: Case, incumbent: usize) -> Option<f64> {
        let in_a_family = self.contest.map(|contest| contest.score.mean());
        in_a_family.or(self.counts.map(|counts| counts.score(case, incumbent)))
    }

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
            findings: None,
            contest: None,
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
    /// What its model has learnt from the run so far, if it said.
    #[serde(default, skip_serializing_if = "is_default")]
    pub lessons: String,
    /// How the built-in mutator made it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub recipe: Option<Recipe>,
    /// Whether its block defines helpers that a later one could call.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_helpers: bool,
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

    /// Whether it improves on a best with this many ones. In a family's run, the judge has decided.
    pub fn improves_on(&self, best_ones: Option<usize>) -> bool {
        match self.verdict.contest {
            Some(contest) => contest.decision == Decision::Best,
            None => self.valid_ones() > best_ones,
        }
    }

    /// The ones that its block reached itself, leaving out what it only copied.
    pub fn own_ones(&self) -> Option<usize> {
        match &self.verdict.findings {
            Some(findings) => findings.own,
            None => self.valid_ones(),
        }
    }

    pub fn kept(&self) -> &[KeptSummary] {
        self.verdict
            .findings
            .as_ref()
            .map_or(&[], |findings| &findings.kept)
    }

    /// The kept matrix from which its own find came.
    pub fn source(&self) -> Option<&KeptSummary> {
        self.kept().first().filter(|kept| kept.is_source)
    }

    /// The outcome in a few words, with the block's own part in it.
    pub fn own_result(&self) -> String {
        let result = self.result();
        match (self.valid_ones(), self.own_ones()) {
            (returned, own) if returned == own || returned == Some(0) => result,
            (Some(returned), Some(own)) if own < returned => {
                format!(
                    "{result}, but its input had already given that; its own search reached {own}"
                )
            }
            (_, Some(own)) => format!("{result}; it found a valid {own} and did not return it"),
            (_, None) => format!("{result}, which is no more than its input had already given"),
        }
    }

    /// The outcome in a few words.
    pub fn result(&self) -> String {
        if let Some(contest) = self.verdict.contest {
            return contest.to_string();
        }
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
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: Notes,
    /// Its own best find, where that is not the matrix that it returned.
    #[serde(default, skip_serializing_if = "is_default")]
    pub own: Option<Matrix>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub kept: Vec<Matrix>,
    /// The number of the run's settings under which it was made.
    #[serde(default, skip_serializing_if = "is_default")]
    pub settings: Option<usize>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub timing: Option<Timing>,
    /// In a run of a family: the case of `matrix`, and every case that the block was tried on.
    #[serde(default, skip_serializing_if = "is_default")]
    pub case: Option<Case>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cases: Vec<CaseResult>,
}

/// How a block did on one case of a family.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CaseResult {
    pub case: Case,
    pub outcome: Outcome,
    /// `None` unless the matrix is valid.
    pub ones: Option<usize>,
    /// Likewise, for the rival.
    pub against: Option<usize>,
    pub cpu_ms: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub message: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: Notes,
}

impl CaseResult {
    pub fn failed(case: Case, outcome: Outcome, message: String) -> CaseResult {
        CaseResult {
            case,
            outcome,
            ones: None,
            against: None,
            cpu_ms: 0,
            message,
            notes: Notes::default(),
        }
    }

    pub fn gain(&self) -> Option<i64> {
        Some(self.ones? as i64 - self.against? as i64)
    }
}

/// A family's best block against its first, on cases that no mutator has seen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct HeldOut {
    pub best: Id,
    pub score: Score,
    pub cases: Vec<CaseResult>,
}

impl Details {
    /// The case of its matrix, in a run whose settings name this one.
    pub fn case_or(&self, case: Case) -> Case {
        self.case.unwrap_or(case)
    }

    pub fn candidate(&self, case: Case) -> Candidate<'_> {
        Candidate {
            case: self.case_or(case),
            timing: self.timing.as_ref(),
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
    /// Its number in the run, from 0 for the first seed.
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

    /// What it wrote with `note!`.
    pub fn notes(&self) -> &str {
        &self.details.notes.written
    }

    /// Its own best find, or else the valid matrix that it returned.
    pub(crate) fn find(&self) -> Option<&Matrix> {
        let returned = self.matrix().filter(|_| self.outcome() == Outcome::Valid);
        self.details.own.as_ref().or(returned)
    }

    /// What the matrix that it returned was cut or polished from.
    pub(crate) fn source(&self) -> Option<&Matrix> {
        let is_own_find = self.entry.source().is_some() && self.details.own.is_none();
        self.details.kept.first().filter(|_| is_own_find)
    }

    /// Its construction, if it returned one.
    pub fn matrix(&self) -> Option<&Matrix> {
        self.details.matrix.as_ref()
    }
}
