//! The interface between the loop and whatever writes blocks.

use std::sync::Arc;

use evolve_runner::{Case, Kept, Matrix};
use evolve_support::error::{Error, Result};
use evolve_support::random;

use super::call_log::CallLog;
use crate::store::attempt::{Attempt, Change, Choices};
use crate::store::memory::Memory;
use crate::store::recipe::Recipe;
use crate::store::settings::Settings;

/// A source of new blocks. Several iterations may call it at once.
#[async_trait::async_trait]
pub trait Mutator: Send + Sync {
    /// Proposes a child of `brief.parent()`.
    async fn propose(&self, brief: &Brief) -> Result<Proposal, Halt>;

    /// Offers another version of a block that did not compile. By default there is none.
    async fn repair(&self, _brief: &Brief, _failure: &Failure) -> Result<Option<Proposal>, Halt> {
        Ok(None)
    }
}

/// What a mutator is told.
pub struct Brief {
    pub(crate) settings: Arc<Settings>,
    pub(crate) choices: Choices,
    pub(crate) parent: Attempt,
    pub(crate) mate: Attempt,
    pub(crate) examples: Vec<Attempt>,
    pub(crate) best: Option<Attempt>,
    pub(crate) memory: Memory,
    /// The latest attempt that is not the built-in mutator's.
    pub(crate) latest: Option<Attempt>,
    /// What `kept()` will return, and whether any of that may be owed to an import.
    pub(crate) kept: (Vec<Kept>, bool),
    /// The blocks whose helpers the child may call, in order of preference.
    pub(crate) helper_sources: Vec<String>,
    /// The steps that the run has spent.
    pub(crate) steps: u64,
    pub(crate) neighbours: Neighbours,
    pub(crate) call_log: CallLog,
}

/// What `neighbours()` has to offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Neighbours {
    None,
    Known,
    /// A nearby size has a record that this run has not yet looked at.
    Improved,
}

impl Brief {
    /// The problem.
    pub fn case(&self) -> Case {
        self.settings.case
    }

    /// A seed for this iteration's random choices, which follows from the run's seed.
    pub fn seed(&self) -> u64 {
        let Case { m, n, .. } = self.case();
        random::stream(&[self.settings.seed, m as u64, n as u64, self.choices.id]).u64(..)
    }

    /// The attempt to change.
    pub fn parent(&self) -> &Attempt {
        &self.parent
    }

    /// A few other strong or unusual attempts.
    pub fn examples(&self) -> &[Attempt] {
        &self.examples
    }

    /// What `parent_find()` and `parent_source()` will return, and whose they are. Without memory,
    /// both are the best matrix.
    pub(crate) fn inheritance(&self) -> Option<(&Attempt, [&Matrix; 2])> {
        let parent = &self.parent;
        match parent.find().filter(|_| self.settings.has_memory()) {
            Some(find) => {
                let source = parent.entry.source().and(parent.details.kept.first());
                Some((parent, [find, source.unwrap_or(find)]))
            }
            None => Some((self.best.as_ref()?, [self.best_known()?; 2])),
        }
    }

    /// What `best_known()` will return in the child, once the run has a valid matrix.
    pub fn best_known(&self) -> Option<&Matrix> {
        self.best.as_ref().and_then(Attempt::matrix)
    }
}

/// A mutator's answer.
#[derive(Clone, Debug)]
pub struct Proposal {
    /// The block, or why there is none.
    pub(crate) block: Result<String, String>,
    pub(crate) change: Change,
    pub(crate) idea: String,
    pub(crate) lessons: String,
    pub(crate) recipe: Option<Recipe>,
}

impl Proposal {
    /// A block, without markers, and one line on the idea behind it.
    pub fn new(block: impl Into<String>, idea: impl Into<String>) -> Proposal {
        Proposal {
            block: Ok(block.into()),
            change: Change::Rewrite,
            idea: idea.into(),
            lessons: String::new(),
            recipe: None,
        }
    }

    /// No block, for this reason. It costs an iteration, with the outcome `no-code`.
    pub fn no_code(reason: impl Into<String>) -> Proposal {
        Proposal {
            block: Err(reason.into()),
            ..Proposal::new("", "")
        }
    }
}

/// A block that did not compile.
#[derive(Debug)]
#[non_exhaustive]
pub struct Failure {
    /// Its source.
    pub block: String,
    /// The errors, at the block's own line numbers.
    pub diagnostics: String,
    /// Which repair this would be, from 1.
    pub turn: u32,
}

/// Why a mutator cannot go on. It costs no iteration, and the run stops and can be resumed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Halt {
    /// Another call could exceed the budget.
    Budget,
    /// The run would end before another reply came.
    Time,
    /// The model cannot be used, for this reason.
    Unavailable(String),
    /// The harness itself failed.
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error)
    }
}
