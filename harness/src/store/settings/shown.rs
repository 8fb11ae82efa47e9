//! The settings that decide a run's results, for JSON output and comparisons.
//!
//! They have the names that `evolve.toml` gives them, and are kept apart from the store's format.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;
use serde_json::{Map, Value};

use super::config::SelectionOption;
use super::schedule::{Ending, Phase};
use super::values::{Mutations, MutatorChoice, Preset, Selection, Settings, Vocabulary};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ShownSettings {
    pub seed: u64,
    #[serde(flatten)]
    pub limits: ShownLimits,
    #[serde(flatten)]
    pub method: Method,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ShownLimits {
    iterations: Option<u64>,
    /// In seconds.
    time: Option<f64>,
    target: Option<usize>,
    budget: f64,
}

/// How a run searches, whatever its seed and however long it goes on.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Method {
    models: BTreeMap<String, ShownModel>,
    preset: Option<Preset>,
    selection: SelectionOption,
    choice: MutatorChoice,
    memory: bool,
    learning: bool,
    assist: bool,
    hint: Option<String>,
    vocabulary: Vocabulary,
    mutations: Mutations,
    repairs: u32,
    prompt_tokens: usize,
    /// A digest of each template that the user has replaced.
    prompts: BTreeMap<String, String>,
    /// In seconds.
    timeout: f64,
    /// For a family.
    sample: Option<usize>,
    records: Option<PathBuf>,
    phases: Vec<Phase>,
    ending: Ending,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
struct ShownModel {
    #[serde(skip_serializing_if = "Option::is_none")]
    temperature: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    top_p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_tokens: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reasoning_effort: Option<String>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    extra: Map<String, Value>,
}

impl ShownSettings {
    pub fn of(settings: &Settings) -> ShownSettings {
        let prompting = &settings.prompting;
        let model = |name: &str| {
            let own = settings.models.get(name).cloned().unwrap_or_default();
            let shown = ShownModel {
                temperature: own.temperature,
                top_p: own.top_p,
                max_tokens: own.max_tokens,
                reasoning_effort: own.reasoning_effort,
                extra: own.extra,
            };
            (name.to_owned(), shown)
        };
        let digest = |(name, text): (&String, &String)| {
            (name.clone(), format!("{:.12}", evolve_runner::digest(text)))
        };
        ShownSettings {
            seed: settings.seed,
            limits: ShownLimits {
                iterations: settings.iterations,
                time: settings.time.map(|time| time.as_secs_f64()),
                target: settings.target,
                budget: settings.budget(),
            },
            method: Method {
                models: settings.mutators().into_iter().map(model).collect(),
                preset: settings.preset,
                selection: match settings.selection {
                    _ if settings.independent => SelectionOption::Independent,
                    Selection::Rank => SelectionOption::Rank,
                    Selection::Score => SelectionOption::Score,
                },
                choice: settings.choice,
                memory: settings.has_memory(),
                learning: settings.aids.learning,
                assist: settings.aids.assist,
                hint: prompting.hint.clone(),
                vocabulary: prompting.vocabulary,
                mutations: prompting.mutations,
                repairs: prompting.repairs,
                prompt_tokens: prompting.max_tokens,
                prompts: prompting.templates.iter().map(digest).collect(),
                timeout: settings.timeout.as_secs_f64(),
                sample: settings.family.as_ref().map(|family| family.sample),
                records: settings.records.clone(),
                phases: settings.schedule.phases.clone(),
                ending: settings.schedule.ending,
            },
        }
    }
}

impl Method {
    /// The names of the settings in which two methods differ.
    pub fn differences(&self, other: &Method) -> Vec<String> {
        let fields = |method| match serde_json::to_value(method) {
            Ok(Value::Object(fields)) => fields,
            _ => Map::new(),
        };
        let others = fields(other);
        let differs = |(name, value): &(String, Value)| {
            // Phases name their models, so other models always make other phases.
            let is_implied = name == "phases" && !self.models.keys().eq(other.models.keys());
            others.get(name) != Some(value) && !is_implied
        };
        let differing = fields(self).into_iter().filter(differs);
        differing.map(|(name, _)| name).collect()
    }
}
