//! Filling in the prompt templates.

use evolve_runner::Case;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use super::reference::reference;
use crate::mutate::mutator::{Brief, Failure};
use crate::problem::bounds::Bounds;
use crate::store::attempt::{Attempt, Change};
use crate::store::call::Prompt;
use crate::store::settings::{Settings, Vocabulary};
use crate::support::error::{Error, Result};
use crate::support::templating;

/// Roughly what one core does; `docs/performance.md` has the measurements.
const STEPS_PER_SECOND: f64 = 2e8;

pub struct Prompter {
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

/// What every template can use.
#[derive(Serialize)]
struct Problem<'a> {
    #[serde(flatten)]
    case: Case,
    lower: usize,
    upper: usize,
    listed: bool,
    reference: &'a str,
    searches: bool,
    neighbours: bool,
    seconds: f64,
    million_steps: u64,
}

#[derive(Serialize)]
struct Mutation<'a> {
    #[serde(flatten)]
    problem: &'a Problem<'a>,
    change: Change,
    parent: Shown<'a>,
    mate: Option<Shown<'a>>,
    examples: Vec<Shown<'a>>,
    best: Option<Best>,
    ideas: Vec<Idea<'a>>,
    target: Option<usize>,
}

#[derive(Serialize)]
struct Repair<'a> {
    #[serde(flatten)]
    problem: &'a Problem<'a>,
    block: &'a str,
    diagnostics: &'a str,
}

#[derive(Serialize)]
struct Shown<'a> {
    block: &'a str,
    result: String,
    score: String,
    seconds: String,
}

#[derive(Serialize)]
struct Best {
    ones: usize,
    rows: Vec<String>,
    row_degrees: Vec<usize>,
    col_degrees: Vec<usize>,
}

#[derive(Serialize)]
struct Idea<'a> {
    idea: &'a str,
    result: String,
}

impl Prompter {
    pub fn new(settings: &Settings) -> Result<Prompter> {
        let mut templates = templating::environment();
        templates.set_undefined_behavior(UndefinedBehavior::Strict);
        for &(name, stock) in evolve_templates::PROMPTS {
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
            templates,
            reference,
        })
    }

    /// Asks for a change to the parent, leaving out the least useful parts until it fits in `cap`.
    pub fn mutation(&self, brief: &Brief, change: Change, cap: usize) -> Result<Prompt> {
        let problem = self.problem(&brief.settings);
        let best = brief.best_known().map(|matrix| Best {
            ones: matrix.ones(),
            rows: matrix.row_strings(),
            row_degrees: matrix.row_degrees(),
            col_degrees: matrix.col_degrees(),
        });
        let next = best.as_ref().map_or(0, |best| best.ones + 1);
        let target = brief.settings.target.unwrap_or(next.max(problem.lower));
        let mate = (change == Change::Crossover).then_some(&brief.mate);
        let examples = brief
            .examples
            .iter()
            .filter(|a| Some(a.id()) != mate.map(Attempt::id));
        let ideas = brief.recent.iter().map(|entry| Idea {
            idea: &entry.idea,
            result: entry.result(),
        });
        let mut context = Mutation {
            problem: &problem,
            change,
            parent: Shown::of(&brief.parent),
            mate: mate.map(Shown::of),
            examples: examples.map(Shown::of).collect(),
            best,
            ideas: ideas.collect(),
            target: brief
                .settings
                .schedule
                .phase(brief.choices.phase)
                .name_target
                .then_some(target),
        };
        loop {
            let prompt = self.render(&problem, "mutate.md", &context)?;
            if estimate_tokens(&prompt) <= cap || !context.shrink() {
                return Ok(prompt);
            }
        }
    }

    pub fn repair(&self, brief: &Brief, failure: &Failure) -> Result<Prompt> {
        let problem = self.problem(&brief.settings);
        let context = Repair {
            problem: &problem,
            block: failure.block.trim_end(),
            diagnostics: &failure.diagnostics,
        };
        self.render(&problem, "repair.md", &context)
    }

    fn problem(&self, settings: &Settings) -> Problem<'_> {
        let (bounds, seconds) = (Bounds::of(settings.case), settings.timeout.as_secs_f64());
        Problem {
            case: settings.case,
            lower: bounds.lower.value,
            upper: bounds.upper.value,
            listed: bounds.listed,
            reference: self.reference.trim_end(),
            searches: settings.prompting.vocabulary == Vocabulary::Full,
            neighbours: settings.records.is_some(),
            seconds,
            million_steps: (seconds * STEPS_PER_SECOND / 1e6).ceil() as u64,
        }
    }

    fn render(&self, problem: &Problem, name: &str, context: &impl Serialize) -> Result<Prompt> {
        let template = |name| self.templates.get_template(name).map_err(unusable);
        Ok(Prompt {
            system: template("system.md")?
                .render(Serde(problem))
                .map_err(unusable)?,
            user: template(name)?.render(Serde(context)).map_err(unusable)?,
        })
    }
}

impl Mutation<'_> {
    /// Leaves something out. False when there is nothing more to spare.
    fn shrink(&mut self) -> bool {
        const LEAST_PARENT: usize = 500;
        if self.examples.pop().is_some() || self.ideas.pop().is_some() {
            return true;
        }
        if let Some(best) = self.best.as_mut().filter(|best| !best.rows.is_empty()) {
            best.rows.clear();
            return true;
        }
        // With part of a parent, only a rewrite makes sense.
        let block = self.parent.block;
        if self.mate.take().is_none() {
            if block.len() <= LEAST_PARENT {
                return false;
            }
            self.parent.block = &block[..block.floor_char_boundary(block.len() * 3 / 4)];
        }
        self.change = Change::Rewrite;
        true
    }
}

impl Shown<'_> {
    fn of(attempt: &Attempt) -> Shown<'_> {
        Shown {
            block: attempt.block().trim_end(),
            result: attempt.entry.result(),
            score: format!("{:.2}", attempt.entry.score.unwrap_or(0.0)),
            seconds: format!("{:.1}", attempt.entry.verdict.run_ms as f64 / 1e3),
        }
    }
}

fn unusable(error: minijinja::Error) -> Error {
    Error::Input(format!("a prompt template is unusable: {error}"))
}
