//! Filling in the prompt templates.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use super::prompt_context::{Mutation, Problem, Repair};
use super::reference::reference;
use crate::mutate::mutator::{Brief, Failure};
use crate::store::attempt::Change;
use crate::store::call::Prompt;
use crate::store::settings::{Preset, Settings};
use crate::support::error::{Error, Result};
use crate::support::templating;

/// The part of a prompt that changes is trimmed toward this many bytes, except for the paper.
const SHORT: usize = 6_500;

pub struct Prompter {
    hint: Option<String>,
    templates: Environment<'static>,
    reference: String,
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
        let reference = reference(settings.prompting.vocabulary);
        Ok(Prompter {
            hint: settings.prompting.hint.clone(),
            templates,
            reference,
        })
    }

    /// Asks for a change to the parent, leaving out the least useful parts until it fits in `cap`.
    pub fn mutation(&self, brief: &Brief, change: Change, cap: usize) -> Result<Prompt> {
        let problem = Problem::of(&brief.settings, &self.reference);
        let mut context = Mutation::of(&problem, brief, change);
        let is_ours = brief.settings.preset.is_none()
            && !brief.settings.prompting.templates.contains_key("mutate.md");
        loop {
            let prompt = self.render(&problem, "mutate.md", &context)?;
            let is_shorter = match estimate_tokens(&prompt) > cap {
                true => context.shrink(),
                false => is_ours && prompt.user.len() > SHORT && context.trim(),
            };
            if !is_shorter {
                return Ok(prompt);
            }
        }
    }

    pub fn repair(&self, brief: &Brief, failure: &Failure) -> Result<Prompt> {
        let problem = Problem::of(&brief.settings, &self.reference);
        let context = Repair {
            problem: &problem,
            block: failure.block.trim_end(),
            diagnostics: &failure.diagnostics,
        };
        self.render(&problem, "repair.md", &context)
    }

    fn render(&self, problem: &Problem, name: &str, context: &impl Serialize) -> Result<Prompt> {
        let template = |name| self.templates.get_template(name).map_err(unusable);
        let mut system = template("system.md")?
            .render(Serde(problem))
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
