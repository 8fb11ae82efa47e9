//! `evolve eval --family`: one block on a sample of cases, or two side by side.

use std::sync::Arc;

use evolve_runner::{Block, Case, Matrix};
use evolve_support::error::{Result, refuse};
use evolve_support::random;
use evolve_support::tasks::unless_interrupted;
use evolve_support::text::count;
use serde::{Serialize, Serializer};

use super::context::Context;
use super::family;
use super::progress::ProgressLine;
use super::status::Status;
use crate::evaluate::evaluator::Evaluator;
use crate::evaluate::program::{CaseRun, Program};
use crate::store::attempt::{CaseResult, Outcome};
use crate::store::contest::Score;
use crate::store::family::Family;

pub struct Comparison<'a> {
    pub family: &'a Family,
    pub block: &'a str,
    pub rival: Option<&'a str>,
    pub seed: u64,
    pub jobs: Option<usize>,
}

#[derive(Serialize)]
struct FamilyJson<'a> {
    cells: Vec<Cell<'a>>,
    won: Option<usize>,
    tied: Option<usize>,
    lost: Option<usize>,
    /// The compilations of both blocks.
    builds: u64,
    seed: u64,
}

#[derive(Serialize)]
struct Cell<'a> {
    #[serde(flatten)]
    case: Case,
    outcome: Outcome,
    message: &'a str,
    ones: Option<usize>,
    #[serde(serialize_with = "as_rows")]
    matrix: Option<&'a Matrix>,
    against: Option<usize>,
    cpu_ms: u64,
}

fn as_rows<S: Serializer>(matrix: &Option<&Matrix>, serializer: S) -> Result<S::Ok, S::Error> {
    matrix.map(Matrix::row_strings).serialize(serializer)
}

pub(super) async fn eval(context: &Context, comparison: Comparison<'_>) -> Result<Status> {
    let Comparison { family, seed, .. } = comparison;
    let mut rng = random::stream(&[seed]);
    let mut sample = family.cases().sample(family.sample, &mut rng);
    sample.sort_by_key(|case| (case.s, case.t, case.m, case.n));
    let cases = Vec::from_iter(
        sample
            .into_iter()
            .map(|case| (case, random::seed(&[rng.u64(..)]))),
    );
    let evaluator = context.evaluator(comparison.jobs).await?;
    let mut runner = CaseRunner {
        evaluator: &evaluator,
        family,
        cases: &cases,
        progress: ProgressLine::start(),
        builds: 0,
    };
    let rival = match comparison.rival.map(Block::parse) {
        Some(Err(fault)) => refuse!("the block of --against is unusable: {}", fault.message),
        Some(Ok(rival)) => Some(runner.rival(Program::new(rival)).await?),
        None => None,
    };
    let mut runs = match Block::parse(comparison.block) {
        Ok(block) => {
            runner
                .run(&Program::new(block), "the block", kept_of)
                .await?
        }
        Err(fault) => Vec::from_iter(cases.iter().map(|&(case, _)| {
            (
                CaseResult::failed(case, fault.kind.into(), fault.message.clone()),
                None,
            )
        })),
    };
    let builds = runner.builds;
    drop(runner);

    for ((result, _), &against) in runs.iter_mut().zip(rival.iter().flatten()) {
        result.against = against;
    }
    let results = || runs.iter().map(|(result, _)| result);
    let score = rival.map(|_| Score::of(results().map(|result| (result.ones, result.against))));
    let valid = results().filter(|result| result.ones.is_some()).count();
    let cells = runs.iter().map(|(result, matrix)| Cell {
        case: result.case,
        outcome: result.outcome,
        message: &result.message,
        ones: result.ones,
        matrix: matrix.as_ref(),
        against: result.against,
        cpu_ms: result.cpu_ms,
    });
    let json = FamilyJson {
        cells: cells.collect(),
        won: score.map(|score| score.won),
        tied: score.map(|score| score.tied),
        lost: score.map(|score| score.lost),
        builds,
        seed,
    };
    let mut text = if context.json {
        String::new()
    } else {
        family::tabulate(results())
    };
    text += &format!(
        "\nValid in {valid} of {}, with {:?} of CPU for each. Seed {seed}, {}.",
        count(runs.len() as u64, "case"),
        family.each,
        count(builds, "build")
    );
    text.extend(score.map(|score| {
        format!(
            "\nAgainst the other block it {score}: {}.",
            score.in_words()
        )
    }));
    context.print(&json, &text)?;
    Ok(if valid == runs.len() {
        Status::Done
    } else {
        Status::Negative
    })
}

/// The result without its notes, and the matrix.
fn kept_of(mut run: CaseRun) -> (CaseResult, Option<Matrix>) {
    run.notes = Default::default();
    (run.result(None), run.built.map(|built| built.matrix))
}

struct CaseRunner<'a> {
    evaluator: &'a Evaluator,
    family: &'a Family,
    cases: &'a [(Case, u64)],
    progress: ProgressLine,
    builds: u64,
}

impl CaseRunner<'_> {
    /// The rival's ones. Beating a block that does not compile would mean nothing.
    async fn rival(&mut self, rival: Arc<Program>) -> Result<Vec<Option<usize>>> {
        let build = self.evaluator.build(&rival, self.cases[0].0);
        if let Some(fault) = unless_interrupted(&self.evaluator.interrupt, build).await? {
            refuse!("the block of --against cannot be built:\n{}", fault.message);
        }
        self.run(&rival, "the other block", |run| run.ones()).await
    }

    async fn run<T>(
        &mut self,
        program: &Arc<Program>,
        name: &str,
        keep: fn(CaseRun) -> T,
    ) -> Result<Vec<T>> {
        let (all, mut done) = (self.cases.len(), 0);
        let runs = self
            .evaluator
            .run_cases(program, self.cases, self.family.each, |run| {
                done += 1;
                self.progress
                    .update(done, all, &format!("{name}: {done} of {all} cases"));
                keep(run)
            });
        let kept = unless_interrupted(&self.evaluator.interrupt, runs).await?;
        self.builds += program.builds();
        Ok(kept)
    }
}
