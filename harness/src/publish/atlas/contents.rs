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
    pub records_read: usize,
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
    /// Those of `yours` that are imported, or built on an import.
    pub imported: usize,
    pub contradictions: usize,
}

impl Atlas {
    /// A user's record is taken where it gives more ones than evolve's own matrix.
    pub fn gather(records: Option<&Records>) -> Atlas {
        Atlas::merge(|s, t| Holdings::bundled(s, t).clone(), records)
    }

    fn merge(ours: fn(usize, usize) -> Holdings, records: Option<&Records>) -> Atlas {
        let mut atlas = Atlas {
            holdings: Vec::new(),
            entries: Vec::new(),
            records_read: 0,
        };
        for shape @ (s, t) in holdings::forbidden_shapes() {
            let mut holdings = ours(s, t);
            let stored = records
                .into_iter()
                .flat_map(|records| records.best_of_each_size(s, t));
            let mut theirs = Vec::from_iter(stored.map(|(_, record)| users_find(record, shape)));
            atlas.records_read += theirs.len();
            // Of equal matrices the first stays. A run also stores what it only ties, and a fill does not.
            theirs.sort_by_key(|find| {
                (
                    find.owner != Owner::User,
                    find.finder == Finder::Import,
                    find.finder == Finder::Evolution,
                )
            });
            for find in theirs {
                holdings.add(find);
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
            imported: count(&|row| row.imported),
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

#[test]
fn a_users_record_is_marked_as_theirs_just_where_it_gains() {
    let folder = tempfile::tempdir().unwrap();
    let records = Records::new(folder.path(), std::sync::Arc::new(|text| panic!("{text}")));
    for ([m, n, s, t], origin, credit) in [
        ([7, 7, 2, 2], Origin::Found, "fill: cyclic"),
        ([12, 9, 4, 3], Origin::Imported, "from /their/file"),
        ([8, 8, 3, 3], Origin::Derived, "attempt 3 of /my/run"),
        ([4, 4, 4, 4], Origin::Found, "attempt 0 of /my/run"),
    ] {
        let case = Case::new(m, n, s, t).unwrap();
        let (matrix, credit) = (holdings::bundled(case).matrix, credit.to_owned());
        records
            .offer(
                case,
                &Record {
                    matrix,
                    origin,
                    credit,
                },
            )
            .unwrap();
    }
    let atlas = Atlas::merge(Holdings::from_rules_alone, Some(&records));
    let seen = |case: [usize; 4]| {
        let row = atlas
            .rows()
            .find(|row| [row.m, row.n, row.s, row.t] == case)
            .unwrap();
        (row.ones, &*row.finder, row.yours, row.imported)
    };
    assert_eq!(seen([7, 7, 2, 2]), (21, "fill: cyclic", true, false));
    assert_eq!(seen([6, 7, 2, 2]), (18, "fill: cyclic", true, false));
    assert_eq!(seen([9, 12, 3, 4]), (72, "import", true, true));
    assert_eq!(seen([8, 8, 3, 3]), (42, "evolution", true, true));
    assert_eq!(seen([4, 4, 4, 4]), (15, "rules", false, false));
}
