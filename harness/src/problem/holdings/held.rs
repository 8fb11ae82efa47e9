//! One held matrix, and the elementary rules that carry it to other sizes.

use evolve_runner::{Case, Matrix};

use crate::problem::finder::Finder;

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

impl Owner {
    pub(super) fn mark(self) -> &'static str {
        match self {
            Owner::UserOnImport => "; built on an import",
            Owner::Evolve | Owner::User => "",
        }
    }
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
        let how = match self.finder {
            Finder::Rules => return "built by the elementary rules alone".to_owned(),
            Finder::Import => "imported from somebody else's file".to_owned(),
            Finder::Evolution => "found by evolution".to_owned(),
            Finder::BuiltinEvolution => {
                "found by evolution with the built-in mutator (not an LLM)".to_owned()
            }
            Finder::Fill(tactic) => format!(
                "found by a fixed search (not an LLM): {}",
                tactic.description()
            ),
        };
        let carried =
            (self.carried_from).map(|(m, n)| format!("; carried from {m}×{n} by elementary rules"));
        how + self.owner.mark() + &carried.unwrap_or_default()
    }

    /// What the rules give one line away, up to [`SIDE`].
    pub(super) fn neighbours(&self) -> impl Iterator<Item = Held> + use<> {
        let by_rows = |held: &Held| {
            let rows = [held.case.m - 1, held.case.m + 1].into_iter();
            Vec::from_iter(
                rows.filter(|m| (1..=SIDE).contains(m))
                    .map(|m| held.with_rows(m)),
            )
        };
        by_rows(self).into_iter().chain(by_rows(&self.transposed()))
    }

    pub(super) fn resized(self, to: Case) -> Held {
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

    pub(super) fn transposed(&self) -> Held {
        Held {
            case: self.case.transposed(),
            matrix: self.matrix.transposed(),
            carried_from: self.carried_from.map(|(m, n)| (n, m)),
            ..*self
        }
    }

    pub(super) fn canonical(self) -> Held {
        if self.case == self.case.canonical() {
            self
        } else {
            self.transposed()
        }
    }
}
