//! The library's entry point: one search, with a mutator of your own if you like.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use evolve_runner::{Case, Confinement};

use crate::evaluate::evaluator::Evaluator;
use crate::evaluate::stock;
use crate::mutate::mutator::Mutator;
use crate::mutate::registry::{self, Mutators};
use crate::publish::report;
use crate::run::evolution::Visit;
use crate::run::state::Run;
use crate::run::stop::Stop;
use crate::run::workers::Workers;
use crate::store::attempt::{Attempt, BUILTIN, SEED};
use crate::store::folders;
use crate::store::settings::{Mix, Settings};
use crate::support::error::{Result, refuse};
use crate::support::tasks::{self, Notifier};

/// A search for one case. Its folder is an ordinary run, which the `evolve` commands can read.
#[must_use]
pub struct Search {
    folder: PathBuf,
    settings: Settings,
    jobs: usize,
    start: String,
    mutators: Mutators,
}

/// How a [`Search`] ended.
#[derive(Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Why it stopped.
    pub stop: Stop,
    /// The iterations in the whole run.
    pub iterations: u64,
    /// The first valid attempt to reach the most ones.
    pub best: Option<Attempt>,
}

impl Search {
    /// A search with the built-in mutator. If `folder` holds a run of this case, it goes on.
    pub fn new(case: Case, folder: impl AsRef<Path>) -> Search {
        Search {
            folder: folder.as_ref().to_owned(),
            settings: Settings::new(case),
            jobs: tasks::default_jobs(),
            start: stock::seed().to_owned(),
            mutators: Mutators::new(),
        }
    }

    /// Adds a mutator under this name. Those added share the iterations equally, and replace the
    /// built-in one.
    pub fn mutator(mut self, name: &str, mutator: impl Mutator + 'static) -> Search {
        self.mutators.insert(name.to_owned(), Arc::new(mutator));
        self
    }

    /// Starts from this block, in place of the diagonal.
    pub fn start(mut self, block: impl Into<String>) -> Search {
        self.start = block.into();
        self
    }

    /// Stops when the run has made this many iterations in all.
    pub fn iterations(mut self, iterations: u64) -> Search {
        self.settings.iterations = Some(iterations);
        self
    }

    /// Stops when the run has taken this long in all.
    pub fn time(mut self, time: Duration) -> Search {
        self.settings.time = Some(time);
        self
    }

    /// Seeds every random choice.
    pub fn seed(mut self, seed: u64) -> Search {
        self.settings.seed = seed;
        self
    }

    /// Builds and runs this many candidates at once.
    pub fn jobs(mut self, jobs: usize) -> Search {
        self.jobs = jobs.max(1);
        self
    }

    /// Runs the search. It needs a Tokio runtime with its timer enabled.
    pub async fn run(mut self) -> Result<Summary> {
        if self.mutators.contains_key(BUILTIN) || self.mutators.contains_key(SEED) {
            refuse!("`{BUILTIN}` and `{SEED}` cannot name a mutator of your own");
        }
        let silent: Notifier = Arc::new(|_| {});
        let mut mutators = registry::connect(&self.settings, Default::default(), &silent)?;
        let evaluator =
            Evaluator::open(Confinement::Required, self.jobs, Default::default()).await?;
        if !self.mutators.is_empty() {
            let mix: Mix = self
                .mutators
                .keys()
                .map(|name| (name.clone(), 1.0))
                .collect();
            self.settings.schedule.use_everywhere(&mix);

            mutators.extend(self.mutators);
        }
        let workers = Workers::new(evaluator, mutators, &self.settings, &silent);
        let width = self.jobs;
        let mut run = match folders::is_run(&self.folder) {
            true => {
                let run = Run::open(&self.folder)?;
                if run.case() != self.settings.case {
                    refuse!("{} holds a run of {}", self.folder.display(), run.case());
                }
                run.amend(self.settings)?
            }
            false => Run::create(&self.folder, self.settings, &[self.start], &workers).await?,
        };
        let visit = Visit {
            width,
            ..Visit::default()
        };
        let end = report::evolve_with_report(&mut run, &workers, visit, |_, _| {}).await?;
        Ok(Summary {
            stop: end.stop,
            iterations: run.history.iterations,
            best: run.best()?,
        })
    }
}
