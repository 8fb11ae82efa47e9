//! The settings, with their defaults.
//!
//! A run stores its settings, so a field may be added with a default, but none may change.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::Duration;

use evolve_runner::Case;
use evolve_support::error::{Result, refuse};
use serde::{Deserialize, Serialize};

use super::prices::Price;
use super::provider::{Endpoint, Provider};
use super::schedule::Schedule;
use crate::store::attempt::{BUILTIN, COMMAND};
use crate::store::family::Family;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// In a run of a family, one of its cases, which stands for nothing.
    pub case: Case,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub family: Option<Family>,
    pub seed: u64,
    pub preset: Option<Preset>,
    /// Limits are totals for the run, across resumptions.
    pub iterations: Option<u64>,
    pub time: Option<Duration>,
    pub target: Option<usize>,
    pub budget_usd: Option<f64>,
    /// The time that one candidate may run.
    pub timeout: Duration,
    pub records: Option<PathBuf>,
    pub schedule: Schedule,
    pub selection: Selection,
    /// Whether every iteration starts from the seeds, and is told nothing of other attempts.
    #[serde(default)]
    pub independent: bool,
    pub choice: MutatorChoice,
    pub prompting: Prompting,
    pub network: Network,
    /// Where a model is served, unless it has an endpoint of its own.
    pub endpoint: Endpoint,
    /// Only the models that have settings of their own.
    pub models: BTreeMap<String, ModelSettings>,
    #[serde(default)]
    pub aids: Aids,
    /// The folder that the run was in, so that a move or a copy is noticed.
    #[serde(default)]
    pub home: Option<String>,
}

/// What helps the evolution beyond the paper's loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Aids {
    /// Whether matrices, helpers and lessons pass from one attempt to later ones.
    pub memory: bool,
    /// Whether the built-in mutator moves its effort to what pays.
    pub learning: bool,
    /// Whether the built-in mutator fills the cores while models think.
    pub assist: bool,
}

impl Default for Aids {
    fn default() -> Aids {
        Aids {
            memory: true,
            learning: true,
            assist: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Preset {
    /// The protocol of Bhan et al. (2026)
    Paper,
}

/// What makes one attempt fitter than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Selection {
    /// Ones, which do not age.
    Rank,
    /// The paper's score.
    Score,
}

/// How each iteration's mutator is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MutatorChoice {
    Weights,
    /// By results per dollar so far.
    Bandit,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Prompting {
    pub vocabulary: Vocabulary,
    pub mutations: Mutations,
    /// Further turns for a block that does not compile.
    pub repairs: u32,
    pub max_tokens: usize,
    /// The user's replacements for templates, by file name.
    pub templates: BTreeMap<String, String>,
    /// The user's own idea, which every prompt passes on.
    #[serde(default)]
    pub hint: Option<String>,
}

/// How much of the DSL a prompt shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Vocabulary {
    Full,
    LowLevel,
}

/// The weight of each kind of request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Mutations {
    pub rewrite: f64,
    pub edit: f64,
    pub crossover: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Network {
    /// Requests in flight; by default it depends on the provider.
    pub requests: Option<usize>,
    /// For the next byte of a reply.
    pub timeout: Duration,
    /// For a request's failed tries and the waits between them.
    pub deadline: Duration,
    pub retries: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModelSettings {
    pub endpoint: Option<Endpoint>,
    pub temperature: Option<f64>,
    pub top_p: Option<f64>,
    pub max_tokens: Option<u64>,
    pub reasoning_effort: Option<String>,
    pub price: Option<Price>,
    /// A value like `$EVOLVE_NAME` is read from that variable.
    #[serde(default)]
    pub headers: BTreeMap<String, String>,
    /// Further fields of each request.
    #[serde(default)]
    pub extra: serde_json::Map<String, serde_json::Value>,
}

impl Settings {
    /// The built-in mutator, with no limit but the schedule.
    pub fn new(case: Case) -> Settings {
        Settings {
            case,
            family: None,
            seed: fastrand::u64(..1_000_000_000),
            preset: None,
            iterations: None,
            time: None,
            target: None,
            budget_usd: None,
            timeout: Duration::from_secs(25),
            records: None,
            schedule: Schedule::default(),
            selection: Selection::Rank,
            independent: false,
            choice: MutatorChoice::Weights,
            prompting: Prompting {
                vocabulary: Vocabulary::Full,
                mutations: Mutations {
                    rewrite: 0.5,
                    edit: 0.3,
                    crossover: 0.2,
                },
                repairs: 1,
                max_tokens: 16_000,
                templates: BTreeMap::new(),
                hint: None,
            },
            network: Network {
                requests: None,
                timeout: Duration::from_secs(300),
                deadline: Duration::from_secs(900),
                retries: 7,
            },
            endpoint: Endpoint::default(),
            models: BTreeMap::new(),
            aids: Aids::default(),
            home: None,
        }
    }

    /// The same for a family. Its blocks are long, and it judges one at a time.
    pub fn of_family(family: Family) -> Result<Settings> {
        let [case, _, ..] = family.cases().sample(2, &mut fastrand::Rng::with_seed(0))[..] else {
            refuse!(
                "a family needs two cases or more, since some are held out; for one, use --case"
            );
        };
        let mut settings = Settings::new(case);
        settings.family = Some(family);
        settings.prompting.max_tokens = 32_000;
        settings.network.requests = Some(1);
        Ok(settings)
    }

    /// The paper's loop passes on nothing but blocks and the best matrix.
    pub fn has_memory(&self) -> bool {
        self.aids.memory && self.preset != Some(Preset::Paper)
    }

    pub fn budget(&self) -> f64 {
        self.budget_usd.unwrap_or(match self.preset {
            Some(Preset::Paper) => 30.0,
            None => 5.0,
        })
    }

    /// Every mutator that some phase can draw.
    pub fn mutators(&self) -> BTreeSet<&str> {
        let weights = self.schedule.phases.iter().flat_map(|phase| &phase.models);
        weights
            .filter(|(_, weight)| **weight > 0.0)
            .map(|(name, _)| name.as_str())
            .collect()
    }

    pub fn model_names(&self) -> impl Iterator<Item = &str> {
        self.mutators().into_iter().filter(|&name| name != BUILTIN)
    }

    /// The models that a server answers for: all but the user's command.
    pub fn served_models(&self) -> impl Iterator<Item = &str> {
        self.model_names().filter(|&name| name != COMMAND)
    }

    pub fn uses_models(&self) -> bool {
        self.model_names().next().is_some()
    }

    pub fn price_of(&self, model: &str) -> Option<Price> {
        let own = self.models.get(model).and_then(|model| model.price);
        own.or_else(|| Price::listed(model, self.endpoint_of(model)))
    }

    /// Whether a model is paid for at a price that we do not know.
    pub fn needs_price(&self, model: &str) -> bool {
        model != COMMAND && self.endpoint_of(model).is_paid() && self.price_of(model).is_none()
    }

    pub fn endpoint_of(&self, model: &str) -> &Endpoint {
        let own = self
            .models
            .get(model)
            .and_then(|model| model.endpoint.as_ref());
        own.unwrap_or(&self.endpoint)
    }

    /// Whether any model is served at the run's own endpoint.
    pub fn uses_endpoint(&self) -> bool {
        let has_own = |name| (self.models.get(name)).is_some_and(|model| model.endpoint.is_some());
        !self.served_models().all(has_own)
    }

    /// A local server often works on one request at a time, while the others time out in its queue.
    pub fn requests(&self) -> usize {
        let suited = |name| match self.endpoint_of(name) {
            _ if name == COMMAND => 1,
            Endpoint {
                provider: Some(Provider::Ollama),
                ..
            } => 1,
            Endpoint {
                provider: None,
                api_base: Some(_),
                ..
            } => 4,
            _ => 8,
        };
        let least = self.model_names().map(suited).min();
        least.map_or(0, |least| self.network.requests.unwrap_or(least))
    }
}
