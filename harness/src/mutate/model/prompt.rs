//! Filling in the prompt templates.

use std::sync::OnceLock;

use evolve_support::error::{Error, Result, refuse};
use evolve_support::templating;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use super::family_context::FamilyContext;
use super::prompt_context::{Mutation, Problem, Repair};
use super::reference::reference;
use crate::mutate::mutator::{Brief, Failure};
use crate::store::attempt::Change;
use crate::store::call::Prompt;
use crate::store::settings::{Preset, Settings, Vocabulary};

/// The part of a prompt that changes is trimmed toward this many bytes beside its parent, except for the paper.
const SHORT: usize = 6_000;

pub struct Prompter {
    hint: Option<String>,
    templates: Environment<'static>,
    vocabulary: Vocabulary,
    /// Written when it is first needed, since that means parsing the whole DSL.
    reference: OnceLock<String>,
}

/// On the high side: code and digits take more tokens than prose.
pub fn estimate_tokens(prompt: &Prompt) -> usize {
    let cost = |c: char| if c.is_ascii_digit() { 10 } else { 3 };
    prompt
        .system
        .chars()
        .chain(prompt.user.chars())
        .map(cost)
        .sum::<usize>()
        / 10
}

impl Prompter {
    pub fn new(settings: &Settings) -> Result<Prompter> {
        let mut templates = templating::environment();
        templates.set_undefined_behavior(UndefinedBehavior::Strict);
        let stock = match settings.preset {
            Some(Preset::Paper) => evolve_templates::PAPER_PROMPTS,
            None if settings.family.is_some() => evolve_templates::FAMILY_PROMPTS,
            None => evolve_templates::PROMPTS,
        };
        for &(name, stock) in stock {
            let text = settings
                .prompting
                .templates
                .get(name)
                .map_or(stock, String::as_str);
            templates
                .add_template_owned(name, text.to_owned())
                .map_err(unusable)?;
        }
        Ok(Prompter {
            hint: settings.prompting.hint.clone(),
            templates,
            vocabulary: settings.prompting.vocabulary,
            reference: OnceLock::new(),
        })
    }

    fn reference(&self) -> &str {
        self.reference.get_or_init(|| reference(self.vocabulary))
    }

    /// Asks for a change to the parent, leaving out the least useful parts until it fits in `cap`.
    pub fn mutation(&self, brief: &Brief, change: Change, cap: usize) -> Result<Prompt> {
        if let Some(family) = &brief.settings.family {
            return self.family_mutation(
                FamilyContext::of(family, self.reference(), brief, change),
                brief,
                cap,
            );
        }
        let problem = Problem::of(&brief.settings, self.reference());
        let mut context = Mutation::of(&problem, brief, change);
        let is_ours = brief.settings.preset.is_none()
            && !brief.settings.prompting.templates.contains_key("mutate.md");
        loop {
            let prompt = self.render(("system.md", &problem), ("mutate.md", &context))?;
            let is_shorter = match estimate_tokens(&prompt) > cap {
                true => context.shrink(),
                false => {
                    is_ours
                        && prompt.user.len() > SHORT + brief.parent.block().len()
                        && context.trim()
                }
            };
            if !is_shorter {
                return Ok(prompt);
            }
        }
    }

    /// Part of a family's block is of no use to a model, so its parent is shown whole or not at all.
    fn family_mutation(
        &self,
        mut context: FamilyContext,
        brief: &Brief,
        cap: usize,
    ) -> Result<Prompt> {
        loop {
            let prompt = self.render(
                ("family-system.md", &context),
                ("family-mutate.md", &context),
            )?;
            let tokens = estimate_tokens(&prompt);
            if tokens <= cap {
                return Ok(prompt);
            }
            if !context.shrink() {
                let limit = match cap < brief.settings.prompting.max_tokens {
                    true => "the server's context",
                    false => "`prompt_tokens` in evolve.toml",
                };
                refuse!(
                    "a prompt that shows the best block whole takes about {tokens} tokens, and the limit is {cap}: raise {limit}"
                );
            }
        }
    }

    pub fn repair(&self, brief: &Brief, failure: &Failure) -> Result<Prompt> {
        let problem = Problem::of(&brief.settings, self.reference());
        let context = Repair {
            problem: &problem,
            block: failure.block.trim_end(),
            diagnostics: &failure.diagnostics,
        };
        match &brief.settings.family {
            Some(family) => {
                let system = FamilyContext::of(family, self.reference(), brief, Change::Rewrite);
                self.render(("family-system.md", &system), ("repair.md", &context))
            }
            None => self.render(("system.md", &problem), ("repair.md", &context)),
        }
    }

    /// Each part is a template's name, with what it can use.
    fn render(
        &self,
        system: (&str, &impl Serialize),
        (name, context): (&str, &impl Serialize),
    ) -> Result<Prompt> {
        let template = |name| self.templates.get_template(name).map_err(unusable);
        let mut system = template(system.0)?
            .render(Serde(system.1))
            .map_err(unusable)?;
        // Outside the templates, so that it reaches the model whichever are in use.
        system.extend(
            self.hint
                .iter()
                .map(|hint| format!("\nA hint from the user: {hint}\n")),
        );
        Ok(Prompt {
            system,
            user: template(name)?.render(Serde(context)).map_err(unusable)?,
        })
    }
}

fn unusable(error: minijinja::Error) -> Error {
    Error::Input(format!("a prompt template is unusable: {error}"))
}
