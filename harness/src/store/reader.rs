//! A run as its readers see it. It takes no lock, so it works while the run goes on.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use evolve_support::error::{Result, refuse};

use super::attempt::{Attempt, Entry, Id};
use super::call::Bill;
use super::database::Store;
use super::folders;
use super::history::History;
use super::settings::{Settings, ShownSettings};
use super::spending::Spending;

pub struct RunReader {
    pub store: Store,
    pub settings: Settings,
    /// In the order recorded.
    pub entries: Vec<Entry>,
    pub bills: Vec<Bill>,
    pub history: History,
}

/// The runs directly inside a folder, with `seed-9` before `seed-10`.
pub fn runs_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let paths = entries.map(|entry| entry.path());
    let mut runs = Vec::from_iter(paths.filter(|path| folders::is_run(path)));
    runs.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
    runs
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

    /// What the calls for each attempt cost, including attempts that are not recorded yet.
    pub fn spending_by_attempt(&self) -> BTreeMap<Id, Spending> {
        let mut spent = BTreeMap::<Id, Spending>::new();
        for bill in &self.bills {
            *spent.entry(bill.choices.id).or_default() += Spending::of(bill);
        }
        spent
    }

    /// The settings under which an attempt was made, if the store can tell.
    pub fn shown_settings(&self, attempt: &Attempt) -> Result<Option<ShownSettings>> {
        Ok(match &self.store.settings_of(attempt)?[..] {
            [settings] => Some(ShownSettings::of(settings)),
            _ => None,
        })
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
