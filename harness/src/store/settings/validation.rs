//! Refusing settings that could not work.

use evolve_support::error::{Result, refuse};

use super::provider::{names_a_secret, variable_in};
use super::values::{Mutations, Settings};
use crate::store::attempt::{BUILTIN, SEED};

const OWN_FIELDS: [&str; 9] = [
    "max_completion_tokens",
    "max_tokens",
    "messages",
    "model",
    "n",
    "reasoning_effort",
    "stream_options",
    "temperature",
    "top_p",
];

/// Refuses settings that could not work, before anything is spent.
pub fn validate(settings: &Settings) -> Result<()> {
    let is_amount = |x: f64| x.is_finite() && x >= 0.0;
    let are_weights =
        |all: &[f64]| all.iter().all(|&w| is_amount(w)) && all.iter().any(|&w| w > 0.0);
    if !is_amount(settings.budget()) {
        refuse!("the budget must be a number of dollars, zero or more");
    }
    if settings
        .records
        .as_ref()
        .is_some_and(|path| path.to_str().is_none() || path.is_file())
    {
        refuse!("the records folder must be a folder, with a UTF-8 path");
    }
    if settings.family.is_some() {
        let for_one_case = [
            (settings.target.is_some(), "a target"),
            (settings.records.is_some(), "a records folder"),
            (settings.preset.is_some(), "a preset"),
        ];
        if let Some((_, setting)) = for_one_case.iter().find(|(is_set, _)| *is_set) {
            refuse!("{setting} is for a run of one case, and cannot go with --family");
        }
    }
    let Mutations {
        rewrite,
        edit,
        crossover,
    } = settings.prompting.mutations;
    if !are_weights(&[rewrite, edit, crossover]) {
        refuse!("the weights under [mutations] must be zero or more, and not all zero");
    }
    for (number, phase) in (1..).zip(&settings.schedule.phases) {
        if !are_weights(&phase.models.values().copied().collect::<Vec<_>>()) {
            refuse!("the models' weights must be zero or more, and not all zero");
        }
        let islands = 1..=phase.population.min(1_000);
        if phase.iterations == 0 || phase.archive == 0 || !islands.contains(&phase.islands) {
            refuse!(
                "phase {number} needs iterations and an archive above zero, and from 1 to 1000 \
                 islands, no more than its population"
            );
        }
    }
    for name in settings
        .mutators()
        .into_iter()
        .filter(|&name| name != BUILTIN)
    {
        if name.is_empty() || name == SEED {
            refuse!("`{name}` cannot be a model's name");
        }
        let (endpoint, model) = (settings.endpoint_of(name), settings.models.get(name));
        endpoint.url()?;
        let Some(model) = model else { continue };
        if endpoint.is_anthropic() && model.temperature.and(model.top_p).is_some() {
            refuse!("{name}: Anthropic refuses temperature together with top_p; set only one");
        }
        let is_stored_secret = |(header, value): &(&String, &String)| {
            names_a_secret(header) && variable_in(value).is_none()
        };
        if let Some((header, _)) = model.headers.iter().find(is_stored_secret) {
            refuse!(
                "{name}: settings are stored with the run, so the header `{header}` must name a variable, like \"$EVOLVE_LAB_KEY\""
            );
        }
        if let Some(field) = OWN_FIELDS
            .iter()
            .find(|&&field| model.extra.contains_key(field))
        {
            refuse!("{name}: `extra` cannot hold `{field}`, which evolve sets or counts on");
        }
        let prices = model
            .price
            .into_iter()
            .flat_map(|price| [price.input, price.output]);
        if !prices
            .chain(model.temperature)
            .chain(model.top_p)
            .all(is_amount)
        {
            refuse!("{name}: prices, temperature and top_p must be zero or more");
        }
    }
    Ok(())
}
