//! A group's actions on the cosets of its subgroups. Every action is a union of these.

use super::permutation::{COLS, Elements, Permutation};
use crate::context;
use crate::rng::{Rng, mix};

/// How each generator permutes one orbit.
#[derive(Clone, Debug)]
pub struct Action {
    pub degree: usize,
    pub generators: Vec<Permutation>,
}

/// Unlike actions on at most 64 points, by rising degree. A large group may have more.
pub fn actions(group: &Elements, generators: &[Permutation]) -> Vec<Action> {
    let order = group.permutations.len();
    // The draws depend on the group alone, so that a block can name an action by its index.
    let mut rng = Rng::new(order as u64);
    let mut found = Found::default();
    found.add(on_cosets(group, &vec![0; order]));
    found.add(on_cosets(group, &Vec::from_iter(0..order)));
    for orbit in super::permutation::orbits(generators, 0..super::permutation::POINTS) {
        let point = orbit.trailing_zeros() as usize;
        if orbit.count_ones() > 1 {
            found.add(on_cosets(
                group,
                &Vec::from_iter(group.permutations.iter().map(|p| p.of(point))),
            ));
        }
    }
    // Each chain of subgroups grows by one random element at a time, while it stays proper.
    for _ in 0..2 + order.ilog2() {
        let mut cosets = Vec::from_iter(0..order);
        for _ in 0..2 + order.ilog2() {
            let larger = joined(&cosets, &small_power(group, &mut rng));
            if larger != cosets && larger.iter().any(|&coset| coset > 0) {
                cosets = larger;
                found.add(on_cosets(group, &cosets));
            }
        }
    }
    found.0.sort_by_key(|(_, action)| action.degree);
    found.0.into_iter().map(|(_, action)| action).collect()
}

/// Actions with their canonical forms.
#[derive(Default)]
struct Found(Vec<(u64, Action)>);

impl Found {
    fn add(&mut self, action: Option<Action>) {
        let Some(action) = action else { return };
        let from_first = action.form_from(0);
        if self
            .0
            .iter()
            .all(|(_, old)| old.degree != action.degree || old.form_from(0) != from_first)
        {
            let form = (0..action.degree)
                .map(|start| action.form_from(start))
                .fold(from_first, u64::min);
            if self.0.iter().all(|(old, _)| *old != form) {
                self.0.push((form, action));
            }
        }
    }
}

impl Action {
    /// A hash of the action, with its points numbered in the order in which `start` reaches them.
    fn form_from(&self, start: usize) -> u64 {
        let (mut numbers, mut reached) = ([usize::MAX; COLS], [start; COLS]);
        numbers[start] = 0;
        let (mut count, mut form) = (1, 0_u64);
        for next in 0..self.degree {
            for generator in &self.generators {
                let image = generator.of(reached[next]);
                if numbers[image] == usize::MAX {
                    (numbers[image], reached[count]) = (count, image);
                    count += 1;
                }
                form = form
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                    .wrapping_add(numbers[image] as u64);
            }
        }
        context::spend((20 + self.degree * self.generators.len() / 2) as u64);
        mix(form ^ self.degree as u64)
    }
}

/// Multiplication on the left by a random element to a small power, which favours small subgroups.
fn small_power(group: &Elements, rng: &mut Rng) -> Vec<usize> {
    let times = |element: usize| {
        let mut products = vec![element];
        for &(earlier, generator) in &group.factors {
            products.push(group.times[generator][products[earlier]]);
        }
        products
    };
    let base = times(rng.below(group.permutations.len()));
    times((0..rng.pick(&[1, 1, 2, 3, 4])).fold(0, |power, _| base[power]))
}

/// The cosets of a subgroup and one more element, each named by its least member.
fn joined(cosets: &[usize], times: &[usize]) -> Vec<usize> {
    fn leader(leaders: &mut [usize], mut x: usize) -> usize {
        while leaders[x] != x {
            leaders[x] = leaders[leaders[x]];
            x = leaders[x];
        }
        x
    }
    let mut leaders = cosets.to_vec();
    for (x, &product) in times.iter().enumerate() {
        let (a, b) = (leader(&mut leaders, x), leader(&mut leaders, product));
        leaders[a.max(b)] = a.min(b);
    }
    context::spend(50 + 4 * cosets.len() as u64);
    (0..cosets.len()).map(|x| leader(&mut leaders, x)).collect()
}

/// The action on cosets, given a name for each element's, unless there are more than 64.
fn on_cosets(group: &Elements, names: &[usize]) -> Option<Action> {
    let mut numbers = vec![None; names.iter().max()? + 1];
    let mut members = Vec::new();
    for (element, &name) in names.iter().enumerate() {
        numbers[name].get_or_insert_with(|| {
            members.push(element);
            members.len() - 1
        });
    }
    let degree = Some(members.len()).filter(|&degree| degree <= COLS)?;
    let permute = |times: &Vec<usize>| {
        Permutation::from_fn(degree, |coset| {
            numbers[names[times[members[coset]]]].unwrap_or(0)
        })
    };
    Some(Action {
        degree,
        generators: group.times.iter().map(permute).collect(),
    })
}
