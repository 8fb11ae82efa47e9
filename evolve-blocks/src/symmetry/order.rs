//! The order of a permutation group, by the method of Schreier and Sims.

use super::permutation::{POINTS, Permutation};

/// It saturates at `u64::MAX`.
pub fn order(generators: &[Permutation]) -> u64 {
    let mut chain: Vec<Level> = (0..POINTS).map(Level::new).collect();
    generators
        .iter()
        .for_each(|&generator| include(&mut chain, generator));
    let orbit_size = |level: &Level| level.moves.iter().flatten().count() as u64;
    chain.iter().map(orbit_size).fold(1, u64::saturating_mul)
}

/// The subgroup that fixes every point before this one.
struct Level {
    point: usize,
    generators: Vec<Permutation>,
    /// For each image of the point, the inverse of an element that takes it there.
    moves: Vec<Option<Permutation>>,
}

impl Level {
    fn new(point: usize) -> Level {
        let mut moves = vec![None; POINTS];
        moves[point] = Some(Permutation::identity());
        Level {
            point,
            generators: Vec::new(),
            moves,
        }
    }
}

fn contains(chain: &[Level], element: Permutation) -> bool {
    let sift = |rest: Permutation, level: &Level| match rest.of(level.point) {
        image if image == level.point => Some(rest),
        image => Some(rest.then(level.moves[image].as_ref()?)),
    };
    chain.iter().try_fold(element, sift).is_some()
}

/// Extends the chain's group by an element that fixes the points before its first.
fn include(chain: &mut [Level], element: Permutation) {
    if contains(chain, element) {
        return;
    }
    let (level, deeper) = chain
        .split_first_mut()
        .expect("an empty chain contains its elements");
    level.generators.push(element);
    let known = level.moves.iter().flatten();
    let mut pending: Vec<Permutation> = known.map(|back| back.inverse().then(&element)).collect();
    while let Some(product) = pending.pop() {
        match &mut level.moves[product.of(level.point)] {
            Some(back) => include(deeper, product.then(back)),
            unknown => {
                *unknown = Some(product.inverse());
                pending.extend(
                    level
                        .generators
                        .iter()
                        .map(|generator| product.then(generator)),
                );
            }
        }
    }
}
