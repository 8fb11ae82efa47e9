//! Judging the blocks of a family's run: each against the best so far, and the winner against the first.
//!
//! A result on one case is noisy. So a block must lead on one sample, which is renewed before a
//! mutator can tune to it, and again on a second, which is drawn for that block alone.

use std::collections::HashMap;
use std::sync::Arc;

use evolve_runner::{Block, Case, Inputs, Notes};
use evolve_support::error::{Error, Result};
use evolve_support::random;
use tokio::sync::Mutex;

use crate::evaluate::evaluator::{Evaluation, Evaluator};
use crate::evaluate::program::{CaseRun, Program};
use crate::store::attempt::{Attempt, CaseResult, HeldOut, Id, Outcome};
use crate::store::contest::{Contest, Decision, Score};
use crate::store::family::Family;
use crate::store::settings::Settings;

/// The first sample is renewed after this many attempts, and whenever the best changes.
const ATTEMPTS_PER_SAMPLE: u64 = 8;
/// After every so many cases, a block that has lost enough and trails far enough is dropped.
const BATCH: usize = 6;
const LOSSES_TO_DROP: usize = 4;
// These three are in standard deviations; see `Score::lead`.
const LEAD_TO_DROP: f64 = -1.7;
const LEAD_TO_TRY_AGAIN: f64 = 0.5;
const LEAD_TO_REPLACE: f64 = 1.28;
/// An attempt keeps the notes of this many cases.
const CASES_WITH_NOTES: usize = 6;

/// It judges one block at a time, on all cores.
#[derive(Clone, Default)]
pub(super) struct Judge(Arc<Mutex<Option<Champion>>>);

/// The best block so far.
struct Champion {
    id: Id,
    program: Arc<Program>,
    /// Its ones on the cases of the current samples, by case and seed.
    ones: HashMap<(Case, u64), Option<usize>>,
    round: u64,
}

/// The run whose blocks are judged.
#[derive(Clone, Copy)]
pub(super) struct Trials<'a> {
    evaluator: &'a Evaluator,
    family: &'a Family,
    seed: u64,
}

impl Judge {
    /// Judges attempt `id`. `best` is the best attempt in the store, which may be out of date.
    pub async fn evaluate(
        &self,
        trials: Trials<'_>,
        id: Id,
        block: Block,
        best: Option<&Attempt>,
    ) -> Result<Evaluation> {
        let (program, evaluator) = (Program::new(block), trials.evaluator);
        let mut champion = self.0.lock().await;
        if let (None, Some(best)) = (&*champion, best) {
            *champion = Some(Champion::new(best.id(), program_of(best)?));
        }
        let (against, round) = (
            champion.as_ref().map(|best| best.id),
            id / ATTEMPTS_PER_SAMPLE,
        );
        let [first, second] = trials.samples(against.unwrap_or(id), round, id);
        if let Some(fault) = evaluator.build(&program, first[0].0).await? {
            let mut evaluation = evaluator.failed(program.block.text(), fault);
            evaluation.verdict.fingerprint = Some(program.block.fingerprint().to_owned());
            return Ok(evaluation);
        }

        let (runs, decision) = match &mut *champion {
            Some(champion) => {
                champion
                    .defend(trials, &program, id, round, [&first, &second])
                    .await?
            }
            None => {
                let runs = trials.run(&program, &first).await?;
                (
                    Vec::from_iter(runs.into_iter().map(|run| (run, None))),
                    Decision::Best,
                )
            }
        };
        let contest = Contest {
            against,
            score: against.map_or(Score::default(), |_| score_of(&runs)),
            decision,
        };
        if decision == Decision::Best {
            let champion = champion.insert(Champion::new(id, program.clone()));
            if against.is_none() {
                let ones = runs
                    .iter()
                    .map(|(run, _)| ((run.case, run.seed), run.ones()));
                champion.ones.extend(ones);
            }
        }
        Ok(evaluation_of(evaluator, &program, runs, contest))
    }
}

impl Champion {
    fn new(id: Id, program: Arc<Program>) -> Champion {
        Champion {
            id,
            program,
            ones: HashMap::new(),
            round: 0,
        }
    }

    /// Runs attempt `id` for as long as it has a chance. Each run comes with the champion's ones.
    async fn defend(
        &mut self,
        trials: Trials<'_>,
        challenger: &Arc<Program>,
        id: Id,
        round: u64,
        [first, second]: [&[(Case, u64)]; 2],
    ) -> Result<(Vec<Pair>, Decision)> {
        if std::mem::replace(&mut self.round, round) != round {
            self.ones.clear();
        }
        let mut runs = Vec::new();
        for batch in first.chunks(BATCH.next_multiple_of(trials.evaluator.jobs)) {
            let score = score_of(&runs);
            if score.lost >= LOSSES_TO_DROP && score.lead() <= LEAD_TO_DROP {
                return Ok((runs, Decision::Dropped));
            }
            runs.extend(self.meet(trials, challenger, id, batch).await?);
        }
        if score_of(&runs).lead() < LEAD_TO_TRY_AGAIN {
            return Ok((runs, Decision::NoLead));
        }
        runs.extend(self.meet(trials, challenger, id, second).await?);
        let leads_again = score_of(&runs[first.len()..]).points > 0.0;
        Ok(
            match leads_again && score_of(&runs).lead() >= LEAD_TO_REPLACE {
                true => (runs, Decision::Best),
                false => (runs, Decision::Unconfirmed),
            },
        )
    }

    async fn meet(
        &mut self,
        trials: Trials<'_>,
        challenger: &Arc<Program>,
        id: Id,
        cases: &[(Case, u64)],
    ) -> Result<Vec<Pair>> {
        let new = Vec::from_iter(
            cases
                .iter()
                .copied()
                .filter(|case| !self.ones.contains_key(case)),
        );
        for run in trials.run(&self.program, &new).await? {
            self.ones.insert((run.case, run.seed), run.ones());
        }
        let reseeded = |&(case, seed): &(Case, u64)| (case, random::seed(&[seed, id]));
        let runs = trials
            .run(challenger, &Vec::from_iter(cases.iter().map(reseeded)))
            .await?;
        Ok(runs
            .into_iter()
            .zip(cases.iter().map(|case| self.ones[case]))
            .collect())
    }
}

/// A run, and the rival's ones on its case.
type Pair = (CaseRun, Option<usize>);

impl<'a> Trials<'a> {
    /// `None` for a run of one case.
    pub fn of(settings: &'a Settings, evaluator: &'a Evaluator) -> Option<Trials<'a>> {
        Some(Trials {
            evaluator,
            family: settings.family.as_ref()?,
            seed: settings.seed,
        })
    }

    /// Runs the best block and the first on cases that no mutator has seen.
    pub async fn hold_out(self, first: &Attempt, best: &Attempt) -> Result<HeldOut> {
        let (_, held_out) = self.family.split(self.seed);
        let mut rng = random::stream(&[self.seed, best.id()]);
        let cases = held_out.sample(self.family.sample, &mut rng).into_iter();
        let cases = Vec::from_iter(cases.map(|case| (case, random::seed(&[rng.u64(..)]))));
        let firsts = self.run(&program_of(first)?, &cases).await?;
        let against = Vec::from_iter(firsts.iter().map(CaseRun::ones));
        let runs = match best.id() == first.id() {
            true => firsts,
            false => self.run(&program_of(best)?, &cases).await?,
        };
        let runs = Vec::from_iter(runs.into_iter().zip(against));
        Ok(HeldOut {
            best: best.id(),
            score: score_of(&runs),
            cases: results_of(&runs),
        })
    }

    /// The sample of a round and that of an attempt, with the champion's seeds.
    fn samples(self, champion: Id, round: u64, attempt: Id) -> [Vec<(Case, u64)>; 2] {
        let (shown, _) = self.family.split(self.seed);
        let of_round = random::stream(&[self.seed, champion, round]);
        let of_attempt = random::stream(&[self.seed, champion, round, attempt]);
        [of_round, of_attempt].map(|mut rng| {
            let cases = shown.sample(self.family.sample, &mut rng).into_iter();
            cases
                .map(|case| (case, random::seed(&[rng.u64(..)])))
                .collect()
        })
    }

    async fn run(self, program: &Arc<Program>, cases: &[(Case, u64)]) -> Result<Vec<CaseRun>> {
        (self
            .evaluator
            .run_cases(program, cases, self.family.each, |run| run))
        .await
    }
}

fn program_of(attempt: &Attempt) -> Result<Arc<Program>> {
    let block = Block::parse(attempt.block()).map_err(|fault| {
        Error::Input(format!(
            "attempt {} no longer parses: {fault}",
            attempt.id()
        ))
    })?;
    Ok(Program::new(block))
}

fn score_of(runs: &[Pair]) -> Score {
    Score::of(runs.iter().map(|(run, against)| (run.ones(), *against)))
}

/// As they are stored. Only the failures and the widest margins keep their notes.
fn results_of(runs: &[Pair]) -> Vec<CaseResult> {
    let mut results = Vec::from_iter(runs.iter().map(|(run, against)| run.result(*against)));
    let mut by_interest = Vec::from_iter(&mut results);
    by_interest.sort_by_key(|result| {
        let margin = result
            .ones
            .map(|ones| ones.abs_diff(result.against.unwrap_or(ones)));
        std::cmp::Reverse(margin.unwrap_or(usize::MAX))
    });
    (by_interest.into_iter().skip(CASES_WITH_NOTES))
        .for_each(|result| result.notes = Notes::default());
    results
}

/// An attempt is valid if any case is. It records its first valid matrix, which its exports repeat.
fn evaluation_of(
    evaluator: &Evaluator,
    program: &Program,
    runs: Vec<Pair>,
    contest: Contest,
) -> Evaluation {
    let failure = runs
        .iter()
        .map(|(run, _)| run)
        .find(|run| run.outcome != Outcome::Valid);
    let message = failure.map(|run| format!("{} at {}: {}", run.outcome, run.case, run.message));
    let success = runs
        .iter()
        .map(|(run, _)| run)
        .find(|run| run.outcome == Outcome::Valid);
    let outcome = success
        .or(failure)
        .map_or(Outcome::Valid, |run| run.outcome);
    let text = program.block.text();
    let Evaluation {
        mut verdict,
        mut details,
    } = evaluator.unbuilt(outcome, text, message.unwrap_or_default());
    verdict.fingerprint = Some(program.block.fingerprint().to_owned());
    verdict.lines = text.lines().count();
    verdict.contest = Some(contest);
    verdict.build_ms = program.build_ms();
    for (run, _) in &runs {
        verdict.run_ms += run.cpu_time.as_millis() as u64;
        verdict.steps = verdict
            .steps
            .saturating_add(run.built.as_ref().map_or(0, |built| built.steps));
    }
    details.cases = results_of(&runs);
    details.case = Some(runs[0].0.case);
    if let Some((run, built)) = success.and_then(|run| Some((run, run.built.as_ref()?))) {
        details.case = Some(run.case);
        details.inputs = Inputs {
            seed: run.seed,
            ..Inputs::default()
        };
        details.matrix = Some(built.matrix.clone());
        details.notes = run.notes.clone();
        (details.cutoff, details.timing) = (built.cutoff, built.timing.clone());
    }
    Evaluation { verdict, details }
}
