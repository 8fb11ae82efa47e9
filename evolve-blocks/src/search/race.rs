//! Successive halving: many short walks, of which the best go on.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::step_limit::StepLimit;
use super::walk::Walk;
use crate::context;
use crate::findings::Call;
use crate::rng::Rng;

/// The share of the steps for the heats, and the rounds that a walk gets in them.
const HEATS_SHARE: f64 = 0.38;
const HEAT_ROUNDS: usize = 2;
/// The walks that go on from the heats, and the stages after each of which half of them drop out.
const QUALIFIERS: usize = 96;
const STAGES: u64 = 3;
/// The walks that are left at the end.
const WINNERS: usize = 6;

/// Draws many short walks, and halves the 96 of most worth three times. Returns up to 6, best first.
#[track_caller]
pub fn race(steps: u64, rng: &mut Rng, mut draw: impl FnMut(&mut Rng) -> Walk) -> Vec<Walk> {
    ranking(steps, rng, &mut draw).take(WINNERS).collect()
}

/// All the qualifiers of a race, best first.
#[track_caller]
pub(crate) fn ranking(
    steps: u64,
    rng: &mut Rng,
    draw: &mut dyn FnMut(&mut Rng) -> Walk,
) -> impl Iterator<Item = Walk> + use<> {
    let _call = Call::begin("race");
    let end = context::steps().saturating_add(steps);
    let mut field = heats((steps as f64 * HEATS_SHARE) as u64, rng, draw);
    let mut running = field.len();
    for stages in (1..=STAGES).rev() {
        // A walk on few orbits has soon found its best.
        let need = |walk: &Walk| (walk.orbits().pow(3).isqrt() + 1) as u64;
        let needs: u64 = field[..running].iter().map(|(_, walk)| need(walk)).sum();
        let unit = end.saturating_sub(context::steps()) as f64 / (stages * needs) as f64;
        for (worth, walk) in &mut field[..running] {
            walk.run((unit * need(walk) as f64) as u64, rng);
            *worth = walk.worth();
        }
        field.sort_by_key(|&(worth, _)| Reverse(worth));
        let mut seen = BTreeSet::new();
        field.retain(|(worth, walk)| seen.insert((*worth, looks(walk))));
        running = (running / 2).max(WINNERS).min(field.len());
    }
    field.into_iter().map(|(_, walk)| *walk)
}

/// Walks that agree in these are most often the same but for the order of their lines.
fn looks(walk: &Walk) -> ((usize, usize), usize, usize) {
    (walk.symmetry().size(), walk.orbits(), walk.ones())
}

/// The best walks with their worth, no two of them alike.
fn heats(
    steps: u64,
    rng: &mut Rng,
    draw: &mut dyn FnMut(&mut Rng) -> Walk,
) -> Vec<(usize, Box<Walk>)> {
    let mut limit = StepLimit::new(context::steps(), steps);
    let mut field: Vec<(usize, Box<Walk>)> = Vec::new();
    while field.is_empty() || !limit.is_spent(context::steps()) {
        let mut walk = draw(rng);
        walk.rounds(HEAT_ROUNDS, rng);
        let worth = walk.worth();
        let place = field.partition_point(|&(other, _)| other >= worth);
        if place < QUALIFIERS && field.iter().all(|(_, other)| looks(other) != looks(&walk)) {
            field.insert(place, (worth, Box::new(walk)));
            field.truncate(QUALIFIERS);
        }
    }
    field
}
