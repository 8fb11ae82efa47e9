//! `evolve doctor`: what would stop a run, and what it would cost, before it is started.

use std::sync::Arc;

use evolve_support::error::{Error, Result};
use serde::Serialize;

use super::cases::Size;
use super::context::Context;
use super::options::{self, Local, Options};
use super::status::Status;
use super::terminal;
use crate::evaluate::stock;
use crate::mutate::model::{CallErrorKind, Caller, estimate_tokens};
use crate::run::seed;
use crate::run::workers::Workers;
use crate::store::attempt::BUILTIN;
use crate::store::call::Prompt;
use crate::store::settings::Settings;

/// The tokens of a usual reply, without much thinking and with it.
const REPLY_TOKENS: [u64; 2] = [1_000, 10_000];

#[derive(clap::Args)]
pub struct DoctorArgs {
    /// Rows and columns of the matrix, like 11x22
    #[arg(long, value_name = "MxN", default_value = "11x22")]
    case: Size,
    /// Rows and columns of the forbidden all-ones submatrix
    #[arg(long, value_name = "SxT", default_value = "3x3")]
    forbid: Size,
    #[command(flatten)]
    options: Options,
}

#[derive(Serialize)]
struct DoctorJson {
    checks: Vec<Examined>,
    iterations: u64,
    /// From low to high, if every model has a price.
    estimate_usd: Option<[f64; 2]>,
    budget_usd: f64,
}

#[derive(Serialize)]
struct Examined {
    name: String,
    ok: bool,
    message: String,
}

impl Examined {
    fn new(name: &str, result: Result<String, String>) -> Examined {
        Examined {
            name: name.to_owned(),
            ok: result.is_ok(),
            message: result.unwrap_or_else(|cause| cause),
        }
    }
}

pub(super) async fn doctor(context: &Context, args: DoctorArgs) -> Result<Status> {
    let (settings, local) = args
        .options
        .for_new(Settings::new(args.case.forbidding(args.forbid)?))?
        .for_calls()?;
    let settings = Arc::new(settings);
    // The models come first, while Ctrl-C still ends the process at once.
    let mut checks = Vec::new();
    for name in settings.model_names() {
        checks.push(Examined::new(
            name,
            try_model(name, &settings, &local).await,
        ));
    }
    let prompt = match first_prompt(context, &settings).await {
        Err(Error::Interrupted) => return Err(Error::Interrupted),
        prompt => prompt,
    };
    let machine = match (&prompt, context.unconfined) {
        (Ok(_), false) => Ok("a block was built, and ran in the sandbox".to_owned()),
        (Ok(_), true) => Ok("a block was built, and ran with no sandbox".to_owned()),
        (Err(error), _) => Err(error.to_string()),
    };
    checks.insert(0, Examined::new("toolchain and sandbox", machine));
    let iterations = settings.iterations.unwrap_or(
        settings
            .schedule
            .phases
            .iter()
            .map(|phase| phase.iterations)
            .sum(),
    );
    let estimate_usd = prompt
        .ok()
        .and_then(|prompt| estimate(&settings, &prompt, iterations));

    let line = |check: &Examined| {
        format!(
            "{} {}: {}\n",
            if check.ok { "ok    " } else { "FAILED" },
            check.name,
            check.message
        )
    };
    let mut text: String = checks.iter().map(line).collect();
    let budget_usd = settings.budget();
    text += &match estimate_usd {
        _ if !settings.uses_models() => {
            "No model is named, so the built-in mutator would work, at no cost.".to_owned()
        }
        Some([low, high]) => format!(
            "An estimate for {iterations} iterations: ${low:.2} to ${high:.2}, by how much the models think. The run would stop at its budget of ${budget_usd:.2}."
        ),
        None => format!(
            "There is no estimate without a `price` for each model in evolve.toml. The budget is ${budget_usd:.2}."
        ),
    };
    let status = if checks.iter().all(|check| check.ok) {
        Status::Done
    } else {
        Status::Environment
    };
    context.print(
        &DoctorJson {
            checks,
            iterations,
            estimate_usd,
            budget_usd,
        },
        &text,
    )?;
    Ok(status)
}

async fn first_prompt(context: &Context, settings: &Arc<Settings>) -> Result<Prompt> {
    let evaluator = context.evaluator(Some(1)).await?;
    let workers = Workers::new(
        evaluator,
        Default::default(),
        settings,
        &terminal::notifier(),
    );
    seed::first_prompt(settings, &[stock::seed().to_owned()], &workers).await
}

async fn try_model(name: &str, settings: &Settings, local: &Local) -> Result<String, String> {
    let caller = Caller::connect(name, settings, local.command.as_ref(), terminal::notifier())
        .map_err(|error| error.to_string())?;
    let error = match caller.probe().await {
        Ok(Some(cost)) if settings.needs_price(name) => {
            return Ok(format!(
                "it answered, for at most ${cost:.4}. {}",
                options::price_advice(name)
            ));
        }
        Ok(Some(cost)) => return Ok(format!("it answered, for ${cost:.4}")),
        Ok(None) => {
            return Ok("it answered, at an unknown cost that the budget cannot cover".to_owned());
        }
        Err(error) => error,
    };
    let advice = match (error.status, error.kind) {
        (Some(401 | 403), _) => "Check the key",
        (Some(402), _) => "Add credit to the account",
        (_, CallErrorKind::Passing) => "This may pass; try again",
        (_, CallErrorKind::Unreachable | CallErrorKind::Strange) => {
            "Check --api-base or the command, and that the server is running"
        }
        _ => "Check the model's name and settings, and the account",
    };
    Err(format!("{error}. {advice}"))
}

/// By the first phase's mix. Later prompts are about half as long again as the first.
fn estimate(settings: &Settings, prompt: &Prompt, iterations: u64) -> Option<[f64; 2]> {
    let mix = &settings.schedule.phase(1).models;
    let (prompt, total) = (
        estimate_tokens(prompt) as u64 * 3 / 2,
        mix.values().sum::<f64>(),
    );
    let cost = |reply| {
        let models = mix
            .iter()
            .filter(|(name, weight)| *name != BUILTIN && **weight > 0.0);
        let each = models.map(|(name, weight)| {
            Some(settings.price_of(name)?.of(prompt, reply) * weight / total)
        });
        Some(each.sum::<Option<f64>>()? * iterations as f64)
    };
    Some([cost(REPLY_TOKENS[0])?, cost(REPLY_TOKENS[1])?])
}
