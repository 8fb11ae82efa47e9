//! Permutations of 128 points. As a symmetry of a matrix, point i is row i and 64 + j is column j.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use crate::context;
use crate::rng::{Rng, mix};

pub const POINTS: usize = 128;
/// The point of column 0.
pub const COLS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Permutation([u8; POINTS]);

impl Permutation {
    pub fn identity() -> Permutation {
        Permutation(std::array::from_fn(|x| x as u8))
    }

    /// Maps each of the first `points` as `image` says, and fixes the rest.
    pub fn from_fn(points: usize, mut image: impl FnMut(usize) -> usize) -> Permutation {
        Permutation(std::array::from_fn(
            |x| if x < points { image(x) } else { x } as u8,
        ))
    }

    #[track_caller]
    pub fn from_images(images: &[usize], limit: usize) -> Permutation {
        assert!(
            images.len() <= limit && (0..images.len()).all(|x| images.contains(&x)),
            "not a permutation of at most {limit} points: {images:?}"
        );
        Permutation::from_fn(images.len(), |x| images[x])
    }

    #[inline]
    pub fn of(&self, x: usize) -> usize {
        self.0[x % POINTS].into()
    }

    pub fn set(&mut self, x: usize, image: usize) {
        self.0[x] = image as u8;
    }

    /// Makes the points from `offset` on move as the first `points` of `other` do.
    pub fn embed(&mut self, offset: usize, other: &Permutation, points: usize) {
        (0..points).for_each(|x| self.set(offset + x, offset + other.of(x)));
    }

    /// This, and then `next`.
    pub fn then(&self, next: &Permutation) -> Permutation {
        #[cfg(all(target_arch = "x86_64", target_feature = "avx512vbmi"))]
        {
            use std::arch::x86_64::{__m512i, _mm512_permutex2var_epi8};
            use std::mem::transmute;
            // SAFETY: the build is for a CPU with the feature, and any bytes are a value of each type.
            unsafe {
                let [points, [low, high]] =
                    [self.0, next.0].map(|images| transmute::<[u8; POINTS], [__m512i; 2]>(images));
                let images = points.map(|points| _mm512_permutex2var_epi8(low, points, high));
                Permutation(transmute::<[__m512i; 2], [u8; POINTS]>(images))
            }
        }
        #[cfg(not(all(target_arch = "x86_64", target_feature = "avx512vbmi")))]
        Permutation(self.0.map(|x| next.0[usize::from(x) % POINTS]))
    }

    pub fn inverse(&self) -> Permutation {
        let mut inverse = *self;
        (0..POINTS).for_each(|x| inverse.set(self.of(x), x));
        inverse
    }

    pub fn power(&self, exponent: u64) -> Permutation {
        match exponent {
            0 => Permutation::identity(),
            _ if exponent % 2 == 1 => self.then(&self.power(exponent - 1)),
            _ => self.then(self).power(exponent / 2),
        }
    }

    pub fn order(&self) -> u64 {
        let lengths = orbits(std::slice::from_ref(self), 0..POINTS).into_iter();
        lengths.fold(1, |order, cycle| {
            let length = u64::from(cycle.count_ones());
            (1..=length)
                .map(|k| k * order)
                .find(|multiple| multiple % length == 0)
                .unwrap_or(order)
        })
    }

    /// A random power that is not the identity, unless this is. Every order can occur.
    pub fn random_power(&self, rng: &mut Rng) -> Permutation {
        let order = self.order();
        let divisors = (2..=order.min(POINTS as u64)).filter(|&k| order.is_multiple_of(k));
        context::spend(400);
        match &Vec::from_iter(divisors)[..] {
            [] => *self,
            divisors => self.power(order / rng.pick(divisors)),
        }
    }

    fn hash(&self) -> u64 {
        let words = self
            .0
            .as_chunks()
            .0
            .iter()
            .map(|&word| u64::from_le_bytes(word));
        let mixed = (1..)
            .zip(words)
            .map(|(place, word)| mix(word.wrapping_add(mix(place))));
        mixed.fold(0, u64::wrapping_add)
    }
}

/// For keys that are hashes already.
type Prehashed = BuildHasherDefault<KeyAsHash>;

#[derive(Default)]
struct KeyAsHash(u64);

impl Hasher for KeyAsHash {
    fn write(&mut self, key: &[u8]) {
        self.0 = u64::from_ne_bytes(key.try_into().expect("a key is one word"));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// The orbits through these points, as masks.
pub fn orbits(generators: &[Permutation], points: impl IntoIterator<Item = usize>) -> Vec<u128> {
    let (mut orbits, mut seen) = (Vec::new(), 0_u128);
    for point in points {
        let (mut orbit, mut pending) = (0_u128, 1 << point & !seen);
        while pending != 0 {
            let x = pending.trailing_zeros() as usize;
            orbit |= 1 << x;
            pending = generators
                .iter()
                .fold(pending, |pending, g| pending | 1 << g.of(x))
                & !orbit;
        }
        seen |= orbit;
        orbits.extend((orbit != 0).then_some(orbit));
    }
    orbits
}

/// A group's elements, numbered from the identity in the order in which they were reached.
pub struct Elements {
    pub permutations: Vec<Permutation>,
    /// For each generator, each element's product with it.
    pub times: Vec<Vec<usize>>,
    /// Each element after the identity, as an earlier element and a generator.
    pub factors: Vec<(usize, usize)>,
}

impl Elements {
    /// `None` if there are more than `most`.
    pub fn generated(generators: &[Permutation], most: usize) -> Option<Elements> {
        let mut permutations = vec![Permutation::identity()];
        let mut numbers = HashMap::with_capacity_and_hasher(most.min(256), Prehashed::default());
        numbers.insert(permutations[0].hash(), 0);
        let (mut times, mut factors) = (vec![Vec::new(); generators.len()], Vec::new());
        let mut next = 0;
        while next < permutations.len() && permutations.len() <= most {
            for (k, generator) in generators.iter().enumerate() {
                let product = permutations[next].then(generator);
                times[k].push(*numbers.entry(product.hash()).or_insert_with(|| {
                    permutations.push(product);
                    factors.push((next, k));
                    permutations.len() - 1
                }));
            }
            next += 1;
        }
        context::spend(200 + 20 * (next * generators.len()) as u64);
        (permutations.len() <= most).then_some(Elements {
            permutations,
            times,
            factors,
        })
    }
}

/// Generators of a random subgroup, grown toward `wanted` elements and never beyond `most`.
pub fn random_subgroup(
    generators: &[Permutation],
    wanted: usize,
    most: usize,
    rng: &mut Rng,
) -> Vec<Permutation> {
    const DRAWS: usize = 16;
    let (mut chosen, mut order) = (Vec::new(), 1);
    if generators.is_empty() {
        return chosen;
    }
    // Products of these, which are stirred as we go, come close to uniform.
    let mut pool = Vec::from_iter(
        generators
            .iter()
            .cycle()
            .take(generators.len() + 3)
            .copied(),
    );
    let mut element = Permutation::identity();
    for draw in 0..DRAWS {
        let stirs = if draw == 0 { 6 * pool.len() } else { 3 };
        for _ in 0..stirs {
            let a = rng.below(pool.len());
            pool[a] = pool[a].then(&pool[(a + rng.range(1..pool.len())) % pool.len()]);
            element = element.then(&pool[a]);
        }
        context::spend(40 * stirs as u64);
        chosen.push(element.random_power(rng));
        match Elements::generated(&chosen, most).map(|group| group.permutations.len()) {
            Some(grown) if grown > order => order = grown,
            _ => drop(chosen.pop()),
        }
        if order >= wanted {
            break;
        }
    }
    chosen
}
