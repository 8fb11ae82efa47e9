//! The mutators that a run's settings name.

use std::collections::BTreeMap;
use std::sync::Arc;

use evolve_support::error::Result;
use evolve_support::tasks::Notifier;

use super::builtin::Builtin;
use super::model::{Budget, Caller, ModelCommand, ModelMutator, Prompter};
use super::mutator::Mutator;
use crate::store::attempt::BUILTIN;
use crate::store::settings::Settings;
use crate::store::spending::Spending;

/// Mutators by name.
pub(crate) type Mutators = BTreeMap<String, Arc<dyn Mutator>>;

/// Connects the mutators that the settings name. `spent` counts against the budget.
pub(crate) fn connect(
    settings: &Settings,
    command: Option<&ModelCommand>,
    spent: Spending,
    notifier: &Notifier,
) -> Result<Mutators> {
    let mut mutators = Mutators::from([(BUILTIN.to_owned(), Arc::new(Builtin) as _)]);
    if settings.uses_models() {
        let budget = Arc::new(Budget::new(
            settings.budget(),
            spent,
            settings.requests(),
            notifier.clone(),
        ));
        let prompter = Arc::new(Prompter::new(settings)?);
        for name in settings.model_names() {
            let caller = Caller::connect(name, settings, command, notifier.clone())?;
            let model =
                ModelMutator::new(caller, settings.network, prompter.clone(), budget.clone());
            mutators.insert(name.to_owned(), Arc::new(model));
        }
    }
    Ok(mutators)
}
