//! Working upward through the smaller cases that a bound rests on.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use evolve_core::search::Goal;
use evolve_core::{Case, Matrix};
use evolve_support::error::{Error, Result};

use super::argument::{self, Notation};
use super::checker::{BUNDLED, Proof, Theorem};
use super::classes::Classes;
use super::explorer::Explorer;
use super::saved::{self, Contents, Saved};
use super::searches::Searches;
use super::solver::{self, Strength};
use super::table::{self, Bundle, Proved, Reason, Table};
use super::work::{Progress, Work};
use super::writer::Writer;
use crate::bounds::Bounds;
use crate::holdings;

pub struct Prover<'a> {
    /// Whether a published upper bound may stand where it is below ours.
    pub assume_published: bool,
    pub bundle: Bundle,
    pub saved: Saved,
    pub work: Work<'a>,
}

/// The classes of a case's valid matrices that have so many ones.
pub struct Enumeration {
    pub ones: usize,
    pub classes: Classes,
    pub is_complete: bool,
    /// Whether `ones` is proved to be the most possible.
    pub is_extremal: bool,
    /// Matrices with more ones than were known, of this case or smaller ones.
    pub found: Vec<(Case, Matrix)>,
}

impl Prover<'_> {
    /// The text of a proof of the cases, and what it shows. It uses the saved searches.
    pub fn prove(&self, cases: &[Case]) -> Result<(String, Vec<Theorem>)> {
        let (table, searches) = self.table(cases, self.assume_published)?;
        let writer = Writer {
            table: &table,
            searches: &searches,
            bundle: self.bundle,
            cases,
        };
        let text = writer.text(&self.work)?;
        let proof = Proof::trusting_searches(&text).map_err(|cause| {
            Error::Environment(format!(
                "the proof that was found fails its check, at {cause}"
            ))
        })?;
        let mut theorems = proof.theorems();
        if self.bundle == Bundle::Trusted {
            for theorem in &mut theorems {
                theorem.assumes.retain(|it| it.source != BUNDLED);
            }
        }
        Ok((text, theorems))
    }

    /// Searches until the cases are closed or the time is up, and saves what it proves. It gives
    /// the matrices that have more ones than were known.
    pub fn search(&self, cases: &[Case], time: Duration) -> Result<Vec<(Case, Matrix)>> {
        self.exploring(cases, time, |mut explorer| {
            explorer.close(cases)?;
            Ok(explorer.found)
        })
    }

    /// Without `ones`, it first settles the case, and lists the extremal matrices.
    pub fn enumerate(
        &self,
        case: Case,
        ones: Option<usize>,
        time: Duration,
    ) -> Result<Enumeration> {
        let goal = |ones| Goal::new(case, ones).map_err(Error::Input);
        goal(ones.unwrap_or(0))?;
        self.exploring(&[case], time, |mut explorer| {
            if ones.is_none() {
                explorer.close(&[case])?;
            }
            let goal = goal(ones.unwrap_or_else(|| explorer.lower(case)))?;
            let (mut matrices, is_complete) = explorer.list(goal);
            let is_extremal = goal.ones == explorer.upper(case)
                && (goal.ones == explorer.lower(case) || !matrices.is_empty());
            if !is_complete {
                let found = explorer.found.iter().filter(|it| it.0 == case.canonical());
                let turned = |(of, matrix): &(Case, Matrix)| {
                    if *of == case {
                        matrix.clone()
                    } else {
                        matrix.transposed()
                    }
                };
                let known = found.map(turned).chain([holdings::bundled(case).matrix]);
                matrices.extend(known.filter(|matrix| matrix.ones() == goal.ones));
            }
            Ok(Enumeration {
                ones: goal.ones,
                classes: Classes::of(matrices, case == case.transposed(), &self.work)?,
                is_complete: is_complete && (is_extremal || ones.is_some()),
                is_extremal,
                found: explorer.found,
            })
        })
    }

    /// The argument for one case in words. It names the bundled bounds that it rests on.
    pub fn argument(&self, case: Case, notation: Notation) -> Result<String> {
        let (table, searches) = self.table(&[case], self.assume_published)?;
        let writer = Writer {
            table: &table,
            searches: &searches,
            bundle: Bundle::Assumed,
            cases: &[case],
        };
        argument::write(&writer.text(&self.work)?, notation, &self.work)
    }

    /// A search never rests on a published bound, so that what it saves holds for any later use.
    fn exploring<T>(
        &self,
        cases: &[Case],
        time: Duration,
        explore: impl FnOnce(Explorer) -> Result<T>,
    ) -> Result<T> {
        let (table, _) = self.table(cases, false)?;
        let started = Instant::now();
        let stop = || self.work.is_stopped() || started.elapsed() >= time;
        explore(Explorer::new(
            table,
            &self.saved,
            Work {
                stop: &stop,
                ..self.work
            },
        )?)
    }

    /// The best bounds on the cases and all smaller ones, and the searches behind them.
    fn table(&self, cases: &[Case], assume_published: bool) -> Result<(Table, Searches)> {
        let Contents {
            counted,
            searches: saved,
            ..
        } = self.saved.read()?;
        let mut searches = match self.bundle {
            Bundle::Ignored => Searches::default(),
            _ => Searches::bundled().clone(),
        };
        searches.merge(&saved);
        let all = table::with_smaller(cases);
        let (mut table, mut fingerprints) = (Table::default(), HashMap::new());
        let to_count = self.to_count(&all, &saved, assume_published);
        let meter = Meter::new(to_count.iter().copied());
        // A case rests only on those with fewer lines, so those with equally many can go together.
        for level in all.chunk_by(|a, b| a.m + a.n == b.m + b.n) {
            let results = self.work.map(level, |&case| {
                let mut best = self.known(case);
                let smaller = table::next_smaller(case).map(|smaller| fingerprints[&smaller]);
                let from = saved::checksum(smaller.chain([best.upper as u64]));
                if to_count.contains(&case) {
                    let old = counted.get(&(case, from)).cloned();
                    let is_new = old.is_none();
                    let lower = old.unwrap_or_else(|| solver::lower(case, best.upper, &table));
                    if is_new {
                        self.saved.counted(case, from, &lower)?;
                    }
                    self.work.report(meter.advance(case, is_new));
                    if let Some((upper, multipliers)) = lower {
                        best = Proved {
                            upper,
                            reason: Reason::Counting(multipliers),
                        };
                    }
                }
                let searched = searches.proof(case, &table).map(|(upper, _)| Proved {
                    upper,
                    reason: Reason::Search,
                });
                for other in searched
                    .into_iter()
                    .chain(assume_published.then(|| published(case)))
                {
                    if other.upper < best.upper {
                        best = other;
                    }
                }
                Ok((saved::checksum([from, best.upper as u64]), best))
            })?;
            for (&case, (fingerprint, best)) in level.iter().zip(results) {
                fingerprints.insert(case, fingerprint);
                table.set(case, best);
            }
        }
        Ok((table, searches))
    }

    /// The bound that needs no work.
    fn known(&self, case: Case) -> Proved {
        match Bounds::of(case)
            .proved
            .filter(|_| self.bundle != Bundle::Ignored)
        {
            Some(upper) => Proved {
                upper,
                reason: Reason::Bundled,
            },
            None => Proved {
                upper: case.m * case.n,
                reason: Reason::Counting(Vec::new()),
            },
        }
    }

    /// The cases with no bundled bound, and the open ones that rest on a better one than is bundled.
    fn to_count(&self, all: &[Case], searches: &Searches, assume_published: bool) -> HashSet<Case> {
        let (mut changed, mut to_count) = (HashSet::new(), HashSet::new());
        for &case in all {
            let known = self.known(case);
            let rests_on_news = table::next_smaller(case).any(|smaller| changed.contains(&smaller));
            if known.reason != Reason::Bundled
                || (rests_on_news && known.upper > Bounds::of(case).best_lower())
            {
                to_count.insert(case);
            }
            let others = [
                searches.upper(case),
                assume_published.then(|| published(case).upper),
            ];
            if rests_on_news
                || others
                    .into_iter()
                    .flatten()
                    .any(|upper| upper < known.upper)
            {
                changed.insert(case);
            }
        }
        to_count
    }
}

fn published(case: Case) -> Proved {
    let bound = Bounds::of(case).upper;
    Proved {
        upper: bound.value,
        reason: Reason::Published(bound.source.key.clone()),
    }
}

/// Counts the cases that are done, and estimates the time for the rest.
struct Meter {
    started: Instant,
    all: usize,
    /// The cases done, the effort spent on them, and the effort left.
    state: Mutex<(usize, f64, f64)>,
}

impl Meter {
    fn new(cases: impl ExactSizeIterator<Item = Case>) -> Meter {
        Meter {
            started: Instant::now(),
            all: cases.len(),
            state: Mutex::new((0, 0.0, cases.map(Strength::effort).sum())),
        }
    }

    fn advance(&self, case: Case, took_effort: bool) -> Progress {
        let (done, spent, left) = &mut *self.state.lock().expect("no thread panics");
        let effort = Strength::effort(case);
        *done += 1;
        *spent += if took_effort { effort } else { 0.0 };
        *left = (*left - effort).max(0.0);
        let elapsed = self.started.elapsed();
        let left = (elapsed.as_secs() > 0 && *spent > 0.0).then(|| elapsed.mul_f64(*left / *spent));
        Progress::Counting {
            done: *done,
            all: self.all,
            left,
        }
    }
}
