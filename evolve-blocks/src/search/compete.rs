//! Bringing the best of many matrices to the size that is wanted.
//!
//! An estimate of what a matrix gives at another size can be out by 4%, while rivals differ by a
//! tenth of that. So it only decides which are resized first.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::step_limit::StepLimit;
use crate::clock::out_of_time;
use crate::context;
use crate::matrix::Matrix;
use crate::rng::{Rng, mix};

/// So many are resized even when the steps for that are spent.
const LEAST_RESIZED: usize = 3;
/// How many are cut with care and polished, stage by stage.
const ENTRANTS: [usize; 2] = [6, 2];

struct Entrant {
    source: Matrix,
    best: Matrix,
}

/// Resizes valid matrices in their order, for up to a third of the steps, and polishes the densest.
pub(crate) fn compete(
    sources: impl IntoIterator<Item = Matrix>,
    m: usize,
    n: usize,
    steps: u64,
    rng: &mut Rng,
) -> Matrix {
    let end = context::steps().saturating_add(steps);
    let mut field = resized(sources, m, n, steps / 3, rng);
    for (stage, entrants) in ENTRANTS.into_iter().enumerate() {
        field.truncate(entrants);
        let turns = (ENTRANTS.len() - stage) * field.len();
        let share = end.saturating_sub(context::steps()) / turns as u64;
        for Entrant { source, best } in field.iter_mut().take_while(|_| !out_of_time()) {
            let cut = source.densest(m, n, share / 4, rng);
            let start = if cut.ones() >= best.ones() {
                cut
            } else {
                *best
            };
            *best = start.tabu(share - share / 4, rng);
        }
        field.sort_by_key(|entrant| Reverse(entrant.best.ones()));
    }
    field[0].best
}

/// Densest first, and no two alike before or after.
fn resized(
    sources: impl IntoIterator<Item = Matrix>,
    m: usize,
    n: usize,
    steps: u64,
    rng: &mut Rng,
) -> Vec<Entrant> {
    let mut limit = StepLimit::new(context::steps(), steps);
    let (mut field, mut before, mut after) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    for source in sources.into_iter().filter(|g| before.insert(profile(g))) {
        let best = source.resize(m, n, rng);
        if after.insert(profile(&best)) {
            field.push(Entrant { source, best });
        }
        if out_of_time() || (field.len() >= LEAST_RESIZED && limit.is_spent(context::steps())) {
            break;
        }
    }
    field.sort_by_key(|entrant| Reverse(entrant.best.ones()));
    field
}

/// A hash of what the rows share. It tells fewer matrices apart than [`Matrix::invariant`], far sooner.
fn profile(g: &Matrix) -> u64 {
    let rows = &g.rows[..g.m];
    let cubes = |row: &u64| -> u32 {
        rows.iter()
            .map(|other| (row & other).count_ones().pow(3))
            .sum()
    };
    context::spend(200);
    rows.iter()
        .map(|row| mix(cubes(row).into()))
        .fold(g.n as u64, u64::wrapping_add)
}

#[test]
fn copies_of_a_poor_matrix_do_not_crowd_out_a_good_one() {
    context::forbid(2, 2);
    let (mut rng, plane) = (Rng::new(1), crate::designs::projective(2, 7));
    let greedy = Matrix::zeros(57, 57).fill(&mut rng);
    let copy = |_| greedy.select(&rng.permutation(57), &rng.permutation(57));
    let sources = Vec::from_iter((0..20).map(copy).chain([plane]));
    assert_eq!(compete(sources, 57, 57, 0, &mut rng).ones(), 57 * 8);
}
