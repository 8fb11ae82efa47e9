//! What the prompt templates can use. Users' own templates read these names, so none may go.

use evolve_problem::bounds::Bounds;
use evolve_problem::dsl::to_dsl;
use evolve_runner::{Case, Kept, Matrix, helpers_of, without_spliced_helpers};
use evolve_support::text::shortened;
use serde::Serialize;

use super::reference::is_in_scope;
use crate::mutate::mutator::Brief;
use crate::store::attempt::{Attempt, Change, Entry, Id};
use crate::store::settings::{Settings, Vocabulary};

/// Roughly what one core does; `docs/performance.md` has the measurements.
const STEPS_PER_SECOND: f64 = 1.5e8;
const MAX_HELPERS: usize = 8;

/// What every template can use.
#[derive(Serialize)]
pub struct Problem<'a> {
    #[serde(flatten)]
    case: Case,
    lower: usize,
    upper: usize,
    listed: bool,
    /// Whether someone published `lower` for this very case.
    published: bool,
    reference: &'a str,
    searches: bool,
    neighbours: bool,
    memory: bool,
    seconds: f64,
    million_steps: u64,
}

#[derive(Serialize)]
pub struct Mutation<'a> {
    #[serde(flatten)]
    problem: &'a Problem<'a>,
    change: Change,
    parent: Shown<'a>,
    mate: Option<Shown<'a>>,
    examples: Vec<Shown<'a>>,
    /// The model's latest attempt, unless that is the parent.
    latest: Option<Shown<'a>>,
    best: Option<BestMatrix>,
    ideas: Vec<Idea<'a>>,
    kept: Vec<KeptMatrix>,
    helpers: Vec<String>,
    lessons: &'a str,
    asks_for_lessons: bool,
    target: Option<usize>,
}

#[derive(Serialize)]
pub struct Repair<'a> {
    #[serde(flatten)]
    pub problem: &'a Problem<'a>,
    pub block: &'a str,
    pub diagnostics: &'a str,
}

#[derive(Serialize)]
struct Shown<'a> {
    id: Id,
    /// Whole, and without the helpers that were spliced in.
    block: &'a str,
    own_code: &'a str,
    /// Whether their ends are left out, to fit a limit on tokens.
    is_cut: bool,
    idea: &'a str,
    result: String,
    own_result: String,
    message: String,
    notes: &'a str,
    searches: &'a str,
    score: String,
    seconds: String,
}

#[derive(Serialize)]
struct BestMatrix {
    id: Id,
    ones: usize,
    rows: Vec<String>,
    row_degrees: Vec<usize>,
    col_degrees: Vec<usize>,
    /// The same, counted, like `13×31 14×9`.
    row_counts: String,
    col_counts: String,
    symmetries: u64,
}

#[derive(Serialize)]
struct Idea<'a> {
    id: Id,
    idea: &'a str,
    result: String,
    own_result: String,
}

#[derive(Serialize)]
struct KeptMatrix {
    m: usize,
    n: usize,
    ones: usize,
    gave: usize,
    symmetries: u64,
}

impl<'a> Problem<'a> {
    pub fn of(settings: &Settings, reference: &'a str) -> Problem<'a> {
        let (bounds, seconds) = (Bounds::of(settings.case), settings.timeout.as_secs_f64());
        Problem {
            case: settings.case,
            lower: bounds.lower.value,
            upper: bounds.best_upper(),
            listed: bounds.listed,
            published: bounds.listed && !bounds.lower.is_derived(),
            reference: reference.trim_end(),
            searches: settings.prompting.vocabulary == Vocabulary::Full,
            neighbours: settings.records.is_some(),
            memory: settings.has_memory(),
            seconds,
            million_steps: (seconds * STEPS_PER_SECOND / 1e6).ceil() as u64,
        }
    }
}

impl<'a> Mutation<'a> {
    pub fn of(problem: &'a Problem<'a>, brief: &'a Brief, change: Change) -> Mutation<'a> {
        let (settings, memory) = (&brief.settings, &brief.memory);
        let best = brief
            .best
            .as_ref()
            .and_then(|best| Some(BestMatrix::of(best.id(), best.matrix()?)));
        let next = best.as_ref().map_or(0, |best| best.ones + 1);
        let target = settings.target.unwrap_or(next.max(problem.lower));
        let is_only_a_floor =
            settings.target.is_none() && !problem.published && next < problem.lower;
        let mate = (change == Change::Crossover).then_some(&brief.mate);
        let examples = brief
            .examples
            .iter()
            .filter(|a| Some(a.id()) != mate.map(Attempt::id));
        let ideas = memory.recent.iter().filter(|entry| !entry.idea.is_empty());
        Mutation {
            problem,
            change,
            parent: Shown::of(&brief.parent),
            mate: mate.map(Shown::of),
            examples: examples.map(Shown::of).collect(),
            latest: brief
                .latest
                .as_ref()
                .filter(|latest| latest.id() != brief.parent.id())
                .map(Shown::of),
            best,
            ideas: ideas.map(Idea::of).collect(),
            kept: brief.kept.0.iter().map(KeptMatrix::of).collect(),
            helpers: helpers(brief),
            lessons: if problem.memory { &memory.lessons } else { "" },
            asks_for_lessons: problem.memory && memory.are_lessons_due(),
            target: Some(target).filter(|_| {
                settings.schedule.phase(brief.choices.phase).name_target && !is_only_a_floor
            }),
        }
    }

    /// Leaves out something that a model can do without. False when there is nothing more.
    pub fn trim(&mut self) -> bool {
        fn pop_beyond<T>(items: &mut Vec<T>, least: usize) -> bool {
            items.len() > least && items.pop().is_some()
        }
        self.examples.pop().is_some()
            || pop_beyond(&mut self.ideas, 4)
            || self
                .best
                .as_mut()
                .is_some_and(|best| !std::mem::take(&mut best.rows).is_empty())
            || pop_beyond(&mut self.kept, 5)
            || self.drop_mate()
            || (self.latest.is_some() && !std::mem::take(&mut self.parent.searches).is_empty())
            || pop_beyond(&mut self.helpers, 4)
            || pop_beyond(&mut self.ideas, 2)
    }

    /// Leaves out anything, to fit a limit on tokens. False when there is nothing more.
    pub fn shrink(&mut self) -> bool {
        const LEAST_PARENT: usize = 500;
        if self.trim()
            || self.ideas.pop().is_some()
            || self.kept.pop().is_some()
            || self.helpers.pop().is_some()
            || self.latest.take().is_some()
        {
            return true;
        }
        let block = self.parent.block;
        let part = &block[..block.floor_char_boundary(block.len() * 3 / 4)];
        self.parent.block = part.rsplit_once('\n').map_or(part, |(lines, _)| lines);
        self.parent.is_cut = true;
        self.parent.own_code = without_spliced_helpers(self.parent.block);
        // With part of a parent, only a rewrite makes sense.
        self.change = Change::Rewrite;
        block.len() > LEAST_PARENT
    }

    fn drop_mate(&mut self) -> bool {
        self.mate
            .take()
            .inspect(|_| self.change = Change::Rewrite)
            .is_some()
    }
}

/// The helpers that the child may call, but for those that it sees in its parent.
fn helpers(brief: &Brief) -> Vec<String> {
    let seen = helpers_of(without_spliced_helpers(brief.parent.block()));
    let mut names = Vec::from_iter(seen.into_iter().map(|helper| helper.name));
    let mut lines = Vec::new();
    for helper in brief
        .helper_sources
        .iter()
        .flat_map(|block| helpers_of(block))
    {
        if lines.len() < MAX_HELPERS && !names.contains(&helper.name) && !is_in_scope(&helper.name)
        {
            let comment = if helper.comment.is_empty() {
                ""
            } else {
                " // "
            };
            lines.push(format!(
                "{}{comment}{}",
                helper.signature,
                shortened(&helper.comment, 80)
            ));
            names.push(helper.name);
        }
    }
    lines
}

impl Shown<'_> {
    fn of(attempt: &Attempt) -> Shown<'_> {
        let Attempt { entry, details } = attempt;
        Shown {
            id: attempt.id(),
            block: attempt.block().trim_end(),
            own_code: without_spliced_helpers(attempt.block()).trim_end(),
            is_cut: false,
            idea: &entry.idea,
            result: entry.result(),
            own_result: entry.own_result(),
            message: shortened(&details.message, 400),
            notes: attempt.notes(),
            searches: &details.notes.searches,
            score: format!("{:.2}", entry.score.unwrap_or(0.0)),
            seconds: format!("{:.1}", entry.verdict.run_ms as f64 / 1e3),
        }
    }
}

impl BestMatrix {
    fn of(id: Id, matrix: &Matrix) -> BestMatrix {
        let counts = |mut degrees: Vec<usize>| {
            degrees.sort_unstable();
            let runs = degrees.chunk_by(|a, b| a == b);
            Vec::from_iter(runs.map(|run| format!("{}×{}", run[0], run.len()))).join(" ")
        };
        BestMatrix {
            id,
            ones: matrix.ones(),
            rows: matrix.row_strings(),
            row_degrees: matrix.row_degrees(),
            col_degrees: matrix.col_degrees(),
            row_counts: counts(matrix.row_degrees()),
            col_counts: counts(matrix.col_degrees()),
            symmetries: to_dsl(matrix).automorphisms().order(),
        }
    }
}

impl Idea<'_> {
    fn of(entry: &Entry) -> Idea<'_> {
        Idea {
            id: entry.id(),
            idea: &entry.idea,
            result: entry.result(),
            own_result: entry.own_result(),
        }
    }
}

impl KeptMatrix {
    fn of(Kept { matrix, gave }: &Kept) -> KeptMatrix {
        KeptMatrix {
            m: matrix.m(),
            n: matrix.n(),
            ones: matrix.ones(),
            gave: *gave,
            symmetries: to_dsl(matrix).automorphisms().order(),
        }
    }
}
