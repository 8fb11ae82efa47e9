//! The protocol of Bhan, Nobili, Raghuraman and Langer, arXiv:2605.01120 (2026).

use super::schedule::{Ending, Mix, Phase, Schedule};
use super::values::{Mutations, MutatorChoice, Preset, Selection, Settings, Vocabulary};

const FLASH: &str = "google/gemini-3.5-flash-lite";
const SONNET: &str = "anthropic/claude-sonnet-5.5";
const OPUS: &str = "anthropic/claude-opus-4.6";

pub const PAPER_NOTICE: &str = "Two of the paper's models are retired, so this preset uses their successors \
    at the same weights: gemini-3.5-flash-lite for Gemini 2.0 Flash, and claude-sonnet-5.5 for Claude \
    Sonnet 3.7.";

pub(super) fn apply(settings: &mut Settings) {
    let mix = |flash: f64, other: &str, weight: f64| {
        Mix::from([(FLASH.to_owned(), flash), (other.to_owned(), weight)])
    };
    let first = Phase {
        iterations: 100,
        models: mix(0.6, SONNET, 0.4),
        population: 60,
        archive: 25,
        islands: 4,
        top: 3,
        diverse: 2,
        name_target: false,
    };
    let second = Phase {
        models: mix(0.6, OPUS, 0.4),
        population: 70,
        archive: 30,
        islands: 5,
        top: 4,
        diverse: 3,
        ..first
    };
    let third = Phase {
        models: mix(0.4, OPUS, 0.6),
        name_target: true,
        ..second
    };
    settings.preset = Some(Preset::Paper);
    settings.schedule = Schedule {
        phases: vec![first, second, third],
        ending: Ending::Extend,
    };
    settings.selection = Selection::Score;
    settings.choice = MutatorChoice::Weights;
    settings.prompting.vocabulary = Vocabulary::LowLevel;
    settings.prompting.max_tokens = 20_000;
    settings.prompting.mutations = Mutations {
        rewrite: 1.0,
        ..Mutations::default()
    };
    for name in [FLASH, SONNET, OPUS] {
        let model = settings.models.entry(name.to_owned()).or_default();
        model.max_tokens.get_or_insert(8_192);
        // The successor to Sonnet refuses a temperature.
        if name != SONNET {
            model.temperature.get_or_insert(0.7);
        }
    }
}
