//! Gathering the bounds and matrices of every case, and counting them.

use std::cmp::Reverse;

use evolve_problem::bounds::standings::Standings;
use evolve_problem::bounds::{Bounds, Standing};
use evolve_problem::finder::Finder;
use evolve_problem::holdings::{self, Held, Holdings, SIDE};
use evolve_runner::Case;
use serde::Serialize;

use super::row::{AtlasRow, State};
use crate::store::records::Records;

pub struct Atlas {
    /// One for each s ≤ t.
    pub(super) holdings: Vec<((usize, usize), Holdings)>,
    pub(super) cases: Vec<AtlasCase>,
    pub counts: Counts,
    pub records_read: usize,
}

/// One case in its canonical orientation.
pub(super) struct AtlasCase {
    pub bounds: Bounds,
    pub held: Held,
    pub row: AtlasRow,
}

/// How many cases have each property. "Published" means our table.
///
/// Only the last three look at matrices that rest on an import.
#[derive(Clone, Copy, Serialize)]
pub struct Counts {
    pub cases: usize,
    /// A matrix at or above the published lower bound.
    pub at_published: usize,
    pub above_published: usize,
    /// Those of them whose published figure is peer-reviewed, and those where we derived it.
    pub above_peer_reviewed: usize,
    pub above_derived: usize,
    /// A proof below the published upper bound.
    pub below_published: usize,
    pub below_peer_reviewed: usize,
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

    fn merge(bundled: fn(usize, usize) -> Holdings, records: Option<&Records>) -> Atlas {
        let (mut all_holdings, mut records_read) = (Vec::new(), 0);
        let (mut cases, mut without_imports) = (Vec::new(), Vec::new());
        for (s, t) in holdings::forbidden_shapes() {
            let mut finds = Vec::from_iter(records.iter().flat_map(|records| records.all(s, t)));
            records_read += finds.len();
            // The first of equal matrices gets the credit. A run also stores a matrix that it only
            // copied from the records, so any other finder goes before it.
            finds.sort_by_key(|find| {
                (
                    find.finder == Finder::EVOLUTION,
                    Reverse(find.ones()),
                    find.entries(),
                )
            });
            let mut holdings = bundled(s, t);
            for (imported, cases) in [(false, &mut without_imports), (true, &mut cases)] {
                for find in finds.extract_if(.., |find| find.imported == imported) {
                    holdings.add(find);
                }
                cases.extend(AtlasCase::all(s, t, &holdings));
            }
            all_holdings.push(((s, t), holdings));
        }
        Atlas {
            holdings: all_holdings,
            counts: Counts::of(&cases, &without_imports),
            cases,
            records_read,
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = &AtlasRow> {
        self.cases.iter().map(|case| &case.row)
    }
}

impl AtlasCase {
    fn all(s: usize, t: usize, holdings: &Holdings) -> impl Iterator<Item = AtlasCase> {
        let sizes = (s..=SIDE).flat_map(move |m| (t..=SIDE).map(move |n| Case::new(m, n, s, t)));
        let canonical = sizes.flatten().filter(|&case| case == case.canonical());
        canonical.map(|case| {
            let (bounds, held) = (Bounds::of(case), holdings.get(case));
            let row = AtlasRow::new(&bounds, &held);
            AtlasCase { bounds, held, row }
        })
    }
}

impl Counts {
    fn of(all: &[AtlasCase], without_imports: &[AtlasCase]) -> Counts {
        let count = |cases: &[AtlasCase], holds: &dyn Fn(&AtlasRow) -> bool| {
            cases.iter().filter(|case| holds(&case.row)).count()
        };
        let ours = without_imports;
        let with_state = |state| count(ours, &|row| row.state == state);
        let standings = Standings::of(
            ours.iter()
                .map(|case| (&case.bounds, case.row.ones, case.row.imported)),
        );
        let above = || {
            (ours.iter())
                .filter(|case| case.bounds.standing(case.row.ones) == Standing::Above)
                .map(|case| case.bounds)
        };
        let below = || {
            (ours.iter().map(|case| case.bounds))
                .filter(|bounds| bounds.best_upper() < bounds.upper.value)
        };
        Counts {
            cases: standings.cases,
            at_published: standings.at_published,
            above_published: standings.above_published,
            above_peer_reviewed: above()
                .filter(|bounds| bounds.lower.is_peer_reviewed())
                .count(),
            above_derived: above().filter(|bounds| bounds.lower.is_derived()).count(),
            below_published: below().count(),
            below_peer_reviewed: below()
                .filter(|bounds| bounds.upper.is_peer_reviewed())
                .count(),
            exact_as_published: with_state(State::ExactAsPublished),
            settled_by_proof: with_state(State::SettledByProof),
            settled_on_published_upper: with_state(State::SettledOnPublishedUpper),
            settled_on_published_lower: with_state(State::SettledOnPublishedLower),
            open: with_state(State::Open),
            open_by_one: count(ours, &|row| row.best_lower + 1 == row.best_upper),
            yours: count(all, &|row| row.yours),
            imported: count(all, &|row| row.imported),
            contradictions: count(all, &|row| row.state == State::Contradiction),
        }
    }
}

#[test]
fn a_users_record_is_marked_as_theirs_just_where_it_gains() {
    let folder = tempfile::tempdir().unwrap();
    let records = Records::new(folder.path(), std::sync::Arc::new(|text| panic!("{text}")));
    let cyclic = Finder::named("fill: cyclic").unwrap();
    let offer = |[m, n, s, t]: [usize; 4], finder, imported| {
        let matrix = holdings::bundled(Case::new(m, n, s, t).unwrap()).matrix;
        let held = Held::new(matrix, (s, t), finder).built_on_import(imported);
        records.offer(held, "from /a/file").unwrap();
        Atlas::merge(Holdings::from_rules_alone, Some(&records))
    };
    let before = offer([7, 7, 2, 2], cyclic, false).counts;
    offer([4, 4, 4, 4], Finder::EVOLUTION, false);
    offer([12, 9, 4, 3], Finder::IMPORT, true);
    let atlas = offer([8, 8, 3, 3], Finder::EVOLUTION, true);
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

    let atlas = offer([30, 30, 3, 3], Finder::IMPORT, true);
    assert!(atlas.rows().any(|row| row.ones > row.published_lower));
    assert_eq!(atlas.counts.above_published, before.above_published);
}
