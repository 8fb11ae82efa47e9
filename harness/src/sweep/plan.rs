//! What one invocation of a sweep is to do.

use std::collections::BTreeMap;

use evolve_problem::bounds::Bounds;
use evolve_runner::Case;
use serde::{Deserialize, Serialize};

use super::manifest::shared;
use crate::store::settings::Settings;

/// When a cell needs no more work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Goal {
    /// It has met its upper bound
    Upper,
    /// It has reached the published lower bound
    Published,
}

impl Goal {
    /// The ones that meet it.
    pub fn ones(self, bounds: &Bounds) -> usize {
        match self {
            Goal::Upper => bounds.best_upper(),
            Goal::Published => bounds.lower.value,
        }
    }
}

/// What one invocation is to do. A task on a cluster reads it from a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub cases: Vec<Case>,
    /// Sizes up to this many lines from those asked for are searched too.
    pub margin: usize,
    pub goal: Goal,
    /// The settings of every cell's run. Each run replaces `case` with its own, and `time` limits
    /// the whole invocation, not a run.
    pub settings: Settings,
}

impl Plan {
    /// The runs that the plan needs, and whether each was asked for.
    pub fn cells(&self) -> BTreeMap<Case, bool> {
        let mut cells = BTreeMap::new();
        for case in &self.cases {
            let around = |side: usize| side.saturating_sub(self.margin)..=side + self.margin;
            let sizes = around(case.m).flat_map(|m| around(case.n).map(move |n| (m, n)));
            // A matrix too small to hold a violation has nothing to teach.
            let sizes = sizes.filter(|&(m, n)| m >= case.s && n >= case.t);
            let near = sizes.filter_map(|(m, n)| Case::new(m, n, case.s, case.t).ok());
            cells.extend(near.map(|near| (shared(near), false)));
        }
        cells.extend(self.cases.iter().map(|&case| (shared(case), true)));
        cells
    }
}
