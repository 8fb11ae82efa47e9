//! Successive halving: many short walks, of which the best go on.

use std::cmp::Reverse;

use super::step_limit::StepLimit;
use super::walk::Walk;
use crate::context;
use crate::findings::Call;
use crate::rng::Rng;

/// The walks that go on from the heats.
const QUALIFIERS: usize = 48;
/// The walks that are left at the end.
const WINNERS: usize = 6;
/// The rounds that a walk gets in the heats.
const HEAT_ROUNDS: usize = 2;

/// Draws walks for half the steps, then halves the 48 of most worth down to 6, best first.
#[track_caller]
pub fn race(steps: u64, rng: &mut Rng, mut draw: impl FnMut(&mut Rng) -> Walk) -> Vec<Walk> {
    let _call = Call::begin("race");
    let end = context::steps().saturating_add(steps);
    let mut field = heats(steps / 2, rng, &mut draw);
    let rounds = (field.len() / WINNERS).max(1).ilog2() + 1;
    for left in (1..=rounds).rev() {
        let share = end.saturating_sub(context::steps()) / u64::from(left) / field.len() as u64;
        for (worth, walk) in &mut field {
            walk.run(share, rng);
            *worth = walk.worth();
        }
        field.sort_by_key(|&(worth, _)| Reverse(worth));
        field.truncate((field.len() / 2).max(WINNERS));
    }
    field.into_iter().map(|(_, walk)| *walk).collect()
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
        let looks = |walk: &Walk| (walk.symmetry().size(), walk.orbits(), walk.ones());
        let worth = walk.worth();
        let place = field.partition_point(|&(other, _)| other >= worth);
        if place < QUALIFIERS && field.iter().all(|(_, other)| looks(other) != looks(&walk)) {
            field.insert(place, (worth, Box::new(walk)));
            field.truncate(QUALIFIERS);
        }
    }
    field
}
