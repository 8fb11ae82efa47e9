//! A run as its readers see it. It takes no lock, so it works while the run goes on.

use std::collections::HashMap;
use std::path::Path;

use super::attempt::{Attempt, Entry, Id};
use super::call::Bill;
use super::database::Store;
use super::history::History;
use super::settings::Settings;
use crate::support::error::{Result, refuse};

pub struct RunReader {
    pub store: Store,
    pub settings: Settings,
    /// In the order recorded.
    pub entries: Vec<Entry>,
    pub bills: Vec<Bill>,
    pub history: History,
}

impl RunReader {
    pub fn open(folder: &Path) -> Result<RunReader> {
        let store = Store::read(folder)?;
        let (settings, entries, bills) = (store.settings()?, store.entries()?, store.bills()?);
        Ok(RunReader {
            history: History::of(&entries, &bills, &settings),
            store,
            settings,
            entries,
            bills,
        })
    }

    pub fn best(&self) -> Result<Option<Attempt>> {
        self.history.best_attempt(&self.store)
    }

    /// The attempt that the user named, or else the best.
    pub fn attempt(&self, id: Option<Id>) -> Result<Attempt> {
        if let Some(id) = id {
            return self.store.checked_attempt(id);
        }
        match self.best()? {
            Some(best) => Ok(best),
            None => refuse!("the run has no valid attempt yet; name one by its number"),
        }
    }

    /// An attempt's ancestors from the first, and then the attempt itself.
    pub fn lineage(&self, id: Id) -> Vec<&Entry> {
        let by_id: HashMap<Id, &Entry> = self
            .entries
            .iter()
            .map(|entry| (entry.id(), entry))
            .collect();
        let parent = |entry: &&Entry| by_id.get(&entry.choices.parent?).copied();
        let ancestors = std::iter::successors(by_id.get(&id).copied(), parent);
        let mut lineage: Vec<&Entry> = ancestors.take(by_id.len()).collect();
        lineage.reverse();
        lineage
    }

    /// How an attempt's block differs from its parent's, as a unified diff.
    pub fn diff(&self, attempt: &Attempt) -> Result<Option<String>> {
        let Some(parent) = attempt
            .entry
            .choices
            .parent
            .filter(|_| !attempt.block().is_empty())
        else {
            return Ok(None);
        };
        let parent = self.store.attempt(parent)?;
        let patch = diffy::create_patch(parent.block(), attempt.block());
        let format = diffy::PatchFormatter::new().missing_newline_message(false);
        // The first two lines name files, which blocks are not.
        let text = format.fmt_patch(&patch).to_string();
        Ok(Some(text.split_inclusive('\n').skip(2).collect()))
    }
}
