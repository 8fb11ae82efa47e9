//! A run as `--json` prints it: how it ended, how it was set up, and what it used.

use serde::Serialize;

use crate::cli::summary::RunJson;
use crate::run::state::Run;
use crate::run::stop::End;
use crate::store::attempt::{Attempt, HeldOut};
use crate::store::contest::Score;
use crate::store::settings::ShownSettings;

#[derive(Serialize)]
pub struct EndedRun<'a> {
    #[serde(flatten)]
    summary: RunJson<'a>,
    held_out: Option<Score>,
    settings: ShownSettings,
    steps: u64,
    cpu_ms: u64,
    input_tokens: u64,
    output_tokens: u64,
}

impl<'a> EndedRun<'a> {
    pub fn of(
        run: &'a Run,
        best: Option<&'a Attempt>,
        held_out: Option<&HeldOut>,
        end: &'a End,
    ) -> EndedRun<'a> {
        let spending = run.history.spending();
        EndedRun {
            summary: RunJson::of(run, best, end),
            held_out: held_out.map(|held_out| held_out.score),
            settings: ShownSettings::of(&run.settings),
            steps: run.history.steps,
            cpu_ms: run.history.busy_ms,
            input_tokens: spending.input_tokens,
            output_tokens: spending.output_tokens,
        }
    }
}
