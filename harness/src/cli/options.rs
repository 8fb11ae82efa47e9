//! The flags that `run`, `resume` and `sweep` share, and how they merge with `evolve.toml`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use evolve_support::error::{Error, Result, refuse};
use evolve_support::tasks;
use evolve_support::text::count;

use super::terminal::note;
use crate::mutate::model::{ModelCommand, Prompter};
use crate::store::attempt::{BUILTIN, COMMAND};
use crate::store::settings::config::{Layer, ModelEntry, Span};
use crate::store::settings::{
    Disclosure, Endpoint, Mix, PAPER_NOTICE, Preset, Price, Provider, Settings, validate,
};

#[derive(Default, clap::Args)]
pub struct Options {
    /// The language of the blocks
    #[arg(long, value_parser = only_rust, value_name = "rust")]
    lang: Option<String>,
    /// Seeds every random choice; with --jobs 1 and no model, it repeats a run [default: random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Candidates to build and run at once [default: the cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// A folder of best matrices, shared with other runs; blocks read it through `neighbours()`
    #[arg(long, value_name = "DIR")]
    records: Option<PathBuf>,
    /// Settings from a file [default: evolve.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// Stop after this many iterations; in a sweep, for each cell
    #[arg(long, value_name = "N", help_heading = "Limits")]
    iterations: Option<u64>,
    /// Stop after this long, like 90s or 2h
    #[arg(long, help_heading = "Limits")]
    time: Option<Span>,
    /// How long one candidate may run [default: 25s]
    #[arg(long, value_name = "TIME", help_heading = "Limits")]
    timeout: Option<Span>,
    /// The most dollars to spend, counting calls in flight [default: 5, or 30 for the paper]
    #[arg(long, value_name = "USD", help_heading = "Limits", value_parser = dollars)]
    budget: Option<f64>,

    /// A model to mutate with; repeat it for a mix. `builtin` is the built-in mutator
    #[arg(
        long,
        value_name = "NAME[=WEIGHT]",
        value_delimiter = ',',
        help_heading = "Models"
    )]
    model: Vec<ModelEntry>,
    /// A shell command as the model: it gets the prompt on stdin, and prints the reply
    #[arg(long, value_name = "COMMAND", help_heading = "Models")]
    model_command: Option<String>,
    /// Who serves the models [default: openrouter]
    #[arg(long, help_heading = "Models")]
    provider: Option<Provider>,
    /// Any OpenAI-compatible server; its key comes from EVOLVE_API_KEY
    #[arg(long, value_name = "URL", help_heading = "Models")]
    api_base: Option<String>,
    /// From now on, send your keys to the servers that evolve.toml or the run names
    #[arg(long, help_heading = "Models")]
    trust: bool,
    /// Follow a published protocol, with its models
    #[arg(long, help_heading = "Models")]
    preset: Option<Preset>,
    /// Requests in flight at once [default: 8; 4 for --api-base; 1 for ollama]
    #[arg(long, value_name = "N", help_heading = "Models")]
    requests: Option<NonZeroUsize>,
    /// An idea of your own, which every prompt passes on
    #[arg(long, value_name = "TEXT", help_heading = "Models")]
    hint: Option<String>,
    /// While the models think, let the built-in mutator use the cores and polish their finds
    #[arg(long, help_heading = "Models")]
    assist: bool,
    /// Use the built-in mutator, whatever models are named
    #[arg(long, help_heading = "Models")]
    offline: bool,
}

fn only_rust(text: &str) -> Result<String, &'static str> {
    (text.eq_ignore_ascii_case("rust").then(|| text.to_owned()))
        .ok_or("blocks are written in `rust`, and no other language is supported")
}

fn dollars(text: &str) -> Result<f64, &'static str> {
    text.trim_start_matches('$')
        .parse()
        .map_err(|_| "expected a number of dollars, like 2.50")
}

pub struct Resolved {
    pub settings: Settings,
    local: Local,
    /// Where settings that the user did not name came from, if any did.
    found: Option<Found>,
    /// The servers that flags and `--config` name.
    named: Vec<Endpoint>,
}

/// A source of settings that may be somebody else's.
#[derive(Clone, Copy, PartialEq)]
enum Found {
    File,
    Run,
}

impl Resolved {
    /// For a command that calls models. Refuses to send a secret to a server that the user has
    /// never named, and remembers those that they name now.
    pub fn for_calls(self) -> Result<(Settings, Local)> {
        for disclosure in Disclosure::all_in(&self.settings)? {
            let Disclosure { variable, server } = &disclosure;
            let is_named =
                (self.named.iter()).any(|named| named.url().is_ok_and(|url| url == *server));
            match self.found.filter(|_| !is_named) {
                None => {
                    if let Some(cause) = disclosure
                        .trust()
                        .err()
                        .filter(|_| disclosure.is_at_stake())
                    {
                        note(&format!(
                            "warning: cannot remember that you named {server} ({cause}), so `resume` will need --trust"
                        ));
                    }
                }
                Some(_) if disclosure.is_trusted() || !disclosure.is_at_stake() => {}
                Some(Found::File) => refuse!(
                    "evolve.toml would send your {variable} to {server}, which you have not named. Nothing was sent. If you trust the file, add --config evolve.toml; once is enough"
                ),
                Some(Found::Run) => refuse!(
                    "this run would send your {variable} to {server}, which you have not named. Nothing was sent. If you trust that server, add --trust; once is enough"
                ),
            }
        }
        Ok((self.settings, self.local))
    }
}

/// The options that belong to this machine, and are not stored with a run.
#[derive(Clone, Default)]
pub struct Local {
    pub jobs: Option<usize>,
    pub command: Option<ModelCommand>,
}

impl Options {
    /// For a new run: the defaults, then the file, then `EVOLVE_MODEL`, then the flags.
    pub fn for_new(&self, settings: Settings) -> Result<Resolved> {
        let default = Path::new("evolve.toml");
        let file = self
            .config
            .as_deref()
            .or(default.is_file().then_some(default));
        let mut layers = Vec::from_iter(file.map(Layer::read).transpose()?);
        if self.config.is_none() && layers.iter().any(|layer| layer.model_command.is_some()) {
            refuse!(
                "evolve.toml holds a model_command, which runs outside the sandbox. If you trust it, add --config evolve.toml"
            );
        }
        if let Some(names) = std::env::var("EVOLVE_MODEL")
            .ok()
            .filter(|names| !names.trim().is_empty())
        {
            let model = names
                .split(',')
                .map(str::parse)
                .collect::<Result<_, String>>();
            let model = model.map_err(|cause| Error::Input(format!("EVOLVE_MODEL: {cause}")))?;
            layers.push(Layer {
                model,
                ..Layer::default()
            });
        }
        let found = (self.config.is_none() && file.is_some()).then_some(Found::File);
        self.resolve(settings, layers, found)
    }

    pub fn names_models(&self) -> bool {
        !self.model.is_empty() || self.model_command.is_some()
    }

    /// For a run that goes on: only what is named now changes its settings.
    pub fn for_resumed(&self, settings: Settings) -> Result<Resolved> {
        self.resolve(
            settings,
            Vec::from_iter(self.config.as_deref().map(Layer::read).transpose()?),
            Some(Found::Run),
        )
    }

    fn resolve(
        &self,
        mut settings: Settings,
        mut layers: Vec<Layer>,
        found: Option<Found>,
    ) -> Result<Resolved> {
        layers.push(Layer {
            preset: self.preset,
            seed: self.seed,
            jobs: self.jobs,
            iterations: self.iterations,
            time: self.time,
            timeout: self.timeout,
            budget: self.budget,
            records: self.records.clone(),
            provider: self.provider,
            api_base: self.api_base.clone(),
            requests: self.requests,
            model: self.model.clone(),
            model_command: self.model_command.clone(),
            hint: self.hint.clone(),
            assist: self.assist.then_some(true),
            ..Layer::default()
        });
        layers
            .iter()
            .try_for_each(|layer| layer.apply(&mut settings))?;
        let command = layers
            .iter()
            .rev()
            .find_map(|layer| layer.model_command.clone());
        if command
            .as_ref()
            .is_some_and(|command| command.trim().is_empty())
        {
            refuse!("the model command is empty");
        }
        if command.is_some() && !settings.mutators().contains(COMMAND) {
            // It joins the models named beside it, and replaces any others.
            let beside = layers.iter().rfind(|layer| layer.model_command.is_some());
            if self.model.is_empty() && beside.is_some_and(|layer| layer.model.is_empty()) {
                settings.schedule.use_everywhere(&Mix::new());
            }
            for phase in &mut settings.schedule.phases {
                phase.models.insert(COMMAND.to_owned(), 1.0);
            }
        }
        if self.offline {
            settings
                .schedule
                .use_everywhere(&Mix::from([(BUILTIN.to_owned(), 1.0)]));
        } else if !settings.uses_models()
            && self.model.is_empty()
            && (self.provider.is_some() || self.api_base.is_some())
        {
            note("warning: a provider is named, but no model; add --model NAME to use it");
        }
        let named = &layers[usize::from(found == Some(Found::File))..];
        if (self.provider.is_some() || self.api_base.is_some()) && !settings.uses_endpoint() {
            // The flag would have no effect, so it outranks the servers that were only found.
            for (name, model) in &mut settings.models {
                model
                    .endpoint
                    .take_if(|_| !named.iter().any(|layer| layer.places(name)));
            }
            if settings.served_models().next().is_some() && !settings.uses_endpoint() {
                note(
                    "warning: --api-base and --provider are ignored, since --config gives each model a server of its own",
                );
            }
        }
        if !settings.uses_models() && self.hint.is_some() {
            note("warning: only a model reads --hint; name one with --model");
        }
        for ignored in layers.iter().flat_map(|layer| layer.ignored(&settings)) {
            note(&format!("warning: {ignored}"));
        }
        warn_of_ignored_effort(&settings);
        if settings.independent && settings.records.is_some() {
            note("warning: attempts that read the records are not independent of each other");
        }
        validate(&settings)?;
        Prompter::new(&settings)?;
        let jobs = layers
            .iter()
            .rev()
            .find_map(|layer| layer.jobs)
            .map(tasks::capped);
        Ok(Resolved {
            settings,
            local: Local {
                jobs,
                command: command.map(ModelCommand),
            },
            found: found.filter(|_| !self.trust),
            named: named.iter().flat_map(Layer::endpoints).collect(),
        })
    }
}

fn warn_of_ignored_effort(settings: &Settings) {
    for name in settings.served_models() {
        let has_effort =
            (settings.models.get(name)).is_some_and(|model| model.reasoning_effort.is_some());
        if has_effort && settings.endpoint_of(name).is_anthropic() {
            note(&format!(
                "warning: Anthropic's compatible endpoint ignores the reasoning_effort of {name}; set `thinking` under `extra` instead"
            ));
        }
    }
}

/// For a paid model with no known price.
pub fn price_advice(name: &str) -> String {
    let Price { input, output } = Price::CAUTIOUS;
    format!(
        "The price of {name} is not known. Unless the provider reports the cost, it is counted at ${input} and ${output} for a million tokens in and out. \
         To set it, add `price = {{ input = 1.0, output = 5.0 }}` with the true figures to its [[model]] in evolve.toml, and pass --config evolve.toml"
    )
}

/// Says who will mutate, and what they may spend, before anything is spent.
pub fn announce(settings: &Settings) -> Result<()> {
    if !settings.uses_models() {
        note("Mutator: built-in (not an LLM; nothing is spent). Name a model with --model.");
        return Ok(());
    }
    if settings.preset == Some(Preset::Paper)
        && settings
            .model_names()
            .any(|name| name.contains("flash-lite"))
    {
        note(PAPER_NOTICE);
    }
    for name in settings.mutators() {
        match name {
            BUILTIN => note("Mutator: built-in (not an LLM)"),
            COMMAND => note(
                "Model: your command, outside the sandbox. Its cost is unknown, so the budget cannot cover it.",
            ),
            _ => note(&format!(
                "Model: {name} at {}",
                settings.endpoint_of(name).url()?
            )),
        }
    }
    for name in settings
        .model_names()
        .filter(|name| settings.needs_price(name))
    {
        note(&format!("warning: {}", price_advice(name)));
    }
    if settings.aids.assist {
        note(
            "Assisted by the built-in mutator (not an LLM), whose attempts count toward no limit.",
        );
    }
    note(&format!(
        "Budget: ${:.2}, with up to {} in flight.",
        settings.budget(),
        count(settings.requests() as u64, "request")
    ));
    Ok(())
}
