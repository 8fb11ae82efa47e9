//! A run as its readers see it. It takes no lock, so it works while the run goes on.

use std::collections::HashMap;
use std::path::Path;

use crate::attempt::{Attempt, Bill, Entry, Id};
use crate::error::{Result, refuse};
use crate::history::History;
use crate::settings::Settings;
use crate::store::Store;

pub struct Archive {
    pub store: Store,
    pub settings: Settings,
    /// In the order recorded.
    pub entries: Vec<Entry>,
    pub bills: Vec<Bill>,
}

impl Archive {
    pub fn open(folder: &Path) -> Result<Archive> {
        let store = Store::read(folder)?;
        Ok(Archive {
            settings: store.settings()?,
            entries: store.entries()?,
            bills: store.bills()?,
            store,
        })
    }

    pub fn history(&self) -> History {
        History::of(&self.entries, &self.bills, &self.settings)
    }

    /// The first attempt to reach the most ones, checked again.
    pub fn best(&self) -> Result<Option<Attempt>> {
        let valid = self
            .entries
            .iter()
            .filter(|entry| entry.valid_ones().is_some());
        let best = valid.rev().max_by_key(|entry| entry.valid_ones());
        best.map(|entry| self.store.checked_attempt(entry.id()))
            .transpose()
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
        let parent = |entry: &&Entry| by_id.get(&entry.ticket.parent?).copied();
        let ancestors = std::iter::successors(by_id.get(&id).copied(), parent);
        let mut lineage: Vec<&Entry> = ancestors.take(by_id.len()).collect();
        lineage.reverse();
        lineage
    }

    /// How an attempt's block differs from its parent's, as a unified diff.
    pub fn diff(&self, attempt: &Attempt) -> Result<Option<String>> {
        let Some(parent) = attempt
            .entry
            .ticket
            .parent
            .filter(|_| !attempt.block().is_empty())
        else {
            return Ok(None);
        };
        let parent = self.store.attempt(parent)?;
        let mut config = similar::TextDiff::configure();
        let diff = config
            .timeout(std::time::Duration::from_millis(200))
            .diff_lines(parent.block(), attempt.block());
        Ok(Some(
            diff.unified_diff().missing_newline_hint(false).to_string(),
        ))
    }
}
