//! A proof file: JSON Lines, with a heading and then one bound on each line.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use evolve_runner::Case;
use serde::{Deserialize, Serialize};

use super::certificate::{self, Multipliers};
use super::name::Name;
use super::premises::{Premises, Shape};
use crate::problem::bounds::Bounds;

pub const MAX_BYTES: usize = 256 << 20;
const MAX_LINE_BYTES: usize = 1 << 20;
const MAX_MULTIPLIERS: usize = 10_000;
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Heading {
    evolve_proof: u32,
    /// The cases that the file is for. Without them, a file cut short would still pass.
    cases: Vec<Shape>,
}

/// Z(m,n,s,t) ≤ `upper`, and why.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Line {
    m: usize,
    n: usize,
    s: usize,
    t: usize,
    pub upper: usize,
    /// The key of a published source, for a bound that is taken on trust.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assumed: Option<String>,
    /// The earlier lines that it uses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rests_on: Vec<Shape>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub multipliers: Multipliers,
}

/// Lines in order, each of which has been checked.
#[derive(Default)]
pub struct Proof {
    cases: Vec<Case>,
    lines: Vec<Line>,
    /// By canonical case: its line's index, and those of the assumed lines that it rests on.
    index: HashMap<Case, (usize, BTreeSet<usize>)>,
}

/// A bound that a proof is for.
#[derive(Debug, Serialize)]
pub struct Theorem {
    #[serde(flatten)]
    pub case: Case,
    pub upper: usize,
    /// Empty if it is unconditional.
    pub assumes: Vec<Assumption>,
}

#[derive(Debug, Serialize)]
pub struct Assumption {
    #[serde(flatten)]
    pub case: Case,
    pub upper: usize,
    pub source: String,
}

#[derive(Debug, thiserror::Error)]
pub enum ProofError {
    #[error("line {0}: {1}")]
    Unreadable(usize, String),
    #[error("line {0}: {1}")]
    False(usize, String),
}

/// Whether a file is meant as a proof, even if it has lost its heading.
pub fn is_proof(text: &str) -> bool {
    let is_ours = |line: &str| {
        line.starts_with('{')
            && (["\"evolve_proof\"", "\"rests_on\"", "\"multipliers\""]
                .iter()
                .any(|key| line.contains(key))
                || serde_json::from_str::<Line>(line).is_ok())
    };
    text.lines().take(3).any(|line| is_ours(line.trim_start()))
}

impl Theorem {
    /// What it rests on, as a sentence.
    pub fn standing(&self) -> String {
        let name = |it: &Assumption| format!("{} ≤ {} ({})", it.case, it.upper, it.source);
        match &self.assumes[..] {
            [] => "Unconditional.".to_owned(),
            all => format!(
                "It rests on published bounds: {}.",
                Vec::from_iter(all.iter().map(name)).join(", ")
            ),
        }
    }
}

impl Line {
    pub fn new(
        Case { m, n, s, t, .. }: Case,
        upper: usize,
        rests_on: &[Case],
        multipliers: Multipliers,
    ) -> Line {
        Line {
            m,
            n,
            s,
            t,
            upper,
            assumed: None,
            rests_on: rests_on.iter().map(shape).collect(),
            multipliers,
        }
    }

    fn case(&self) -> Result<Case, String> {
        to_case([self.m, self.n, self.s, self.t])
    }

    fn transposed(&self) -> Line {
        let turn = |&(name, multiplier): &(Name, i64)| (name.transposed(), multiplier);
        Line {
            m: self.n,
            n: self.m,
            s: self.t,
            t: self.s,
            multipliers: self.multipliers.iter().map(turn).collect(),
            ..self.clone()
        }
    }

    fn premises(&self) -> impl Iterator<Item = Case> {
        self.rests_on
            .iter()
            .filter_map(|&shape| to_case(shape).ok().map(Case::canonical))
    }
}

impl Proof {
    /// Reads a file and checks every line.
    pub fn read(text: &str) -> Result<Proof, ProofError> {
        fn parse<T: serde::de::DeserializeOwned>(
            (number, line): (usize, &str),
        ) -> Result<T, ProofError> {
            match line.len() {
                ..=MAX_LINE_BYTES => serde_json::from_str(line)
                    .map_err(|cause| cause.to_string().replace(" at line 1 ", " at ")),
                _ => Err("it is beyond the limit of 1 MiB".to_owned()),
            }
            .map_err(|cause| ProofError::Unreadable(number, format!("{cause:.300}")))
        }
        let mut lines = (1..)
            .zip(text.lines())
            .filter(|(_, line)| !line.trim().is_empty());
        let first = lines.next().unwrap_or((1, ""));
        let unreadable = |cause| ProofError::Unreadable(first.0, cause);
        let heading: Heading = parse(first).map_err(|_| {
            unreadable(
                "a proof must begin with its heading, like {\"evolve_proof\":1,\"cases\":[…]}"
                    .to_owned(),
            )
        })?;
        if heading.evolve_proof != FORMAT || heading.cases.is_empty() {
            return Err(unreadable(format!(
                "the heading must have format {FORMAT}, and at least one case"
            )));
        }
        let cases = heading
            .cases
            .into_iter()
            .map(to_case)
            .collect::<Result<_, _>>()
            .map_err(unreadable)?;
        let (mut proof, mut last) = (
            Proof {
                cases,
                ..Proof::default()
            },
            first.0,
        );
        for line in lines {
            last = line.0;
            proof
                .push(parse(line)?)
                .map_err(|cause| ProofError::False(last, cause))?;
        }
        match proof
            .cases
            .iter()
            .find(|&&case| proof.upper(case).is_none())
        {
            Some(case) => Err(ProofError::False(
                last,
                format!("the file ends here, with no bound on {case}"),
            )),
            None => Ok(proof),
        }
    }

    /// Adds a line, if it checks.
    pub(super) fn push(&mut self, line: Line) -> Result<(), String> {
        let case = line.case()?;
        let refuse = |cause: &str| format!("{case} ≤ {}: {cause}", line.upper);
        if self.upper(case).is_some() {
            return Err(refuse("an earlier line has this case"));
        }
        if line.upper > case.m * case.n || line.multipliers.len() > MAX_MULTIPLIERS {
            return Err(refuse(
                "it is beyond the limits of m·n ones and 10,000 multipliers",
            ));
        }
        let (mut given, mut assumed) = (BTreeMap::new(), BTreeSet::new());
        for &shape in &line.rests_on {
            let premise = to_case(shape)?.canonical();
            let (at, assumes) = self.index.get(&premise).ok_or_else(|| {
                refuse(&format!("it rests on {premise}, which no earlier line has"))
            })?;
            given.insert(premise, self.lines[*at].upper);
            assumed.extend(assumes);
        }
        if line.assumed.is_some() {
            let published = Bounds::of(case).upper.value;
            if line.upper < published {
                return Err(refuse(&format!(
                    "it is assumed, but the published bound in our table is {published}"
                )));
            }
            assumed.insert(self.lines.len());
        } else {
            let given = |case| given.get(&case).copied();
            certificate::check(case, line.upper, &line.multipliers, &Premises::new(&given))
                .map_err(|cause| refuse(&cause))?;
        }
        self.index
            .insert(case.canonical(), (self.lines.len(), assumed));
        self.lines.push(line);
        Ok(())
    }

    pub fn upper(&self, case: Case) -> Option<usize> {
        self.index
            .get(&case.canonical())
            .map(|(at, _)| self.lines[*at].upper)
    }

    #[cfg(test)]
    pub(super) fn line(&self, case: Case) -> &Line {
        &self.lines[self.index[&case.canonical()].0]
    }

    pub(super) fn is_conditional(&self, case: Case) -> bool {
        self.index
            .get(&case)
            .is_some_and(|(_, assumed)| !assumed.is_empty())
    }

    /// Says which cases the proof is for. Each must have a line.
    pub(super) fn set_cases(&mut self, cases: &[Case]) {
        self.cases = cases.to_vec();
    }

    pub fn theorems(&self) -> Vec<Theorem> {
        let assumption = |&at: &usize| {
            let line = &self.lines[at];
            Some(Assumption {
                case: line.case().ok()?,
                upper: line.upper,
                source: line.assumed.clone()?,
            })
        };
        let theorem = |&case: &Case| {
            let (at, assumed) = &self.index[&case.canonical()];
            Theorem {
                case,
                upper: self.lines[*at].upper,
                assumes: assumed.iter().filter_map(assumption).collect(),
            }
        };
        self.cases.iter().map(theorem).collect()
    }

    /// The file, with just the lines that its cases rest on.
    pub fn to_text(&self) -> String {
        let (mut needed, mut pending) = (BTreeSet::new(), self.cases.clone());
        while let Some(case) = pending.pop() {
            let (at, _) = self.index[&case.canonical()];
            if needed.insert(at) {
                pending.extend(self.lines[at].premises());
            }
        }
        let heading = Heading {
            evolve_proof: FORMAT,
            cases: self.cases.iter().map(shape).collect(),
        };
        let asked = BTreeSet::from_iter(self.cases.iter().map(shape));
        let lines = needed.into_iter().map(|at| match &self.lines[at] {
            line @ &Line { m, n, s, t, .. }
                if !asked.contains(&[m, n, s, t]) && asked.contains(&[n, m, t, s]) =>
            {
                serde_json::to_string(&line.transposed())
            }
            line => serde_json::to_string(line),
        });
        let all = [serde_json::to_string(&heading)].into_iter().chain(lines);
        all.map(|line| line.expect("a proof holds only numbers and names") + "\n")
            .collect()
    }
}

fn shape(case: &Case) -> Shape {
    [case.m, case.n, case.s, case.t]
}

fn to_case([m, n, s, t]: Shape) -> Result<Case, String> {
    Case::new(m, n, s, t).map_err(|cause| cause.to_string())
}
