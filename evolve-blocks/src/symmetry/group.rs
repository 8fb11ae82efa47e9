//! Small abstract groups, and their actions on the cosets of subgroups.
//!
//! Every action of a group is a union of such actions, so drawing subgroups reaches them all.

use std::collections::HashMap;
use std::ops::Range;

use super::permutation::{Permutation, compose, power, rotation, side_by_side};
use crate::context;
use crate::field::add_multiple;
use crate::rng::Rng;

const MAX_ORDER: usize = 200;

/// A group whose elements are numbers, with the identity at 0.
pub(super) struct Group {
    /// For each generator, the result of multiplying each element by it on the right.
    times_generator: Vec<Vec<usize>>,
    /// `times[y][x]` is x·y.
    times: Vec<Permutation>,
}

/// How each generator permutes one orbit.
pub(super) type Action = Vec<Permutation>;

impl Group {
    /// A group with its order in the range, if a few draws find one.
    pub fn random(orders: Range<usize>, lines: usize, rng: &mut Rng) -> Option<Group> {
        let most = orders.end.saturating_sub(1).min(MAX_ORDER);
        let family = rng.pick(&[metacyclic, metacyclic, affine, permutations]);
        (0..30).find_map(|_| {
            let mut generators = family(lines.min(most).max(2), most, rng);
            if rng.below(4) == 0 {
                generators = times_cyclic(generators, rng.range(2..4));
            }
            Group::generated(&generators, orders.start..most + 1)
        })
    }

    fn generated(generators: &[Permutation], orders: Range<usize>) -> Option<Group> {
        let mut elements = vec![power(&generators[0], 0)];
        let mut numbers = HashMap::from([(elements[0].clone(), 0)]);
        let mut times_generator = vec![Vec::new(); generators.len()];
        // Each element after the identity, as an earlier element and a generator.
        let mut factors = Vec::new();
        let mut next = 0;
        while next < elements.len() && elements.len() < orders.end {
            for (k, generator) in generators.iter().enumerate() {
                let product = compose(&elements[next], generator);
                let number = *numbers.entry(product).or_insert_with_key(|product| {
                    elements.push(product.clone());
                    factors.push((next, k));
                    elements.len() - 1
                });
                times_generator[k].push(number);
            }
            next += 1;
        }
        context::spend(500 + 60 * (next * generators.len()) as u64);
        orders.contains(&elements.len()).then(|| {
            let mut times = vec![(0..elements.len()).collect::<Permutation>()];
            for (earlier, k) in factors {
                times.push(compose(&times[earlier], &times_generator[k]));
            }
            Group {
                times_generator,
                times,
            }
        })
    }

    /// Transitive actions on at most `lines` points. The first is on a single point.
    pub fn random_actions(&self, lines: usize, rng: &mut Rng) -> Vec<Action> {
        let order = self.times.len();
        let mut subgroups = vec![(0..order).collect(), vec![0]];
        for _ in 0..24 {
            let generators: Vec<usize> = (0..rng.range(1..4))
                .map(|_| self.random_element(rng))
                .collect();
            let subgroup = self.span(&generators);
            if !subgroups.contains(&subgroup) {
                subgroups.push(subgroup);
            }
        }
        context::spend(2_000 + 100 * order as u64);
        subgroups.retain(|subgroup| order / subgroup.len() <= lines.max(1));
        subgroups.iter().map(|h| self.on_cosets(h)).collect()
    }

    /// A random element to a small random power, which makes small subgroups likelier.
    fn random_element(&self, rng: &mut Rng) -> usize {
        let base = rng.below(self.times.len());
        (0..rng.pick(&[1, 1, 2, 3])).fold(0, |x, _| self.times[base][x])
    }

    /// The subgroup that some elements generate, in order.
    fn span(&self, generators: &[usize]) -> Vec<usize> {
        let mut inside = vec![false; self.times.len()];
        let mut pending = vec![0];
        while let Some(x) = pending.pop() {
            if !std::mem::replace(&mut inside[x], true) {
                pending.extend(generators.iter().map(|&y| self.times[y][x]));
            }
        }
        (0..inside.len()).filter(|&x| inside[x]).collect()
    }

    fn on_cosets(&self, subgroup: &[usize]) -> Action {
        let mut coset_of = vec![usize::MAX; self.times.len()];
        let mut leaders = Vec::new();
        for x in 0..self.times.len() {
            if coset_of[x] == usize::MAX {
                (subgroup.iter()).for_each(|&h| coset_of[self.times[x][h]] = leaders.len());
                leaders.push(x);
            }
        }
        (self.times_generator.iter())
            .map(|times| leaders.iter().map(|&x| coset_of[times[x]]).collect())
            .collect()
    }
}

/// Z_a ⋊ Z_b: products of two cycles, and the dihedral and Frobenius groups.
fn metacyclic(lines: usize, most: usize, rng: &mut Rng) -> Vec<Permutation> {
    let a = rng.range(2..lines + 1);
    let b = rng.range(2..(most / a).clamp(2, 12) + 1);
    let roots: Vec<usize> = (1..a)
        .filter(|r| (0..b).fold(1, |x, _| x * r % a) == 1)
        .collect();
    let root = rng.pick(&roots);
    let scale = (0..a).map(|x| x * root % a).collect();
    vec![
        side_by_side([rotation(&[a]), (0..b).collect()]),
        side_by_side([scale, rotation(&[b])]),
    ]
}

/// The translations of (Z_p)^d, with a random linear map if one is drawn that has an inverse.
fn affine(lines: usize, _most: usize, rng: &mut Rng) -> Vec<Permutation> {
    let spaces = [
        (2, 2),
        (2, 3),
        (3, 2),
        (2, 4),
        (4, 2),
        (5, 2),
        (3, 3),
        (2, 5),
    ];
    let fitting = spaces.partition_point(|&(p, d)| usize::pow(p, d) <= lines);
    let (p, d) = rng.pick(&spaces[..fitting.max(1)]);
    let size = p.pow(d);
    let translation = |by| (0..size).map(|x| add_multiple(p, x, 1, by)).collect();
    let mut generators: Vec<Permutation> = (0..d).map(|e| translation(p.pow(e))).collect();
    for _ in 0..rng.pick(&[0, 3, 3, 3]) {
        let basis: Vec<usize> = (0..d).map(|_| rng.range(1..size)).collect();
        let image = |x: usize| {
            (0..d).fold(0, |sum, e| {
                add_multiple(p, sum, x / p.pow(e) % p, basis[e as usize])
            })
        };
        let linear: Permutation = (0..size).map(image).collect();
        context::spend(20 * size as u64 * u64::from(d));
        if !linear[1..].contains(&0) {
            generators.push(power(&linear, rng.range(1..6)));
            break;
        }
    }
    generators
}

/// Two random permutations of a few points: A4, S4, A5, PSL(2,7), wreath products and so on.
fn permutations(_lines: usize, _most: usize, rng: &mut Rng) -> Vec<Permutation> {
    let points = rng.range(4..9);
    let mut draw = || power(&rng.permutation(points), rng.range(1..5));
    vec![draw(), draw()]
}

/// The direct product with a cycle of length `k`.
fn times_cyclic(generators: Vec<Permutation>, k: usize) -> Vec<Permutation> {
    let extra = side_by_side([power(&generators[0], 0), rotation(&[k])]);
    let padded = |generator| side_by_side([generator, (0..k).collect()]);
    generators.into_iter().map(padded).chain([extra]).collect()
}
