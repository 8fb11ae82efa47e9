//! What the prompt templates of a family's run can use. Users' own templates read these names.

use evolve_problem::bounds::Bounds;
use evolve_problem::holdings::SIDE;
use evolve_runner::Limits;
use evolve_support::text::shortened;
use serde::Serialize;

use crate::mutate::mutator::Brief;
use crate::store::attempt::{Attempt, CaseResult, Change, Id, Outcome};
use crate::store::family::Family;

const FAILURES_SHOWN: usize = 3;

#[derive(Serialize)]
pub struct FamilyContext<'a> {
    family: String,
    sample: usize,
    seconds: f64,
    last_second: f64,
    build_seconds: u64,
    reference: &'a str,
    /// The CPU's vector instructions, which a block's own loops are compiled for.
    vectors: &'static str,
    change: Change,
    parent: Shown<'a>,
    /// The model's latest attempt, or else the parent.
    latest: Shown<'a>,
    history: Vec<Tried<'a>>,
    lessons: &'a str,
    asks_for_lessons: bool,
}

#[derive(Serialize)]
struct Shown<'a> {
    id: Id,
    block: &'a str,
    result: String,
    /// Why it failed as a whole, if it did.
    message: String,
    build_seconds: String,
    cases: Vec<ShownCase>,
    failures: Vec<Remark>,
    notes: Vec<Remark>,
}

#[derive(Serialize)]
struct ShownCase {
    case: String,
    /// Its ones, or how it failed.
    ones: String,
    gain: String,
    /// How that compares with what is known.
    standing: String,
    seconds: String,
}

#[derive(Serialize)]
struct Remark {
    case: String,
    text: String,
}

#[derive(Serialize)]
struct Tried<'a> {
    id: Id,
    idea: &'a str,
    result: String,
}

impl<'a> FamilyContext<'a> {
    pub fn of(
        family: &Family,
        reference: &'a str,
        brief: &'a Brief,
        change: Change,
    ) -> FamilyContext<'a> {
        let (limits, memory) = (Limits::of_cpu(family.each), &brief.memory);
        let has_memory = brief.settings.has_memory();
        let history = memory.recent.iter().map(|entry| Tried {
            id: entry.id(),
            idea: &entry.idea,
            result: entry.result(),
        });
        FamilyContext {
            family: family.to_string(),
            sample: family.sample,
            seconds: family.each.as_secs_f64(),
            last_second: limits.last_cpu_moment().unwrap_or_default().as_secs_f64(),
            build_seconds: limits.build_time.as_secs(),
            reference: reference.trim_end(),
            vectors: vectors(),
            change,
            parent: Shown::of(&brief.parent),
            latest: Shown::of(brief.latest.as_ref().unwrap_or(&brief.parent)),
            history: history.collect(),
            lessons: if has_memory { &memory.lessons } else { "" },
            asks_for_lessons: has_memory && memory.are_lessons_due(),
        }
    }

    /// Leaves out the least useful part, but never any of the parent. False when there is nothing more.
    pub fn shrink(&mut self) -> bool {
        self.latest.notes.pop().is_some()
            || self.history.pop().is_some()
            || self.latest.cases.pop().is_some()
    }
}

impl Shown<'_> {
    fn of(attempt: &Attempt) -> Shown<'_> {
        let Attempt { entry, details } = attempt;
        let mut cases = Vec::from_iter(&details.cases);
        cases.sort_by_key(|CaseResult { case, .. }| (case.s, case.t, case.m * case.n));
        let failures = cases
            .iter()
            .filter(|result| result.outcome != Outcome::Valid);
        let notes = cases.iter().map(|result| {
            Remark::on(
                result,
                format!("{}\n{}", result.notes.written, result.notes.searches).trim(),
            )
        });
        Shown {
            id: attempt.id(),
            block: attempt.block().trim_end(),
            result: entry.result(),
            message: if cases.is_empty() {
                shortened(&details.message, 1_500)
            } else {
                String::new()
            },
            build_seconds: format!("{:.1}", entry.verdict.build_ms as f64 / 1e3),
            failures: (failures.take(FAILURES_SHOWN))
                .map(|result| Remark::on(result, &shortened(&result.message, 400)))
                .collect(),
            notes: notes.filter(|remark| !remark.text.is_empty()).collect(),
            cases: cases.into_iter().map(ShownCase::of).collect(),
        }
    }
}

impl ShownCase {
    fn of(result: &CaseResult) -> ShownCase {
        let (bounds, case) = (Bounds::of(result.case), result.case);
        let standing = result
            .ones
            .map(|ones| match ones as i64 - bounds.best_lower() as i64 {
                _ if ones >= bounds.best_upper() => "at the upper bound".to_owned(),
                // Beyond the atlas, what is known is too little to measure by.
                _ if case.m.max(case.n) > SIDE => String::new(),
                0 => "at the best known".to_owned(),
                margin => format!("best known {margin:+}"),
            });
        ShownCase {
            case: case.to_string(),
            ones: result
                .ones
                .map_or(result.outcome.to_string(), |ones| ones.to_string()),
            gain: result
                .gain()
                .map_or(String::new(), |gain| format!("{gain:+}")),
            standing: standing.unwrap_or_default(),
            seconds: format!("{:.2}", result.cpu_ms as f64 / 1e3),
        }
    }
}

impl Remark {
    fn on(result: &CaseResult, text: &str) -> Remark {
        Remark {
            case: result.case.to_string(),
            text: text.to_owned(),
        }
    }
}

fn vectors() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") {
        return "AVX2 and BMI2";
    }
    "this CPU's vector instructions"
}
