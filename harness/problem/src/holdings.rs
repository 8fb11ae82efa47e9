//! The best matrix of each case, and the matrices that follow from it by deleting and adding lines.
//!
//! evolve's own finds are bundled in `data/matrices`. No search reads them.

mod held;
pub mod rules;
mod source;

use std::collections::{BTreeMap, VecDeque};
use std::sync::OnceLock;

use evolve_core::{Case, Matrix};

use super::finder::Finder;
use super::matrix_file::kyoto;
pub use held::Held;
pub use source::Source;

/// The longest side of the atlas, to which the rules carry every find.
pub const SIDE: usize = 30;

/// The best matrices, by canonical case.
#[derive(Clone, Default)]
pub struct Holdings(BTreeMap<Case, Held>);

macro_rules! bundle {
    ($($s:literal x $t:literal),*) => {
        [$((($s, $t), include_str!(concat!("../data/matrices/", $s, "x", $t, ".txt")))),*]
    };
}

const BUNDLE: [((usize, usize), &str); 15] = bundle![
    2 x 2, 2 x 3, 2 x 4, 2 x 5, 2 x 6, 3 x 3, 3 x 4, 3 x 5, 3 x 6, 4 x 4, 4 x 5, 4 x 6, 5 x 5, 5 x 6, 6 x 6
];

/// Every s ≤ t.
pub fn forbidden_shapes() -> impl Iterator<Item = (usize, usize)> {
    BUNDLE.into_iter().map(|(shape, _)| shape)
}

/// evolve's own matrix for any case.
pub fn bundled(case: Case) -> Held {
    let Case { s, t, .. } = case.canonical();
    Holdings::bundled(s, t).get(case)
}

impl Holdings {
    pub fn bundled(s: usize, t: usize) -> &'static Holdings {
        static READ: [OnceLock<Holdings>; BUNDLE.len()] = [const { OnceLock::new() }; _];
        let at = forbidden_shapes().position(|shape| shape == (s, t));
        let at = at.expect("the shape is that of a canonical case");
        READ[at].get_or_init(|| {
            Holdings::unpack(BUNDLE[at].1, s, t)
                .expect("each bundled matrix is well formed, and ours")
        })
    }

    pub fn from_rules_alone(s: usize, t: usize) -> Holdings {
        let mut holdings = Holdings::default();
        let one = Matrix::from_masks(1, vec![1]).expect("one cell fits");
        holdings.add(as_bundled(one, (s, t), Finder::RULES));
        holdings
    }

    /// The best matrix of the case, in its canonical orientation.
    pub fn best(&self, case: Case) -> Option<&Held> {
        self.0.get(&case.canonical())
    }

    /// A matrix for any case, once [`Holdings::add`] has taken in one for its s and t. Beyond
    /// [`SIDE`], it is the nearest matrix with lines added.
    pub fn get(&self, case: Case) -> Held {
        let canonical = case.canonical();
        let nearest = self.0[&within_side(canonical)].clone();
        nearest.resized(canonical).turned_to(case)
    }

    /// Takes in a find for its own size alone. Says whether it was a gain.
    pub fn offer(&mut self, find: Held) -> bool {
        let is_gain = self.is_gain(&find);
        if is_gain {
            self.0.insert(find.case.canonical(), find.canonical());
        }
        is_gain
    }

    /// Takes in a find and all that follows from it up to [`SIDE`]. Says whether it was a gain.
    pub fn add(&mut self, find: Held) -> bool {
        let size = within_side(find.case);
        let (mut offers, mut is_gain) = (VecDeque::from([find.resized(size)]), false);
        while let Some(offer) = offers.pop_front() {
            if self.is_gain(&offer) {
                offers.extend(offer.neighbours(SIDE));
                is_gain |= self.offer(offer);
            }
        }
        is_gain
    }

    /// The matrices from which all the others follow, in Kyoto's format.
    ///
    /// Their order matters: of two matrices with equal ones the first is kept, and they may not be
    /// equally good with a line deleted.
    pub fn pack(&self) -> String {
        let follows = |held: &Held| {
            let near = held
                .neighbours(SIDE)
                .map(|near| &self.0[&near.case.canonical()]);
            let is_as_good = |back: Held| back.case.canonical() == held.case && !held.beats(&back);
            near.flat_map(|near| near.neighbours(SIDE)).any(is_as_good)
        };
        let mut candidates = Vec::from_iter(self.0.values().rev());
        candidates.sort_by_cached_key(|held| (follows(held), held.carried_from.is_some()));
        let Case { s, t, .. } = candidates[0].case;
        let mut rebuilt = Holdings::from_rules_alone(s, t);
        candidates.retain(|&held| rebuilt.add(held.clone()));
        let entry = |held: &Held| {
            let (Case { m, n, .. }, ones) = (held.case, held.matrix.ones());
            let mark = held.import_mark();
            let packed = kyoto::pack(&held.matrix);
            format!(
                "z({s},{t},{m},{n}) >= {ones} ({}{mark})\n{packed}\n",
                held.finder
            )
        };
        candidates.into_iter().map(entry).collect()
    }

    /// `None` unless every title says that the matrix is evolve's own, and what wrote its search.
    fn unpack(text: &str, s: usize, t: usize) -> Option<Holdings> {
        let mut holdings = Holdings::from_rules_alone(s, t);
        for [title, packed] in Vec::from_iter(text.lines()).as_chunks().0 {
            let finder =
                Finder::named(title.rsplit_once('(')?.1.strip_suffix(')')?).filter(|finder| {
                    ![Finder::IMPORT, Finder::EVOLUTION, Finder::BLOCK].contains(finder)
                })?;
            holdings.add(as_bundled(kyoto::unpack(packed)?, (s, t), finder));
        }
        Some(holdings)
    }

    fn is_gain(&self, offer: &Held) -> bool {
        self.best(offer.case).is_none_or(|old| offer.beats(old))
    }
}

fn as_bundled(matrix: Matrix, forbidden: (usize, usize), finder: Finder) -> Held {
    Held {
        bundled: true,
        ..Held::new(matrix, forbidden, finder)
    }
}

fn within_side(mut case: Case) -> Case {
    (case.m, case.n) = (case.m.min(SIDE), case.n.min(SIDE));
    case
}

#[cfg(test)]
mod tests {
    use evolve_blocks::prelude::{Matrix as DslMatrix, Rng};

    use super::*;
    use crate::check;

    #[test]
    fn what_follows_from_random_finds_is_valid_and_survives_packing() {
        let mut rng = Rng::new(1);
        for (s, t) in [(2, 2), (2, 4), (3, 3)] {
            evolve_blocks::frame::forbid(s, t);
            let mut holdings = Holdings::from_rules_alone(s, t);
            for _ in 0..30 {
                let g = DslMatrix::zeros(rng.range(1..36), rng.range(1..36)).fill(&mut rng);
                let matrix = Matrix::from_masks(g.n(), (0..g.m()).map(|i| g.row(i)).collect());
                holdings.add(Held::new(
                    matrix.unwrap(),
                    (s, t),
                    Finder::BUILTIN_EVOLUTION,
                ));
            }
            let packed = holdings.pack();
            assert!(packed.lines().count() / 2 < holdings.0.len() / 4);
            let unpacked = Holdings::unpack(&packed, s, t).unwrap();
            for remark in ["import", "evolution", "fill: cells; built on an import"] {
                let foreign = format!("{packed}z({s},{t},1,1) >= 1 ({remark})\n1 1 AQ==\n");
                assert!(Holdings::unpack(&foreign, s, t).is_none());
            }
            for (&case, held) in &holdings.0 {
                assert!(check::proves(&held.matrix, case, held.matrix.ones()));
                assert!(unpacked.get(case).matrix.ones() >= held.matrix.ones());
                let is_beside = |near: &Held| {
                    (near.case.s, near.case.t) == (s, t)
                        && near.case.m.abs_diff(case.m) + near.case.n.abs_diff(case.n) == 1
                };
                for near in held.neighbours(SIDE).filter(is_beside) {
                    assert!(near.ones() >= rules::carried(held.ones(), case, near.case));
                }
            }
            for _ in 0..30 {
                let case = Case::new(rng.range(1..65), rng.range(1..65), t, s).unwrap();
                let matrix = holdings.get(case).matrix;
                assert!(check::proves(&matrix, case, matrix.ones()), "{case}");
            }
        }
    }

    #[test]
    fn the_rules_alone_give_the_full_matrix_where_nothing_is_forbidden() {
        let holdings = Holdings::from_rules_alone(3, 5);
        let ones = |m, n| holdings.get(Case::new(m, n, 3, 5).unwrap()).matrix.ones();
        assert_eq!([ones(2, 64), ones(64, 4), ones(3, 5)], [128, 256, 14]);
    }
}
