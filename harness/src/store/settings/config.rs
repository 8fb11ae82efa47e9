//! A layer of options, from `evolve.toml` or from flags, and how it changes [`Settings`].

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use evolve_support::error::{Error, Io, Result, refuse};
use evolve_support::files;
use serde::{Deserialize, Serialize};

use super::paper;
use super::prices::Price;
use super::provider::{Endpoint, Provider};
use super::schedule::{Ending, Mix, Phase};
use super::values::{
    ModelSettings, Mutations, MutatorChoice, Preset, Selection, Settings, Vocabulary,
};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Layer {
    pub preset: Option<Preset>,
    pub seed: Option<u64>,
    pub jobs: Option<NonZeroUsize>,
    pub iterations: Option<u64>,
    pub time: Option<Span>,
    pub timeout: Option<Span>,
    pub target: Option<usize>,
    pub budget: Option<f64>,
    pub records: Option<PathBuf>,
    pub provider: Option<Provider>,
    pub api_base: Option<String>,
    pub requests: Option<NonZeroUsize>,
    pub request_timeout: Option<Span>,
    pub request_deadline: Option<Span>,
    pub retries: Option<u32>,
    pub selection: Option<SelectionOption>,
    pub choice: Option<MutatorChoice>,
    pub ending: Option<Ending>,
    pub vocabulary: Option<Vocabulary>,
    pub mutations: Option<Mutations>,
    pub repairs: Option<u32>,
    pub prompt_tokens: Option<usize>,
    pub prompts: Option<PathBuf>,
    pub hint: Option<String>,
    pub memory: Option<bool>,
    pub learning: Option<bool>,
    pub assist: Option<bool>,
    pub model_command: Option<String>,
    pub model: Vec<ModelEntry>,
    pub phase: Vec<Phase>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelEntry {
    name: String,
    weight: Option<f64>,
    provider: Option<Provider>,
    api_base: Option<String>,
    key_env: Option<String>,
    temperature: Option<f64>,
    top_p: Option<f64>,
    max_tokens: Option<u64>,
    reasoning_effort: Option<String>,
    price: Option<Price>,
    headers: Option<BTreeMap<String, String>>,
    extra: Option<serde_json::Map<String, serde_json::Value>>,
}

/// `selection` as users write it. The settings hold it in two fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SelectionOption {
    Rank,
    Score,
    Independent,
}

/// `NAME` or `NAME=WEIGHT`.
impl FromStr for ModelEntry {
    type Err = String;

    fn from_str(text: &str) -> Result<ModelEntry, String> {
        let (name, weight) = text.rsplit_once('=').unwrap_or((text, "1"));
        let weight = weight
            .trim()
            .parse()
            .map_err(|_| format!("the weight `{weight}` is not a number"))?;
        Ok(ModelEntry {
            name: name.trim().to_owned(),
            weight: Some(weight),
            ..ModelEntry::default()
        })
    }
}

/// A length of time, such as `90s`, `1.5h` or `2m 30s`. A bare number is seconds.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Span(pub Duration);

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Span, String> {
        const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 86_400);
        let seconds = text
            .trim()
            .parse()
            .ok()
            .and_then(|s| Duration::try_from_secs_f64(s).ok());
        let span = seconds.or_else(|| humantime::parse_duration(text.trim()).ok());
        (span
            .filter(|span| !span.is_zero() && *span < TEN_YEARS)
            .map(Span))
        .ok_or_else(|| format!("`{text}` is not a length of time above zero, like 90s, 5m or 2h"))
    }
}

impl TryFrom<toml::Value> for Span {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Span, String> {
        value
            .as_str()
            .map_or_else(|| value.to_string().parse(), str::parse)
    }
}

impl Layer {
    /// Reads a configuration file. Its paths are relative to its own folder.
    pub fn read(path: &Path) -> Result<Layer> {
        let mut layer: Layer = toml::from_str(&files::read_text(path)?).map_err(|cause| {
            let is_in_a_table =
                cause.message().contains("unknown field") && !cause.message().contains("`preset`");
            let hint = if is_in_a_table {
                "\nA setting of the whole run must stand above the first [[model]] or [[phase]]"
            } else {
                ""
            };
            Error::Input(format!(
                "{}: {}{hint}",
                path.display(),
                cause.to_string().trim_end()
            ))
        })?;
        for relative in [&mut layer.records, &mut layer.prompts]
            .into_iter()
            .flatten()
        {
            *relative = path.with_file_name(&relative);
        }
        Ok(layer)
    }

    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        fn set<T>(field: &mut T, value: Option<T>) {
            if let Some(value) = value {
                *field = value;
            }
        }
        let span = |span: Option<Span>| span.map(|span| span.0);
        let mut names = BTreeSet::new();
        if let Some(twice) = self.model.iter().find(|entry| !names.insert(&entry.name)) {
            refuse!(
                "the model `{}` is named twice, and a name can have only one server, one weight and one set of settings",
                twice.name
            );
        }
        if let Some(Preset::Paper) = self.preset {
            paper::apply(settings);
        }
        set(&mut settings.seed, self.seed);
        set(&mut settings.iterations, self.iterations.map(Some));
        set(&mut settings.time, span(self.time).map(Some));
        set(&mut settings.target, self.target.map(Some));
        set(&mut settings.budget_usd, self.budget.map(Some));
        set(&mut settings.timeout, span(self.timeout));
        if let Some(selection) = self.selection {
            settings.independent = selection == SelectionOption::Independent;
            settings.selection = match selection {
                SelectionOption::Rank | SelectionOption::Independent => Selection::Rank,
                SelectionOption::Score => Selection::Score,
            };
        }
        set(&mut settings.choice, self.choice);
        set(&mut settings.schedule.ending, self.ending);
        set(
            &mut settings.endpoint,
            endpoint(self.provider, &self.api_base, &None),
        );
        set(
            &mut settings.network.requests,
            self.requests.map(|n| Some(n.get())),
        );
        set(&mut settings.network.timeout, span(self.request_timeout));
        // A deadline that the user has not named must not cut short a timeout that they have.
        let enough =
            span(self.request_timeout).map(|timeout| timeout.max(settings.network.deadline));
        set(
            &mut settings.network.deadline,
            span(self.request_deadline).or(enough),
        );
        set(&mut settings.network.retries, self.retries);
        set(&mut settings.prompting.vocabulary, self.vocabulary);
        set(&mut settings.prompting.mutations, self.mutations);
        set(&mut settings.prompting.repairs, self.repairs);
        set(&mut settings.prompting.max_tokens, self.prompt_tokens);
        set(&mut settings.prompting.hint, self.hint.clone().map(Some));
        set(&mut settings.aids.memory, self.memory);
        set(&mut settings.aids.learning, self.learning);
        set(&mut settings.aids.assist, self.assist);
        if let Some(folder) = &self.records {
            settings.records = Some(std::path::absolute(folder).reading(folder)?);
        }
        if let Some(folder) = &self.prompts {
            settings.prompting.templates = read_templates(folder)?;
        }
        self.apply_models(settings);
        Ok(())
    }

    /// The servers that the layer names.
    pub fn endpoints(&self) -> impl Iterator<Item = Endpoint> {
        let of_models = (self.model.iter())
            .filter_map(|entry| endpoint(entry.provider, &entry.api_base, &entry.key_env));
        of_models.chain(endpoint(self.provider, &self.api_base, &None))
    }

    /// Whether the layer gives this model a server of its own.
    pub fn places(&self, model: &str) -> bool {
        let has_server = |entry: &ModelEntry| entry.provider.is_some() || entry.api_base.is_some();
        (self.model.iter()).any(|entry| entry.name == model && has_server(entry))
    }

    /// What the layer holds that will have no effect under these settings.
    pub fn ignored(&self, settings: &Settings) -> Vec<String> {
        let files = self
            .prompts
            .iter()
            .flat_map(std::fs::read_dir)
            .flatten()
            .flatten();
        let is_unknown = |name: &String| {
            !name.starts_with('.') && !settings.prompting.templates.contains_key(name)
        };
        let templates = files
            .map(|file| file.file_name().display().to_string())
            .filter(is_unknown);
        let mut ignored = Vec::from_iter(templates.map(|name| {
            format!("the template {name} is ignored: it is not system.md, mutate.md, repair.md, family-system.md or family-mutate.md")
        }));
        for entry in &self.model {
            let is_in_a_phase = settings
                .schedule
                .phases
                .iter()
                .any(|phase| phase.models.contains_key(&entry.name));
            if entry.weight.is_none() && !is_in_a_phase && settings.uses_models() {
                ignored.push(format!(
                    "the settings of {} are ignored: no phase uses it",
                    entry.name
                ));
            }
        }
        ignored
    }

    fn apply_models(&self, settings: &mut Settings) {
        for entry in &self.model {
            let old = settings.models.remove(&entry.name).unwrap_or_default();
            let model = ModelSettings {
                endpoint: endpoint(entry.provider, &entry.api_base, &entry.key_env)
                    .or(old.endpoint),
                temperature: entry.temperature.or(old.temperature),
                top_p: entry.top_p.or(old.top_p),
                max_tokens: entry.max_tokens.or(old.max_tokens),
                reasoning_effort: entry.reasoning_effort.clone().or(old.reasoning_effort),
                price: entry.price.or(old.price),
                headers: entry.headers.clone().unwrap_or(old.headers),
                extra: entry.extra.clone().unwrap_or(old.extra),
            };
            settings.models.insert(entry.name.clone(), model);
        }
        // Entries without weights only adjust models, if they stand beside a preset or are all in use.
        let weighted = self.model.iter().any(|entry| entry.weight.is_some());
        let all_in_use = self
            .model
            .iter()
            .all(|entry| settings.mutators().contains(&*entry.name));
        if weighted || (self.preset.is_none() && !all_in_use) {
            let weight = |entry: &ModelEntry| (entry.name.clone(), entry.weight.unwrap_or(1.0));
            settings
                .schedule
                .use_everywhere(&self.model.iter().map(weight).collect::<Mix>());
        }
        if !self.phase.is_empty() {
            let inherited = settings.schedule.phase(1).models.clone();
            settings.schedule.phases.clone_from(&self.phase);
            for phase in settings
                .schedule
                .phases
                .iter_mut()
                .filter(|p| p.models.is_empty())
            {
                phase.models.clone_from(&inherited);
            }
        }
    }
}

fn endpoint(
    provider: Option<Provider>,
    api_base: &Option<String>,
    key_env: &Option<String>,
) -> Option<Endpoint> {
    let endpoint = Endpoint {
        provider,
        api_base: api_base.clone(),
        key_env: key_env.clone(),
    };
    (endpoint != Endpoint::default()).then_some(endpoint)
}

fn read_templates(folder: &Path) -> Result<BTreeMap<String, String>> {
    let all = evolve_templates::PROMPTS
        .iter()
        .chain(&evolve_templates::FAMILY_PROMPTS[..2]);
    let names = all.map(|(name, _)| *name);
    let mut templates = BTreeMap::new();
    for name in names.clone().filter(|name| folder.join(name).exists()) {
        templates.insert(name.to_owned(), files::read_text(&folder.join(name))?);
    }
    if templates.is_empty() {
        refuse!(
            "{} holds none of {}",
            folder.display(),
            names.collect::<Vec<_>>().join(", ")
        );
    }
    Ok(templates)
}
