//! Phases, as data.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::store::attempt::{BUILTIN, Id};

/// Mutators by name, with their weights.
pub type Mix = BTreeMap<String, f64>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    /// Never empty. Phases beyond the list repeat the last.
    pub phases: Vec<Phase>,
    pub ending: Ending,
}

/// What follows the listed phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    Stop,
    /// Another phase for as long as the last one improved on the best: the paper's rule.
    Extend,
    /// More phases up to a limit on iterations or time; the paper's rule if there is none.
    Open,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Phase {
    pub iterations: u64,
    pub models: Mix,
    pub population: usize,
    pub archive: usize,
    pub islands: usize,
    /// How many of the fittest blocks a prompt shows, and how many unlike them.
    pub top: usize,
    pub diverse: usize,
    /// Whether a prompt names the number to reach.
    pub name_target: bool,
}

impl Default for Phase {
    fn default() -> Phase {
        Phase {
            iterations: 100,
            models: Mix::new(),
            population: 60,
            archive: 25,
            islands: 4,
            top: 2,
            diverse: 2,
            name_target: true,
        }
    }
}

impl Default for Schedule {
    fn default() -> Schedule {
        let phase = Phase {
            models: Mix::from([(BUILTIN.to_owned(), 1.0)]),
            ..Phase::default()
        };
        Schedule {
            phases: vec![phase; 3],
            ending: Ending::Open,
        }
    }
}

impl Schedule {
    /// The phase with this number, counted from 1.
    pub fn phase(&self, number: usize) -> &Phase {
        &self.phases[number.clamp(1, self.phases.len()) - 1]
    }

    /// The number of the phase that an iteration falls in.
    pub fn phase_of(&self, iteration: Id) -> usize {
        let mut left = iteration.saturating_sub(1);
        for (index, phase) in self.phases.iter().enumerate() {
            if left < phase.iterations {
                return index + 1;
            }
            left -= phase.iterations;
        }
        let last = self.phase(self.phases.len());
        self.phases.len() + 1 + (left / last.iterations) as usize
    }

    pub fn use_everywhere(&mut self, models: &Mix) {
        self.phases
            .iter_mut()
            .for_each(|phase| phase.models.clone_from(models));
    }
}

#[test]
fn phases_beyond_the_list_repeat_the_last() {
    let schedule = Schedule::default();
    let phases = [1, 100, 101, 300, 301, 400, 401].map(|id| schedule.phase_of(id));
    assert_eq!(phases, [1, 1, 2, 3, 4, 4, 5]);
}
