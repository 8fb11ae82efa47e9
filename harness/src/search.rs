//! The library's entry point: one search, with a mutator of your own if you like.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use evolve_runner::{Case, Confinement};
use evolve_support::error::{Result, refuse};
use evolve_support::tasks::{self, Notifier};

use crate::evaluate::evaluator::Evaluator;
use crate::evaluate::stock;
use crate::mutate::builtin::Builtin;
use crate::mutate::mutator::Mutator;
use crate::mutate::registry::Mutators;
use crate::publish::report;
use crate::run::evolution::Visit;
use crate::run::state::Run;
use crate::run::stop::Stop;
use crate::run::workers::Workers;
use crate::store::attempt::{Attempt, BUILTIN, SEED};
use crate::store::folders;
use crate::store::settings::config::{Layer, Span};
use crate::store::settings::{Mix, Settings};

/// A search for one case. Its folder is an ordinary run, which the `evolve` commands can read.
#[must_use]
pub struct Search {
    folder: PathBuf,
    case: Case,
    /// What the caller has set. A run that goes on keeps its other settings.
    changes: Layer,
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
    /// A search with the built-in mutator. If `folder` holds a run of this case, it goes on,
    /// with the settings that you do not change. It never calls the run's models.
    pub fn new(case: Case, folder: impl AsRef<Path>) -> Search {
        Search {
            folder: folder.as_ref().to_owned(),
            case,
            changes: Layer::default(),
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
        self.changes.iterations = Some(iterations);
        self
    }

    /// Stops when the run has taken this long in all.
    pub fn time(mut self, time: Duration) -> Search {
        self.changes.time = Some(Span(time));
        self
    }

    /// Seeds every random choice.
    pub fn seed(mut self, seed: u64) -> Search {
        self.changes.seed = Some(seed);
        self
    }

    /// Builds and runs this many candidates at once.
    pub fn jobs(mut self, jobs: usize) -> Search {
        self.jobs = jobs.max(1);
        self
    }

    /// Runs the search. It needs a Tokio runtime with its timer enabled.
    pub async fn run(self) -> Result<Summary> {
        if self.mutators.contains_key(BUILTIN) || self.mutators.contains_key(SEED) {
            refuse!("`{BUILTIN}` and `{SEED}` cannot name a mutator of your own");
        }
        let earlier = folders::is_run(&self.folder)
            .then(|| Run::open(&self.folder))
            .transpose()?;
        let mut settings = earlier.as_ref().map_or_else(
            || Settings::new(self.case),
            |run| Settings::clone(&run.settings),
        );
        if settings.case != self.case {
            refuse!("{} holds a run of {}", self.folder.display(), settings.case);
        }
        settings.follow_to(&self.folder);
        self.changes.apply(&mut settings)?;

        let mut mix: Mix = self
            .mutators
            .keys()
            .map(|name| (name.clone(), 1.0))
            .collect();
        if mix.is_empty() {
            mix.insert(BUILTIN.to_owned(), 1.0);
        }
        let mut mutators = self.mutators;
        mutators.insert(BUILTIN.to_owned(), Arc::new(Builtin));
        let silent: Notifier = Arc::new(|_| {});
        let evaluator =
            Evaluator::open(Confinement::Required, self.jobs, Default::default()).await?;
        let workers = Workers::new(evaluator, mutators, &settings, &silent);
        let mut run = match earlier {
            Some(run) => run.amend(settings)?,
            None => Run::create(&self.folder, settings, &[self.start], &workers).await?,
        };
        // These names mean nothing outside this program, so they are not stored.
        Arc::make_mut(&mut run.settings)
            .schedule
            .use_everywhere(&mix);
        let visit = Visit {
            width: self.jobs,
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
