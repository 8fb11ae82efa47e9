//! Gathering the bounds and matrices of every case, and counting them.

use evolve_runner::Case;
use serde::Serialize;

use super::row::{Row, State};
use crate::problem::bounds::Bounds;
use crate::problem::finder::Finder;
use crate::problem::holdings::{self, Held, Holdings, Owner, SIDE};
use crate::store::records::{Origin, Record, Records};

pub struct Atlas {
    /// One for each s ≤ t.
    pub(super) holdings: Vec<((usize, usize), Holdings)>,
    pub(super) entries: Vec<Entry>,
}

/// One case in its canonical orientation.
pub(super) struct Entry {
    pub bounds: Bounds,
    pub held: Held,
    pub row: Row,
}

/// How many cases have each property. "Published" means our table.
#[derive(Clone, Copy, Serialize)]
pub struct Counts {
    pub cases: usize,
    /// A matrix at or above the published lower bound.
    pub at_published: usize,
    pub above_published: usize,
    /// A proof below the published upper bound.
    pub below_published: usize,
    pub exact_as_published: usize,
    pub settled_by_proof: usize,
    pub settled_on_published_upper: usize,
    pub settled_on_published_lower: usize,
    pub open: usize,
    pub open_by_one: usize,
    pub yours: usize,
    pub contradictions: usize,
}

impl Atlas {
    /// A user's record is taken where it gives more ones than evolve's own matrix.
    pub fn gather(records: Option<&Records>) -> Atlas {
        let mut atlas = Atlas {
            holdings: Vec::new(),
            entries: Vec::new(),
        };
        for shape @ (s, t) in holdings::forbidden_shapes() {
            let mut holdings = Holdings::bundled(s, t).clone();
            let mut theirs = records
                .map(|records| records.best_of_each_size(s, t))
                .unwrap_or_default();
            // Of equal matrices the first stays, and that should be the user's own find.
            theirs.sort_by_key(|(_, record)| record.origin != Origin::Found);
            for (_, record) in theirs {
                holdings.add(users_find(record, shape));
            }
            let sizes = (s..=SIDE).flat_map(|m| (t..=SIDE).map(move |n| Case::new(m, n, s, t)));
            for case in sizes.flatten().filter(|&case| case == case.canonical()) {
                let (bounds, held) = (Bounds::of(case), holdings.get(case));
                let row = Row::new(&bounds, &held);
                atlas.entries.push(Entry { bounds, held, row });
            }
            atlas.holdings.push((shape, holdings));
        }
        atlas
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.entries.iter().map(|entry| &entry.row)
    }

    pub fn counts(&self) -> Counts {
        let count = |holds: &dyn Fn(&Row) -> bool| self.rows().filter(|row| holds(row)).count();
        let with_state = |state| count(&|row| row.state == state);
        Counts {
            cases: self.entries.len(),
            at_published: count(&|row| row.ones >= row.published_lower),
            above_published: count(&|row| row.ones > row.published_lower),
            below_published: count(&|row| row.best_upper < row.published_upper),
            exact_as_published: with_state(State::ExactAsPublished),
            settled_by_proof: with_state(State::SettledByProof),
            settled_on_published_upper: with_state(State::SettledOnPublishedUpper),
            settled_on_published_lower: with_state(State::SettledOnPublishedLower),
            open: with_state(State::Open),
            open_by_one: count(&|row| row.best_lower + 1 == row.best_upper),
            yours: count(&|row| row.yours),
            contradictions: with_state(State::Contradiction),
        }
    }
}

fn users_find(record: Record, shape: (usize, usize)) -> Held {
    let finder = match Finder::named(&record.credit) {
        _ if record.origin == Origin::Imported => Finder::Import,
        Some(fill @ Finder::Fill(_)) => fill,
        _ => Finder::Evolution,
    };
    let owner = match record.origin {
        Origin::Derived => Owner::UserOnImport,
        Origin::Found | Origin::Imported => Owner::User,
    };
    Held::found(record.matrix, shape, finder, owner)
}
