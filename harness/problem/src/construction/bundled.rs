//! Short constructions for the atlas's cases.
//!
//! `data/constructions.jsonl` has those from which the others follow by deleting and adding lines.
//! One that has fewer ones than the atlas's matrix goes unused. No run or fill reads them.

use std::collections::{BTreeMap, VecDeque};
use std::sync::OnceLock;

use evolve_blocks::prelude::Rng;
use evolve_core::{Case, Matrix};
use serde::{Deserialize, Serialize};

use super::classical;
use super::form::Construction;
use super::lines::tabulate;
use super::search::Search;
use crate::holdings::SIDE;

const BUNDLE: &str = include_str!("../../data/constructions.jsonl");

/// One line of the bundle.
#[derive(Serialize, Deserialize)]
struct Source {
    s: usize,
    t: usize,
    #[serde(flatten)]
    construction: Construction,
}

/// For each canonical case, the short construction with the most ones, and that number.
#[derive(Clone, Default)]
struct Catalogue(BTreeMap<Case, (usize, Construction)>);

/// A short construction with as many ones as a valid matrix, if the bundle or the matrix's own
/// symmetries give one. It has been checked, and may build another matrix.
pub fn short_construction(case: Case, matrix: &Matrix) -> Option<Construction> {
    let found = bundled_construction(case, matrix.ones());
    let found = found.or_else(|| Some(Construction::of(matrix)).filter(Construction::is_short))?;
    found.proves(case, matrix.ones()).then_some(found)
}

/// The bundle's construction for a case, if it has just so many ones.
pub fn bundled_construction(case: Case, ones: usize) -> Option<Construction> {
    let Case { s, t, .. } = case.canonical();
    Catalogue::bundled(s, t).get(case, ones)
}

impl Catalogue {
    /// For one s ≤ t.
    fn bundled(s: usize, t: usize) -> &'static Catalogue {
        static READ: [[OnceLock<Catalogue>; 7]; 7] = [const { [const { OnceLock::new() }; _] }; _];
        READ[s][t].get_or_init(|| {
            let (mut catalogue, start) = (Catalogue::default(), format!(r#"{{"s":{s},"t":{t},"#));
            for line in BUNDLE.lines().filter(|line| line.starts_with(&start)) {
                let source: Source = serde_json::from_str(line).expect("the bundle is well formed");
                catalogue.add(source.construction, (s, t));
            }
            catalogue
        })
    }

    /// The construction for a case, if it has just so many ones.
    fn get(&self, case: Case, ones: usize) -> Option<Construction> {
        let (_, found) = self
            .0
            .get(&case.canonical())
            .filter(|(own, _)| *own == ones)?;
        Some(match case == case.canonical() {
            true => found.clone(),
            false => found.transposed(),
        })
    }

    /// Takes in a construction and all that follows from it. Says whether it was a gain.
    fn add(&mut self, construction: Construction, (s, t): (usize, usize)) -> bool {
        let (mut offers, mut is_gain) = (VecDeque::from([construction]), false);
        while let Some(offer) = offers.pop_front() {
            let case = Case::new(offer.m, offer.n, s, t).expect("no side passes the atlas's");
            let matrix = offer.matrix();
            if !self.is_gain(case, matrix.ones(), offer.entries()) {
                continue;
            }
            offers.extend(self.with_other_rows(&offer, case));
            let turned = self.with_other_rows(&offer.transposed(), case.transposed());
            offers.extend(turned.iter().map(Construction::transposed));
            let canonical = if case == case.canonical() {
                offer
            } else {
                offer.transposed()
            };
            self.0.insert(case.canonical(), (matrix.ones(), canonical));
            is_gain = true;
        }
        is_gain
    }

    fn is_gain(&self, case: Case, ones: usize, entries: usize) -> bool {
        let is_better =
            |(most, old): &(usize, Construction)| (ones, old.entries()) > (*most, entries);
        4 * entries <= ones && self.0.get(&case.canonical()).is_none_or(is_better)
    }

    /// Less a lightest row, and with a new row of t − 1 ones, where those could be gains.
    fn with_other_rows(&self, from: &Construction, case: Case) -> Vec<Construction> {
        let (Case { m, n, s, t, .. }, matrix) = (case, from.matrix());
        let degrees = matrix.row_degrees();
        let lightest = (0..m)
            .rev()
            .min_by_key(|&i| degrees[i])
            .expect("there is a row");
        let less = Vec::from_iter((0..m).filter(|&i| i != lightest).map(Some));
        let more = Vec::from_iter((0..m).map(Some).chain([None]));
        let with_rows = |rows: Vec<Option<usize>>| {
            let case = Case::new(rows.len(), n, s, t)
                .ok()
                .filter(|case| case.m <= SIDE)?;
            let ones = rows
                .iter()
                .map(|row| row.map_or(n.min(t - 1), |i| degrees[i]))
                .sum();
            self.is_gain(case, ones, from.entries().saturating_sub(1))
                .then(|| {
                    let one = |i: usize, j| rows[i].map_or(j < t - 1, |i| matrix.get(i, j));
                    let mut places = from.places();
                    places[0] = rows.iter().map(|row| places[0][(*row)?]).collect();
                    Construction::fit(&tabulate([case.m, n], one), &from.group(), &places)
                })
        };
        [less, more].into_iter().filter_map(with_rows).collect()
    }
}

/// The work of making the bundle anew, for matrices of canonical cases.
pub struct Renewal {
    catalogue: Catalogue,
    matrices: BTreeMap<Case, Matrix>,
    /// Each construction that was a gain when it was found.
    sources: Vec<Source>,
    rng: Rng,
}

impl Renewal {
    /// Starts from the present bundle, the matrices' own symmetries and the classical objects.
    pub fn new(matrices: BTreeMap<Case, Matrix>, seed: u64) -> Renewal {
        let mut renewal = Renewal {
            catalogue: Catalogue::default(),
            matrices: matrices.clone(),
            sources: Vec::new(),
            rng: Rng::new(seed),
        };
        for line in BUNDLE.lines() {
            let Source { s, t, construction } =
                serde_json::from_str(line).expect("the bundle is well formed");
            renewal.keep(construction, (s, t));
        }
        for (&case, matrix) in matrices.iter().rev() {
            if renewal.lacks(case) {
                renewal.offer(case, Construction::of(matrix));
                classical::containing(matrix)
                    .take(1)
                    .for_each(|(_, cut)| renewal.offer(case, cut));
            }
        }
        renewal
    }

    /// Whether a case has no short construction with the ones of its matrix, or more.
    pub fn lacks(&self, case: Case) -> bool {
        (self.catalogue.0.get(&case)).is_none_or(|(ones, _)| *ones < self.matrices[&case].ones())
    }

    /// Whether it lacks one, and a construction with so many ones would do.
    pub fn lacks_with(&self, case: Case, ones: usize) -> bool {
        (self.matrices.get(&case)).is_some_and(|matrix| ones >= matrix.ones() && self.lacks(case))
    }

    /// Makes a few tries at one case. Cutting a nearby case's symmetric matrix pays best by far.
    pub fn visit(&mut self, case: Case) {
        let near = |side: usize, rng: &mut Rng| (side + rng.below(6)).saturating_sub(2);
        let (matrix, mut found) = (&self.matrices[&case], Vec::new());
        let mut search = Search {
            case,
            matrix,
            rng: &mut self.rng,
        };
        for _ in 0..4 {
            let other = Case::new(
                near(case.m, search.rng),
                near(case.n, search.rng),
                case.s,
                case.t,
            );
            let known = |other: Case| {
                self.catalogue
                    .get(other, self.catalogue.0.get(&other.canonical())?.0)
            };
            if let Some(from) = other.ok().and_then(known) {
                let source = match search.rng.below(4) {
                    0 => search.related_source(&from),
                    _ => from.symmetric_matrix(),
                };
                found.extend(search.cut(&source));
            }
        }
        match search.rng.below(16) {
            0 | 1 => found.extend(search.complete(matrix.ones() / 4 + 1)),
            2 => {
                let source = search.fresh_source();
                found.extend(search.cut(&source));
            }
            _ => {}
        }
        found.into_iter().for_each(|found| self.offer(case, found));
    }

    pub fn offer(&mut self, case: Case, found: Construction) {
        let ones = found.matrix().ones();
        if self.catalogue.is_gain(case, ones, found.entries()) && found.proves(case, ones) {
            self.keep(found.tidied(), (case.s, case.t));
        }
    }

    fn keep(&mut self, construction: Construction, (s, t): (usize, usize)) {
        if self.catalogue.add(construction.clone(), (s, t)) {
            self.sources.push(Source { s, t, construction });
        }
    }

    /// The matrices found that have more ones than those given.
    pub fn denser(&self) -> impl Iterator<Item = (Case, Matrix)> {
        let is_denser = |case, ones| {
            self.matrices
                .get(case)
                .is_some_and(|given| ones > given.ones())
        };
        (self.catalogue.0.iter())
            .filter(move |(case, (ones, _))| is_denser(case, *ones))
            .map(|(&case, (_, found))| (case, found.matrix()))
    }

    /// The text of the bundle, without the sources that later ones have made needless.
    pub fn bundle(&self) -> String {
        let mut rebuilt = Catalogue::default();
        let mut sources = Vec::from_iter(self.sources.iter().rev());
        sources.sort_by_key(|it| (it.s, it.t));
        sources.retain(|it| rebuilt.add(it.construction.clone(), (it.s, it.t)));
        let line = |source| serde_json::to_string(source).expect("it holds only numbers") + "\n";
        sources.into_iter().map(line).collect()
    }
}
