//! A matrix for every case to side 30, made from a few finds by deleting and adding lines.
//!
//! The bundled finds are in `data/matrices`. No search reads them.

use std::collections::{BTreeMap, VecDeque};
use std::sync::OnceLock;

use evolve_runner::{Case, Matrix};

use super::finder::Finder;
use super::matrix_file::kyoto;

/// The longest side that is held.
pub const SIDE: usize = 30;

/// A valid matrix, and where it came from.
#[derive(Clone, Debug)]
pub struct Held {
    pub case: Case,
    pub matrix: Matrix,
    pub finder: Finder,
    pub owner: Owner,
    /// The size at which it was found, if lines were then deleted or added.
    pub carried_from: Option<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Evolve,
    User,
    /// A user's search that could read an imported matrix.
    UserOnImport,
}

/// The best matrices for one s ≤ t, by canonical case.
#[derive(Clone)]
pub struct Holdings(BTreeMap<Case, Held>);

macro_rules! bundle {
    ($($s:literal x $t:literal),*) => {
        [$((($s, $t), include_str!(concat!("../../data/matrices/", $s, "x", $t, ".txt")))),*]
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
        READ[at].get_or_init(|| Holdings::unpack(BUNDLE[at].1, s, t))
    }

    pub fn from_rules_alone(s: usize, t: usize) -> Holdings {
        let mut holdings = Holdings(BTreeMap::new());
        let one = Matrix::from_masks(1, vec![1]).expect("one cell fits");
        holdings.add(Held::found(one, (s, t), Finder::Rules, Owner::Evolve));
        holdings
    }

    /// Beyond [`SIDE`], it is the nearest matrix with lines added.
    pub fn get(&self, case: Case) -> Held {
        let canonical = case.canonical();
        let held = self.0[&within_side(canonical)].clone().resized(canonical);
        if case == canonical {
            held
        } else {
            held.transposed()
        }
    }

    /// Takes in a find and all that follows from it. Says whether it was a gain.
    pub fn add(&mut self, find: Held) -> bool {
        let (mut offers, mut is_gain) = (VecDeque::new(), false);
        let size = within_side(find.case);
        offers.push_back(find.resized(size));
        while let Some(offer) = offers.pop_front() {
            if self.is_gain(&offer) {
                offers.extend(offer.neighbours());
                let offer = offer.canonical();
                self.0.insert(offer.case, offer);
                is_gain = true;
            }
        }
        is_gain
    }

    /// The few matrices from which all the others follow, in Kyoto's format.
    ///
    /// Their order matters: of two matrices with equal ones the first is kept, and they may not be
    /// equally good with a line deleted.
    pub fn pack(&self) -> String {
        let follows = |held: &Held| {
            let near = held
                .neighbours()
                .map(|near| &self.0[&near.case.canonical()]);
            let is_as_good = |back: Held| {
                back.case.canonical() == held.case && back.matrix.ones() >= held.matrix.ones()
            };
            near.flat_map(Held::neighbours).any(is_as_good)
        };
        let mut candidates = Vec::from_iter(self.0.values().rev());
        candidates.sort_by_cached_key(|held| (follows(held), held.carried_from.is_some()));
        let Case { s, t, .. } = candidates[0].case;
        let mut rebuilt = Holdings::from_rules_alone(s, t);
        candidates.retain(|&held| rebuilt.add(held.clone()));
        let entry = |held: &Held| {
            let (Case { m, n, .. }, ones) = (held.case, held.matrix.ones());
            let mark = if held.owner == Owner::UserOnImport {
                "; built on an import"
            } else {
                ""
            };
            let packed = kyoto::pack(&held.matrix);
            format!(
                "z({s},{t},{m},{n}) >= {ones} ({}{mark})\n{packed}\n",
                held.finder
            )
        };
        candidates.into_iter().map(entry).collect()
    }

    fn unpack(text: &str, s: usize, t: usize) -> Holdings {
        let find = |[title, packed]: &[&str; 2]| {
            let remark = title.rsplit_once('(')?.1;
            let finder = Finder::named(remark.split([';', ')']).next()?)?;
            Some(Held::found(
                kyoto::unpack(packed)?,
                (s, t),
                finder,
                Owner::Evolve,
            ))
        };
        let mut holdings = Holdings::from_rules_alone(s, t);
        for entry in Vec::from_iter(text.lines()).as_chunks().0 {
            holdings.add(find(entry).expect("the bundled matrices are well formed"));
        }
        holdings
    }

    fn is_gain(&self, offer: &Held) -> bool {
        let old = self.0.get(&offer.case.canonical());
        old.is_none_or(|old| old.matrix.ones() < offer.matrix.ones())
    }
}

fn within_side(mut case: Case) -> Case {
    (case.m, case.n) = (case.m.min(SIDE), case.n.min(SIDE));
    case
}

impl Held {
    pub fn found(matrix: Matrix, (s, t): (usize, usize), finder: Finder, owner: Owner) -> Held {
        let case = Case::new(matrix.m(), matrix.n(), s, t).expect("a find is that of a case");
        Held {
            case,
            matrix,
            finder,
            owner,
            carried_from: None,
        }
    }

    /// How it was found, as a phrase.
    pub fn provenance(&self) -> String {
        let how = match (self.finder, self.owner) {
            (Finder::Rules, _) => return "built by the elementary rules alone".to_owned(),
            (Finder::Import, _) => "imported from somebody else's file".to_owned(),
            (Finder::Evolution, Owner::Evolve) => {
                "found by evolution with the built-in mutator (not an LLM)".to_owned()
            }
            (Finder::Evolution, _) => "found by evolution".to_owned(),
            (Finder::Fill(tactic), _) => format!(
                "found by a fixed search (not an LLM): {}",
                tactic.description()
            ),
        };
        let mark = if self.owner == Owner::UserOnImport {
            "; built on an import"
        } else {
            ""
        };
        let carried =
            (self.carried_from).map(|(m, n)| format!("; carried from {m}×{n} by elementary rules"));
        how + mark + &carried.unwrap_or_default()
    }

    /// What the rules give one line away, up to [`SIDE`].
    fn neighbours(&self) -> impl Iterator<Item = Held> + use<> {
        let by_rows = |held: &Held| {
            let rows = [held.case.m - 1, held.case.m + 1].into_iter();
            Vec::from_iter(
                rows.filter(|m| (1..=SIDE).contains(m))
                    .map(|m| held.with_rows(m)),
            )
        };
        by_rows(self).into_iter().chain(by_rows(&self.transposed()))
    }

    fn resized(self, to: Case) -> Held {
        match self.case == to {
            true => self,
            false => self
                .with_rows(to.m)
                .transposed()
                .with_rows(to.n)
                .transposed(),
        }
    }

    /// With its lightest rows deleted, or with new rows of t − 1 ones, which no violation can use.
    fn with_rows(&self, m: usize) -> Held {
        let (mut case, mut rows) = (self.case, self.matrix.masks().to_vec());
        while rows.len() > m
            && let Some(lightest) = (0..rows.len()).min_by_key(|&i| rows[i].count_ones())
        {
            rows.remove(lightest);
        }
        rows.resize(m, (1 << case.n.min(case.t - 1)) - 1);
        let carried_from = self.carried_from.or(Some((case.m, case.n)));
        case.m = m;
        let matrix = Matrix::from_masks(case.n, rows).expect("the size is that of a case");
        Held {
            case,
            matrix,
            carried_from,
            ..*self
        }
    }

    fn transposed(&self) -> Held {
        Held {
            case: self.case.transposed(),
            matrix: self.matrix.transposed(),
            carried_from: self.carried_from.map(|(m, n)| (n, m)),
            ..*self
        }
    }

    fn canonical(self) -> Held {
        if self.case == self.case.canonical() {
            self
        } else {
            self.transposed()
        }
    }
}

#[cfg(test)]
mod tests {
    use evolve_blocks::prelude::{Matrix as DslMatrix, Rng};

    use super::*;
    use crate::problem::check;
    use crate::problem::finder::Tactic;

    #[test]
    fn what_follows_from_random_finds_is_valid_and_survives_packing() {
        let mut rng = Rng::new(1);
        for (s, t) in [(2, 2), (2, 4), (3, 3)] {
            evolve_blocks::frame::forbid(s, t);
            let mut holdings = Holdings::from_rules_alone(s, t);
            for _ in 0..30 {
                let g = DslMatrix::zeros(rng.range(1..36), rng.range(1..36)).fill(&mut rng);
                let matrix = Matrix::from_masks(g.n(), (0..g.m()).map(|i| g.row(i)).collect());
                let finder = Finder::Fill(rng.pick(&Tactic::ALL));
                holdings.add(Held::found(
                    matrix.unwrap(),
                    (s, t),
                    finder,
                    Owner::UserOnImport,
                ));
            }
            let packed = holdings.pack();
            assert!(packed.lines().count() / 2 < holdings.0.len() / 4);
            let unpacked = Holdings::unpack(&packed, s, t);
            for (&case, held) in &holdings.0 {
                assert!(check::proves(&held.matrix, case, held.matrix.ones()));
                assert!(unpacked.get(case).matrix.ones() >= held.matrix.ones());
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
