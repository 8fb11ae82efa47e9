//! Checking a proof of upper bounds. `docs/proofs.md` gives the format.

mod line;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};

use crate::case::Case;
use crate::counting::{self, Premises};
use crate::search::{Goal, List};
use line::to_case;
pub use line::{BoundLine, Heading, Line, ListLine};

/// A case, and an upper bound on its number.
pub type Bound = (Case, usize);
/// Bounds that are taken on trust, each with the key of its source.
pub type Assumptions = BTreeSet<(Bound, String)>;
/// Says why a bound may not be assumed from the source with this key.
pub type Admit<'a> = &'a dyn Fn(Bound, &str) -> Result<(), String>;
/// Calls [`List::build`], or says why it gave up.
pub type Build<'a> = &'a mut dyn FnMut(Goal, &[&List]) -> Result<List, String>;

/// Why a file is refused, and at which line.
#[derive(Debug, thiserror::Error)]
pub enum ProofError {
    /// The line breaks the format, or is beyond a limit.
    #[error("line {0}: {1}")]
    Unreadable(usize, String),
    /// The line does not prove what it says.
    #[error("line {0}: {1}")]
    False(usize, String),
}

/// Checks a whole file. It gives the bounds that the file is for, each with what it assumes.
pub fn check(
    text: &str,
    admit: Admit,
    build: Build,
) -> Result<Vec<(Bound, Assumptions)>, ProofError> {
    let is_blank = |line: &str| line.trim_matches([' ', '\t']).is_empty();
    let mut lines = (1..).zip(text.lines()).filter(|line| !is_blank(line.1));
    let (mut last, first) = lines.next().unwrap_or((1, ""));
    let (format, cases) = Heading::parse(first).map_err(|it| ProofError::Unreadable(last, it))?;
    let mut proof = Proof::default();
    for (number, text) in lines {
        let line = Line::parse(text).map_err(|cause| ProofError::Unreadable(number, cause))?;
        let step = match line {
            Line::Bound(line) => proof.add_bound(&line, admit),
            Line::List(_) if format == 1 => Err("a list needs format 2".to_owned()),
            Line::List(line) => proof.add_list(&line),
        };
        let step = step.map_err(|cause| ProofError::False(number, cause))?;
        proof.steps.push(Step { number, ..step });
        last = number;
    }
    let theorem = |case: Case| {
        let cut =
            || ProofError::False(last, format!("the file ends here, with no bound on {case}"));
        let &(at, upper) = proof.bounds.get(&case.canonical()).ok_or_else(cut)?;
        Ok(((case, upper), proof.steps[at].assumes.clone()))
    };
    let theorems = cases.into_iter().map(theorem).collect::<Result<_, _>>()?;
    proof.replay(build).map(|()| theorems)
}

/// The lines so far, checked in all but their searches.
#[derive(Default)]
struct Proof {
    steps: Vec<Step>,
    /// By canonical case: the index of its step, and its bound.
    bounds: HashMap<Case, (usize, usize)>,
    /// By canonical goal: the index of its step.
    lists: HashMap<Goal, usize>,
}

#[derive(Default)]
struct Step {
    number: usize,
    /// The list that it builds from those that it reads. With none, these must be empty.
    builds: Option<Goal>,
    reads: Vec<usize>,
    given: HashMap<Case, usize>,
    assumes: Assumptions,
}

impl Proof {
    fn add_bound(&mut self, line: &BoundLine, admit: Admit) -> Result<Step, String> {
        let (case, upper) = (to_case([line.m, line.n, line.s, line.t])?, line.upper);
        let refuse = |cause: String| format!("{case} ≤ {upper}: {cause}");
        let mut step = self.resting_on(&line.rests_on).map_err(refuse)?;
        let earlier = self
            .bounds
            .insert(case.canonical(), (self.steps.len(), upper));
        let checked = match &line.assumed {
            _ if earlier.is_some() => Err("an earlier line has this case".to_owned()),
            _ if upper > case.m * case.n => Err("it is beyond the limit of m·n ones".to_owned()),
            Some(source) => {
                step.assumes.insert(((case, upper), source.clone()));
                admit((case, upper), source)
            }
            None if line.search => self.read(&mut step, Goal::new(case, upper + 1)?),
            None => {
                let given = |case| step.given.get(&case).copied();
                counting::check(case, upper, &line.multipliers, &Premises::new(&given))
            }
        };
        checked.map(|()| step).map_err(refuse)
    }

    fn add_list(&mut self, line: &ListLine) -> Result<Step, String> {
        let goal = Goal::new(to_case(line.list)?, line.ones)?;
        let mut step = self.resting_on(&line.rests_on)?;
        for parent in goal.parents(&Premises::new(&|case| step.given.get(&case).copied())) {
            self.read(&mut step, parent)?;
        }
        step.builds = Some(goal);
        match self.lists.insert(goal.canonical(), self.steps.len()) {
            Some(_) => Err(format!("an earlier line has {goal}")),
            None => Ok(step),
        }
    }

    fn resting_on(&self, premises: &[counting::Shape]) -> Result<Step, String> {
        let mut step = Step::default();
        for &shape in premises {
            let premise = to_case(shape)?.canonical();
            let missing = || format!("it rests on {premise}, which no earlier line has");
            let &(at, upper) = self.bounds.get(&premise).ok_or_else(missing)?;
            step.given.insert(premise, upper);
            step.assumes.extend(self.steps[at].assumes.iter().cloned());
        }
        Ok(step)
    }

    fn read(&self, step: &mut Step, goal: Goal) -> Result<(), String> {
        let missing = || format!("it needs {goal}, which no earlier line has");
        let &at = self.lists.get(&goal.canonical()).ok_or_else(missing)?;
        step.reads.push(at);
        step.assumes.extend(self.steps[at].assumes.iter().cloned());
        Ok(())
    }

    /// Builds every list, and keeps each until its last use.
    fn replay(&self, build: Build) -> Result<(), ProofError> {
        let (mut last_use, mut held) = (HashMap::new(), HashMap::<usize, List>::new());
        for step in &self.steps {
            last_use.extend(step.reads.iter().map(|&read| (read, step.number)));
        }
        for (at, step) in self.steps.iter().enumerate() {
            let read = Vec::from_iter(step.reads.iter().map(|read| &held[read]));
            if let Some(goal) = step.builds {
                let list = build(goal, &read).map_err(|it| ProofError::Unreadable(step.number, it));
                held.insert(at, list?);
            } else if let Some(list) = read.iter().find(|list| !list.is_empty()) {
                let cause = format!("the bound is false, since {} has a matrix", list.goal());
                return Err(ProofError::False(step.number, cause));
            }
            held.retain(|list, _| last_use.get(list) > Some(&step.number));
        }
        Ok(())
    }
}
