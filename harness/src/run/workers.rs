//! What does a run's work.

use std::sync::Arc;

use evolve_support::tasks::Notifier;

use super::waste::WasteWatch;
use crate::evaluate::evaluator::Evaluator;
use crate::mutate::registry::Mutators;
use crate::store::records::Records;
use crate::store::settings::Settings;

/// The cells of a sweep share these, and so their cores and budget.
#[derive(Clone)]
pub(crate) struct Workers {
    pub evaluator: Evaluator,
    pub mutators: Mutators,
    pub records: Option<Arc<Records>>,
    pub waste: WasteWatch,
    pub notifier: Notifier,
}

impl Workers {
    pub fn new(
        evaluator: Evaluator,
        mutators: Mutators,
        settings: &Settings,
        notifier: &Notifier,
    ) -> Workers {
        let records = settings
            .records
            .as_ref()
            .map(|folder| Arc::new(Records::new(folder, notifier.clone())));
        Workers {
            evaluator,
            mutators,
            records,
            waste: WasteWatch::new(notifier.clone()),
            notifier: notifier.clone(),
        }
    }

    /// How many iterations keep every core and every request busy.
    pub fn width(&self, settings: &Settings) -> usize {
        match (settings.requests(), self.evaluator.jobs) {
            // A family's judge keeps every core busy with one block.
            (requests, _) if settings.family.is_some() => requests.max(1),
            // One at a time, so that a seed and the same replies repeat the run.
            (0 | 1, 1) => 1,
            (0, jobs) => jobs + 1,
            (requests, jobs) => requests + jobs,
        }
    }
}
