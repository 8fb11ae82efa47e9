//! GF(q) or the integers modulo q, with the maps that keep its sums.

use std::collections::BTreeMap;

use super::permutation::Permutation;
use crate::context;
use crate::field::Field;
use crate::rng::Rng;

/// How often a multiplier's order is drawn, beside an odd one, if it is even or 1.
const EVEN_ORDER: f64 = 0.4;

/// The field of this size if there is one, and otherwise the integers modulo it.
pub(super) struct Ring {
    pub size: usize,
    field: Option<Field>,
    /// Its multipliers, order by order, and the weight of each order in a draw.
    multipliers: Vec<Vec<Multiplier>>,
    weights: Vec<f64>,
}

/// The map x ↦ factor · x^twist.
#[derive(Clone, Copy)]
pub(super) struct Multiplier {
    factor: usize,
    twist: usize,
    pub order: usize,
}

impl Ring {
    pub fn new(size: usize) -> Ring {
        let mut ring = Ring {
            size,
            field: Field::exists(size).then(|| Field::new(size)),
            multipliers: Vec::new(),
            weights: Vec::new(),
        };
        let mut by_order = BTreeMap::<_, Vec<_>>::new();
        for twist in ring.twists() {
            for factor in ring.factors() {
                let multiplier = ring.multiplier(factor, twist);
                by_order
                    .entry(multiplier.order)
                    .or_default()
                    .push(multiplier);
            }
        }
        let weight = |&order: &usize| {
            if order > 1 && order % 2 == 1 {
                1.0
            } else {
                EVEN_ORDER
            }
        };
        ring.weights = by_order.keys().map(weight).collect();
        ring.multipliers = by_order.into_values().collect();
        context::spend(40 * size as u64);
        ring
    }

    pub fn is_field(&self) -> bool {
        self.field.is_some()
    }

    /// Generators of the maps x ↦ x + b.
    pub fn translations(&self) -> impl Iterator<Item = Permutation> {
        (0..self.twists().len()).map(|k| {
            Permutation::from_fn(self.size, |x| match &self.field {
                Some(field) => field.add(x, field.exp(k)),
                None => (x + 1) % self.size,
            })
        })
    }

    pub fn random_multiplier(&self, rng: &mut Rng) -> Multiplier {
        let order = rng.weighted(&self.weights);
        rng.pick(&self.multipliers[order])
    }

    pub fn permutation(&self, by: Multiplier) -> Permutation {
        Permutation::from_fn(self.size, |x| self.image(x, by.factor, by.twist))
    }

    /// The exponents of its automorphisms.
    fn twists(&self) -> Vec<usize> {
        let prime = self.field.as_ref().map_or(self.size, Field::characteristic);
        Vec::from_iter((0..self.size.ilog(prime)).map(|k| prime.pow(k)))
    }

    /// Units, among them a generator of each cyclic group of units.
    fn factors(&self) -> Vec<usize> {
        let q = self.size;
        let is_unit = |&a: &usize| !(2..=a).any(|k| a.is_multiple_of(k) && q.is_multiple_of(k));
        let divisors = (1..q).filter(|&k| (q - 1).is_multiple_of(k));
        match &self.field {
            Some(field) => divisors.map(|k| field.exp(k)).collect(),
            None => (1..q).filter(is_unit).collect(),
        }
    }

    fn multiplier(&self, factor: usize, twist: usize) -> Multiplier {
        // A power that fixes 1 and a primitive element fixes everything.
        let start = [1, self.field.as_ref().map_or(1, |field| field.exp(1))];
        let (mut images, mut order) = (start, 0);
        while order == 0 || images != start {
            (images, order) = (images.map(|x| self.image(x, factor, twist)), order + 1);
        }
        Multiplier {
            factor,
            twist,
            order,
        }
    }

    fn image(&self, x: usize, factor: usize, twist: usize) -> usize {
        match &self.field {
            Some(field) => field.mul(factor, field.pow(x, twist)),
            None => factor * x % self.size,
        }
    }
}

#[test]
fn a_multiplier_has_its_order_and_keeps_the_translations_a_normal_subgroup() {
    use super::permutation::Elements;
    for size in 3..=64 {
        let ring = Ring::new(size);
        for &multiplier in ring.multipliers.iter().flatten() {
            let map = ring.permutation(multiplier);
            assert_eq!(map.order(), multiplier.order as u64);
            let generators = Vec::from_iter(ring.translations().chain([map]));
            let group = Elements::generated(&generators, 64 * 64).unwrap();
            assert_eq!(group.permutations.len(), size * multiplier.order);
        }
    }
}
