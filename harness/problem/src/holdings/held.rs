//! One held matrix: who found it, whether it rests on an import, and which of two is the better.

use std::cmp::Reverse;

use evolve_core::{Case, Matrix};

use super::rules::Line;
use super::source::Source;
use crate::construction::Construction;
use crate::finder::Finder;

/// A valid matrix, and where it came from.
#[derive(Clone, Debug)]
pub struct Held {
    pub case: Case,
    pub matrix: Matrix,
    pub finder: Finder,
    /// Whether it is an import, or its search could read one. It then never counts as our find.
    pub imported: bool,
    /// Whether it comes with evolve, and not from a user's runs or records.
    pub bundled: bool,
    /// The size at which it was found, if lines were then deleted or added.
    pub carried_from: Option<(usize, usize)>,
    pub source: Option<Source>,
}

impl Held {
    /// A user's matrix, of any size, that has no all-ones submatrix of s rows and t columns.
    pub fn new(matrix: Matrix, (s, t): (usize, usize), finder: Finder) -> Held {
        Held {
            case: Case::new(matrix.m(), matrix.n(), s, t).expect("a find is that of a case"),
            matrix,
            finder,
            imported: finder == Finder::IMPORT,
            bundled: false,
            carried_from: None,
            source: None,
        }
    }

    /// Marks it, if its search could read an import.
    pub fn built_on_import(mut self, could_read_one: bool) -> Held {
        self.imported |= could_read_one;
        self
    }

    /// Notes what its search cut it from, if that is known.
    pub fn cut_from(self, source: Option<&Matrix>) -> Held {
        let source = source.cloned().map(Source::new);
        Held { source, ..self }
    }

    /// A short construction, from its source or its own symmetries. It has been checked.
    pub fn construction(&self) -> Option<Construction> {
        let found = Construction::with_source(&self.matrix, self.source_matrix())?;
        found.proves(self.case, self.ones()).then_some(found)
    }

    pub fn source_matrix(&self) -> Option<&Matrix> {
        self.source.as_ref().map(|source| &*source.matrix)
    }

    /// With the length of its construction worked out, and a source only if that is short.
    pub fn measured(self) -> Held {
        let source = Construction::shortest_source(&self.matrix, self.source_matrix());
        let source = source.map(|(matrix, entries)| Source {
            entries: Some(entries),
            ..Source::new(matrix.clone())
        });
        Held { source, ..self }
    }

    /// Of matrices that do not beat each other, the one with the least of these is preferred.
    pub fn entries(&self) -> usize {
        let entries = self.source.as_ref().and_then(|source| source.entries);
        entries.unwrap_or(usize::MAX)
    }

    pub fn ones(&self) -> usize {
        self.matrix.ones()
    }

    /// More ones win. Of two with equal ones, the one that rests on no import wins.
    pub fn beats(&self, other: &Held) -> bool {
        self.merit() > other.merit()
    }

    fn merit(&self) -> (usize, bool) {
        (self.ones(), !self.imported)
    }

    /// Of those that no other beats, the first with the shortest construction.
    pub fn best_of(all: impl IntoIterator<Item = Held>) -> Option<Held> {
        let rank = |held: &Held| (Reverse(held.merit()), held.entries());
        all.into_iter().min_by_key(rank)
    }

    /// How it was found, as a phrase.
    pub fn provenance(&self) -> String {
        let carried = (self.carried_from.filter(|_| self.finder != Finder::RULES))
            .map(|(m, n)| format!("; carried from {m}×{n} by elementary rules"));
        self.finder.phrase.to_owned() + self.import_mark() + &carried.unwrap_or_default()
    }

    /// What follows the finder's name.
    pub(super) fn import_mark(&self) -> &'static str {
        match self.imported && self.finder != Finder::IMPORT {
            true => "; built on an import",
            false => "",
        }
    }

    /// As a matrix for `case`, which is its own case or the transpose of that.
    pub fn turned_to(self, case: Case) -> Held {
        if self.case == case {
            self
        } else {
            self.transposed()
        }
    }

    pub fn canonical(self) -> Held {
        let case = self.case.canonical();
        self.turned_to(case)
    }

    /// What the rules give one line away, with no side above `longest`.
    pub fn neighbours(&self, longest: usize) -> impl Iterator<Item = Held> + use<> {
        let by_rows = |held: &Held| {
            let rows = [held.case.m - 1, held.case.m + 1].into_iter();
            let rows = rows.filter(|m| (1..=longest).contains(m));
            Vec::from_iter(rows.map(|m| held.with_rows(m)))
        };
        by_rows(self).into_iter().chain(by_rows(&self.transposed()))
    }

    pub(super) fn resized(self, to: Case) -> Held {
        match self.case == to {
            true => self,
            false => (self.with_rows(to.m).transposed().with_rows(to.n)).transposed(),
        }
    }

    /// With its lightest rows deleted, or with new rows that no violation can use.
    fn with_rows(&self, m: usize) -> Held {
        let (mut case, mut rows) = (self.case, self.matrix.masks().to_vec());
        let mut source = self.source.clone();
        while rows.len() > m
            && let Some(lightest) = (0..rows.len()).min_by_key(|&i| rows[i].count_ones())
        {
            rows.remove(lightest);
            source = source.map(|source| source.without_row(lightest));
        }
        rows.resize(m, (1 << Line::row(m, case.n, case.t).free_ones) - 1);
        let carried_from = self.carried_from.or(Some((case.m, case.n)));
        case.m = m;
        let matrix = Matrix::from_masks(case.n, rows).expect("the size is that of a case");
        Held {
            case,
            matrix,
            carried_from,
            source,
            ..*self
        }
    }

    fn transposed(&self) -> Held {
        Held {
            case: self.case.transposed(),
            matrix: self.matrix.transposed(),
            carried_from: self.carried_from.map(|(m, n)| (n, m)),
            source: self.source.as_ref().map(Source::transposed),
            ..*self
        }
    }
}
