//! Abstract groups, and the symmetries that they give.

use std::ops::Range;
use std::sync::Arc;

use super::action::Symmetry;
use super::cosets::{self, Action};
use super::families::{self, rotation};
use super::permutation::{COLS, Elements, POINTS, Permutation, random_subgroup};
use crate::context;
use crate::findings::Call;
use crate::rng::Rng;

const MAX_ORDER: usize = 10_000;
/// After so many groups that do not suit, a cyclic one stands in.
const DRAWS: usize = 60;
/// A group is always taken if at most this share of its elements are involutions.
const FEW_INVOLUTIONS: f64 = 0.1;
/// How steeply the chance falls beyond that: to a fifth, at a share of a third.
const INVOLUTION_PENALTY: f64 = 2.0;
/// An action is drawn by its degree to one of these powers.
pub(super) const BIASES: [i32; 3] = [2, 3, 5];

/// A finite group, with its actions on the cosets of its subgroups.
#[derive(Clone, Debug)]
pub struct Group {
    /// The first is on a single point.
    pub(super) actions: Arc<[Action]>,
    /// Each element after the identity, as an earlier element and a generator.
    pub(super) factors: Arc<[(usize, usize)]>,
}

impl Group {
    /// From permutations of up to 128 points; order up to 10000.
    #[track_caller]
    pub fn generated(generators: &[Vec<usize>]) -> Group {
        let mut permutations = Vec::new();
        for images in generators {
            permutations.push(Permutation::from_images(images, POINTS));
        }
        let Some(group) = Group::listed(&permutations) else {
            panic!("these permutations generate more than the limit of {MAX_ORDER} elements");
        };
        group
    }

    /// Metacyclic, affine, linear, a wreath or direct product, and so on.
    ///
    /// Groups with few involutions come more often. If many draws find none with its order in
    /// the range, it is a cyclic group near the range.
    #[track_caller]
    pub fn random(orders: Range<usize>, rng: &mut Rng) -> Group {
        let _call = Call::begin("Group::random");
        let orders = orders.start.clamp(1, MAX_ORDER)..orders.end.min(MAX_ORDER + 1);
        let wanted = rng.log_uniform(orders.clone());
        let drawn = (0..DRAWS).find_map(|_| {
            let generators = families::draw(wanted, rng);
            let elements = Elements::generated(&generators, orders.end.saturating_sub(1))?;
            let is_taken =
                orders.contains(&elements.permutations.len()) && rng.unit() < promise(&elements);
            is_taken.then(|| Group::of(&elements, &generators))
        });
        drawn.unwrap_or_else(|| Group::cyclic(wanted.min(COLS)))
    }

    pub(super) fn cyclic(order: usize) -> Group {
        let on = |degree| Action {
            degree,
            generators: vec![rotation(degree)],
        };
        let degrees = (1..=order).filter(|&k| order.is_multiple_of(k));
        Group {
            actions: degrees.map(on).collect(),
            factors: (1..order).map(|power| (power - 1, 0)).collect(),
        }
    }

    /// `None` if it is too large to list.
    fn listed(generators: &[Permutation]) -> Option<Group> {
        Some(Group::of(
            &Elements::generated(generators, MAX_ORDER)?,
            generators,
        ))
    }

    fn of(elements: &Elements, generators: &[Permutation]) -> Group {
        Group {
            actions: cosets::actions(elements, generators).into(),
            factors: elements.factors[..].into(),
        }
    }

    /// Its number of elements.
    pub fn order(&self) -> usize {
        self.factors.len() + 1
    }

    /// The sizes of its actions on the cosets of subgroups, rising from 1.
    ///
    /// They are found by sampling, so a group with many subgroups may have more.
    pub fn degrees(&self) -> Vec<usize> {
        self.actions.iter().map(|action| action.degree).collect()
    }

    /// With these actions, as indices into degrees(), on the rows and on the columns.
    #[track_caller]
    pub fn on_cosets(&self, rows: &[usize], cols: &[usize]) -> Symmetry {
        let generators = vec![Permutation::identity(); self.actions[0].generators.len()];
        let mut symmetry = Symmetry::new(0, 0, generators);
        symmetry.actions = Some(self.actions.clone());
        for (side, picks) in [rows, cols].into_iter().enumerate() {
            for &pick in picks {
                let Some(action) = self.actions.get(pick) else {
                    panic!(
                        "{pick} is not an index into degrees(), which is {:?}",
                        self.degrees()
                    );
                };
                symmetry.append(side, action);
            }
        }
        context::spend(300);
        symmetry
    }

    /// With random actions, mostly long ones, on a size in these ranges.
    #[track_caller]
    pub fn acting(&self, m: Range<usize>, n: Range<usize>, rng: &mut Rng) -> Symmetry {
        assert!(
            m.start.max(n.start) <= COLS,
            "{}×{} is beyond the limit of 64×64",
            m.start,
            n.start
        );
        let bias = rng.pick(&BIASES);
        let rows = self.split(m, &[], bias, rng);
        self.on_cosets(&rows, &self.split_beside(&rows, n, bias, rng))
    }

    /// A split of the second side. The two sides of a good matrix tend to look alike.
    pub(super) fn split_beside(
        &self,
        rows: &[usize],
        sizes: Range<usize>,
        bias: i32,
        rng: &mut Rng,
    ) -> Vec<usize> {
        let first = match rng.below(3) {
            0 => rows.to_vec(),
            1 => rows.iter().map(|&k| self.twin(k, rng)).collect(),
            _ => Vec::new(),
        };
        self.split(sizes, &first, bias, rng)
    }

    /// Actions whose degrees sum to a number in `sizes`, beginning with those of `first` that fit.
    pub(super) fn split(
        &self,
        sizes: Range<usize>,
        first: &[usize],
        bias: i32,
        rng: &mut Rng,
    ) -> Vec<usize> {
        let most = sizes.end.saturating_sub(1).clamp(sizes.start, COLS);
        let (mut first, mut picks, mut total) = (first.iter().copied(), Vec::new(), 0);
        while total < sizes.start {
            let fits = |k: usize| total + self.actions[k].degree <= most;
            let pick = first.find(|&k| fits(k)).unwrap_or_else(|| {
                let fitting = (0..self.actions.len()).take_while(|&k| fits(k));
                let weight = |k: usize| (self.actions[k].degree as f64).powi(bias);
                rng.weighted(&Vec::from_iter(fitting.map(weight)))
            });
            picks.push(pick);
            total += self.actions[pick].degree;
        }
        picks
    }

    /// A random action of the same degree.
    fn twin(&self, pick: usize, rng: &mut Rng) -> usize {
        let degree = self.actions[pick].degree;
        let end = |degree| {
            self.actions
                .partition_point(|action| action.degree <= degree)
        };
        rng.range(end(degree - 1)..end(degree))
    }
}

/// The chance with which a random group is taken.
///
/// A violation that an involution maps to itself needs only half as many orbits, so a group with
/// many involutions seldom leaves a dense matrix valid.
fn promise(elements: &Elements) -> f64 {
    let all = &elements.permutations;
    let involutions = all[1..]
        .iter()
        .filter(|p| (0..POINTS).all(|x| p.of(p.of(x)) == x))
        .count();
    context::spend(3 * all.len() as u64 + 20 * involutions as u64);
    let beyond = (involutions as f64 / all.len() as f64 - FEW_INVOLUTIONS).max(0.0);
    (1.0 + INVOLUTION_PENALTY * beyond).powi(-4)
}

impl Symmetry {
    /// A random cyclic group on m×n, with its order in the range.
    #[track_caller]
    pub fn random_cyclic(m: usize, n: usize, orders: Range<usize>, rng: &mut Rng) -> Symmetry {
        let most = m.max(n).clamp(1, COLS);
        let least = orders.start.clamp(1, most);
        let order = rng.range(least..orders.end.min(most + 1).max(least + 1));
        Group::cyclic(order).acting(m..m + 1, n..n + 1, rng)
    }

    /// The same with any Group::random.
    #[track_caller]
    pub fn random_group(m: usize, n: usize, orders: Range<usize>, rng: &mut Rng) -> Symmetry {
        Group::random(orders, rng).acting(m..m + 1, n..n + 1, rng)
    }

    /// With random actions of its group added, to reach a size in these ranges.
    pub(crate) fn extended(mut self, m: Range<usize>, n: Range<usize>, rng: &mut Rng) -> Symmetry {
        let own = || Some(Group::listed(&self.generators)?.actions);
        let actions = self.actions.clone().or_else(own);
        // Its elements are not asked for. A group that is too large to list adds fixed lines.
        let mut group = Group::cyclic(1);
        group.actions = actions.unwrap_or(group.actions);
        let bias = rng.pick(&BIASES);
        for (side, (sizes, lines)) in [(m, self.m), (n, self.n)].into_iter().enumerate() {
            let [start, end] = [sizes.start.min(COLS), sizes.end.min(COLS + 1)];
            let missing = start.saturating_sub(lines)..end.saturating_sub(lines);
            for pick in group.split(missing, &[], bias, rng) {
                self.append(side, &group.actions[pick]);
            }
        }
        self.actions = Some(group.actions).filter(|actions| actions.len() > 1);
        self
    }

    /// As an abstract group, to act on other sizes.
    ///
    /// A symmetry of more than 10,000 elements gives one of its subgroups.
    #[track_caller]
    pub fn group(&self) -> Group {
        let _call = Call::begin("group");
        let subgroup = || {
            Group::listed(&random_subgroup(
                &self.generators,
                MAX_ORDER / 8,
                MAX_ORDER,
                &mut Rng::new(0),
            ))
        };
        (Group::listed(&self.generators).or_else(subgroup))
            .expect("the subgroup is within the limit")
    }
}
