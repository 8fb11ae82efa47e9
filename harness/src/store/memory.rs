//! What outlives an attempt: its kept matrices, its helpers, its lessons, and how its recipe fared.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::attempt::{BUILTIN, Entry, Id, KeptSummary, SEED};
use super::recipe::Recipe;

const KEPT: usize = 12;
/// Helpers are taken from this many of the best blocks, and as many of the latest.
const WITH_HELPERS: usize = 4;
const RECENT: usize = 8;
const TRIED_RECIPES: usize = 400;

#[derive(Clone, Debug, Default)]
pub struct Memory {
    /// The most promising first.
    pub kept: Vec<KeptAt>,
    best_with_helpers: Vec<(Option<usize>, Id)>,
    latest_with_helpers: VecDeque<Id>,
    pub lessons: String,
    /// Attempts since the lessons were written, other than the built-in mutator's.
    since_lessons: u64,
    /// The latest of those attempts, newest first.
    pub recent: VecDeque<Entry>,
    /// Newest first.
    pub recipes: VecDeque<TriedRecipe>,
}

/// Where a kept matrix is stored.
#[derive(Clone, Copy, Debug)]
pub struct KeptAt {
    pub attempt: Id,
    pub index: usize,
    pub summary: KeptSummary,
}

#[derive(Clone, Copy, Debug)]
pub struct TriedRecipe {
    pub id: Id,
    pub recipe: Recipe,
    pub own_ones: Option<usize>,
    /// Its parent's own ones, if they are remembered.
    pub parent_ones: Option<usize>,
}

impl Memory {
    /// Whether to ask a model for new lessons.
    pub fn are_lessons_due(&self) -> bool {
        self.since_lessons >= 3
    }

    pub fn add(&mut self, entry: &Entry) {
        let id = entry.id();
        for (index, &summary) in entry.kept().iter().enumerate() {
            self.keep(KeptAt {
                attempt: id,
                index,
                summary,
            });
        }
        if entry.has_helpers && entry.valid_ones().is_some() {
            self.best_with_helpers.insert(0, (entry.own_ones(), id));
            self.best_with_helpers
                .sort_by_key(|&(ones, _)| Reverse(ones));
            self.best_with_helpers.truncate(WITH_HELPERS);
            push_newest(&mut self.latest_with_helpers, id, WITH_HELPERS);
        }
        if let Some(recipe) = entry.recipe {
            let tried = TriedRecipe {
                id,
                recipe,
                own_ones: entry.own_ones(),
                parent_ones: entry
                    .choices
                    .parent
                    .and_then(|parent| self.own_ones(parent)),
            };
            push_newest(&mut self.recipes, tried, TRIED_RECIPES);
        }
        if ![BUILTIN, SEED].contains(&&*entry.choices.mutator) {
            push_newest(&mut self.recent, entry.clone(), RECENT);
            self.since_lessons += 1;
        }
        if !entry.lessons.is_empty() {
            (self.lessons, self.since_lessons) = (entry.lessons.clone(), 0);
        }
    }

    fn own_ones(&self, id: Id) -> Option<usize> {
        let built_in = self.recipes.iter().map(|tried| (tried.id, tried.own_ones));
        let others = self
            .recent
            .iter()
            .map(|entry| (entry.id(), entry.own_ones()));
        built_in.chain(others).find(|found| found.0 == id)?.1
    }

    fn keep(&mut self, new: KeptAt) {
        self.kept.push(new);
        // Sparser matrices of a size often give more, so only look-alikes are dropped.
        let shape = |kept: &KeptAt| (kept.summary.m, kept.summary.n, kept.summary.ones);
        self.kept
            .sort_by_key(|kept| (shape(kept), Reverse(kept.summary.worth)));
        self.kept.dedup_by_key(|kept| shape(kept));
        self.kept.sort_by_key(|kept| Reverse(kept.summary.worth));
        // Cuts of one matrix all promise about the same, and would crowd out the sources.
        let mut sizes = Vec::new();
        self.kept.retain(|KeptAt { summary, .. }| {
            let size = (summary.m, summary.n);
            let has_room = sizes.len() < KEPT / 2 && !sizes.contains(&size);
            sizes.extend((has_room && !summary.is_source).then_some(size));
            has_room || summary.is_source
        });
        self.kept.truncate(KEPT);
    }

    /// The attempts whose helpers a block may call, newest first.
    pub fn with_helpers(&self) -> Vec<Id> {
        let best = self.best_with_helpers.iter().map(|&(_, id)| id);
        let mut ids: Vec<Id> = best
            .chain(self.latest_with_helpers.iter().copied())
            .collect();
        ids.sort_by_key(|&id| Reverse(id));
        ids.dedup();
        ids
    }
}

fn push_newest<T>(queue: &mut VecDeque<T>, item: T, most: usize) {
    queue.truncate(most - 1);
    queue.push_front(item);
}
