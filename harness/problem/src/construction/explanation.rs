//! The shortest construction that can be found for a matrix in a given time.

use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use evolve_blocks::prelude::Rng;
use evolve_core::{Case, Matrix};

use super::form::Construction;
use super::search::Search;
use super::{bundled, classical, matching, words};

/// The tries at completing a matrix with no --time. A fifth are made if its construction is short already.
const COMPLETIONS: usize = 40;

#[derive(Clone)]
pub struct Explanation {
    pub construction: Construction,
    /// Whether it builds the given matrix, up to the order of its lines.
    pub same: bool,
    /// The classical objects that the given matrix is a part of, like `the … less 2 rows`.
    pub part_of: Vec<String>,
    /// A valid matrix with more ones than the given one, if the search met one.
    pub denser: Option<Matrix>,
}

#[derive(Clone, Copy)]
pub struct Effort {
    /// The answer comes by then, however far the work has got.
    pub deadline: Instant,
    /// Whether the atlas's construction will do, even if it is of another matrix.
    pub may_use_bundle: bool,
    /// Whether to search until the deadline for a short construction, even of another matrix.
    pub searches_again: bool,
}

/// Explains a valid matrix, which may have come from the corner of `source`. The caller checks the construction before it shows it.
pub fn explain(
    case: Case,
    matrix: &Matrix,
    source: Option<&Matrix>,
    effort: Effort,
) -> Explanation {
    let mut best = Explanation {
        construction: Construction::listing(matrix),
        same: true,
        part_of: Vec::new(),
        denser: None,
    };
    // One step of a search can take seconds in the largest cases, so it is not waited for.
    let (sender, improvements) = mpsc::channel();
    let mut work = Work {
        case,
        matrix: matrix.clone(),
        source: source.cloned(),
        effort,
        best: best.clone(),
        sender,
    };
    std::thread::spawn(move || work.run());
    let left = || {
        Some(effort.deadline.saturating_duration_since(Instant::now()))
            .filter(|left| *left > Duration::ZERO)
    };
    while let Some(better) = left().and_then(|left| improvements.recv_timeout(left).ok()) {
        best = better;
    }
    best
}

struct Work {
    case: Case,
    matrix: Matrix,
    source: Option<Matrix>,
    effort: Effort,
    best: Explanation,
    sender: Sender<Explanation>,
}

impl Work {
    fn run(&mut self) {
        let (case, matrix) = (self.case, &self.matrix.clone());
        self.offer(Construction::of(matrix), true);
        let cut = |source| Construction::with_source(matrix, Some(source));
        if let Some(found) = self.source.as_ref().and_then(cut) {
            self.offer(found, true);
        }
        for (object, cut) in classical::containing(matrix).take(3) {
            let deleted = [object.matrix.m() - case.m, object.matrix.n() - case.n];
            let less = words::lines(deleted).map(|lines| format!(", less {lines}"));
            self.best
                .part_of
                .push(object.name.clone() + &less.unwrap_or_default());
            self.offer(cut, true);
        }
        let bundled = bundled::short_construction(case, matrix).map(|it| (self.is_same(&it), it));
        if let Some((same, found)) = bundled.clone()
            && (same || self.effort.may_use_bundle)
        {
            self.offer(found, same);
        }
        let rng = &mut Rng::new(1);
        let mut search = Search { case, matrix, rng };
        for tries in 0..COMPLETIONS {
            let is_content = self.best.construction.is_short()
                && (tries >= COMPLETIONS / 5 || !self.best.part_of.is_empty());
            if is_content || !self.has_time() {
                break;
            }
            if let Some(found) = search.complete(self.best.construction.entries()) {
                self.offer(found, true);
            }
        }
        if let Some((same, found)) = bundled.filter(|_| self.wants_another()) {
            self.offer(found, same);
        }
        let mut last = self.best.construction.clone();
        while self.wants_another() {
            if let Some(found) = search.complete(self.best.construction.entries()) {
                self.offer(found, true);
            }
            for round in 0..12 {
                let source = match round % 2 {
                    0 => search.fresh_source(),
                    _ => search.related_source(&last),
                };
                if let Some(found) = search.cut(&source).filter(Construction::is_short) {
                    last = found.clone();
                    self.offer_another(found);
                }
            }
        }
    }

    fn has_time(&self) -> bool {
        Instant::now() < self.effort.deadline
    }

    fn wants_another(&self) -> bool {
        self.effort.searches_again && self.has_time() && !self.best.construction.is_short()
    }

    fn is_same(&self, found: &Construction) -> bool {
        matching::embedding(&found.matrix(), &self.matrix, 1_000_000).is_some()
    }

    /// A matrix with too many ones is reported, and offered with the surplus cleared.
    fn offer_another(&mut self, found: Construction) {
        let (matrix, wanted) = (found.matrix(), self.matrix.ones());
        if matrix.ones() > self.best.denser.as_ref().map_or(wanted, Matrix::ones) {
            self.best.denser = Some(matrix.clone());
            let _ = self.sender.send(self.best.clone());
        }
        if let Some(found) = found.thinned_to(wanted).filter(Construction::is_short) {
            let same = self.is_same(&found);
            self.offer(found, same);
        }
    }

    fn offer(&mut self, found: Construction, same: bool) {
        if found.entries() < self.best.construction.entries() {
            (self.best.construction, self.best.same) = (found.tidied(), same);
        }
        // Nobody listens once the deadline has passed.
        let _ = self.sender.send(self.best.clone());
    }
}
