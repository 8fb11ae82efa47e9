//! Random groups from the families whose members are the symmetries of known dense matrices.

use super::permutation::{POINTS, Permutation, random_subgroup};
use crate::context;
use crate::field::{Field, add_multiple};
use crate::rng::Rng;

/// Generators, and how many points they move.
struct Drawn(Vec<Permutation>, usize);

/// Draws a group of about the wanted order.
type Family = fn(usize, &mut Rng) -> Drawn;

/// Generators of a group that aims at `wanted` elements. It may have far more or fewer.
pub fn draw(wanted: usize, rng: &mut Rng) -> Vec<Permutation> {
    let factor = rng.pick(&[1, 1, 1, 1, 1, 2, 2, 3]);
    let family = rng.pick::<Family>(&[
        metacyclic, metacyclic, affine, affine, semilinear, projective, wreath, product,
    ]);
    let first = family(wanted.div_ceil(factor).max(2), rng);
    let Drawn(generators, _) = match factor {
        1 => first,
        _ => first.times(Drawn(vec![rotation(factor)], factor)),
    };
    generators
}

impl Drawn {
    /// The direct product, or this group alone if there is no room for both.
    fn times(mut self, Drawn(others, points): Drawn) -> Drawn {
        if self.1 + points <= POINTS {
            for other in others {
                let mut shifted = Permutation::identity();
                shifted.embed(self.1, &other, points);
                self.0.push(shifted);
            }
            self.1 += points;
        }
        self
    }
}

pub fn rotation(length: usize) -> Permutation {
    Permutation::from_fn(length, |x| (x + 1) % length)
}

/// Z_a ⋊ Z_b: products of two cycles, and the dihedral and Frobenius groups.
fn metacyclic(wanted: usize, rng: &mut Rng) -> Drawn {
    let a = rng.range((wanted / 16).clamp(2, 32)..wanted.min(64) + 1);
    let b = ((wanted + rng.below(a)) / a).clamp(1, 64);
    let roots = Vec::from_iter((1..a).filter(|r| (0..b).fold(1, |x, _| x * r % a) == 1));
    let root = rng.pick(&roots);
    let mut scale = Permutation::from_fn(a, |x| x * root % a);
    scale.embed(a, &rotation(b), b);
    Drawn(vec![rotation(a), scale], a + b)
}

/// The translations of (Z_p)^d, with a few linear maps.
fn affine(wanted: usize, rng: &mut Rng) -> Drawn {
    const SPACES: [(usize, u32); 11] = [
        (2, 2),
        (2, 3),
        (3, 2),
        (2, 4),
        (4, 2),
        (5, 2),
        (3, 3),
        (2, 5),
        (6, 2),
        (7, 2),
        (2, 6),
    ];
    let fitting = SPACES.partition_point(|&(p, d)| p.pow(d) <= wanted);
    let (p, d) = rng.pick(&SPACES[..fitting.max(1)]);
    let size = p.pow(d);
    // Triangular maps generate solvable groups, where two general ones would generate them all.
    let is_triangular = rng.below(2) == 0;
    let linear = (0..8).filter_map(|_| {
        let mut images = vec![0];
        for e in 0..d {
            let basis = rng.range(1..if is_triangular { p.pow(e + 1) } else { size });
            for x in 0..(p - 1) * p.pow(e) {
                images.push(add_multiple(p, images[x], 1, basis));
            }
        }
        context::spend(10 * size as u64);
        (!images[1..].contains(&0)).then(|| Permutation::from_fn(size, |x| images[x]))
    });
    let linear = Vec::from_iter(linear.take(3));
    with_translations(p, d, &linear, wanted, rng)
}

/// Maps x ↦ a·x^σ + b of a finite field.
fn semilinear(wanted: usize, rng: &mut Rng) -> Drawn {
    let q = rng.pick(&Vec::from_iter(
        (2..=wanted.min(64)).filter(|&q| Field::exists(q)),
    ));
    let field = Field::new(q);
    let p = field.characteristic();
    let scale = Permutation::from_fn(q, |x| field.mul(x, field.exp(1)));
    let frobenius = Permutation::from_fn(q, |x| field.pow(x, p));
    with_translations(p, q.ilog(p), &[scale, frobenius], wanted, rng)
}

/// The translations of (Z_p)^d, with as many of the linear maps as bring the order to `wanted`.
fn with_translations(
    p: usize,
    d: u32,
    linear: &[Permutation],
    wanted: usize,
    rng: &mut Rng,
) -> Drawn {
    let size = p.pow(d);
    let translation = |e| Permutation::from_fn(size, |x| add_multiple(p, x, 1, p.pow(e)));
    let mut generators = Vec::from_iter((0..d).map(translation));
    generators.extend(random_subgroup(
        linear,
        wanted / size,
        3 * wanted / size / 2,
        rng,
    ));
    context::spend(10 * size as u64 * u64::from(d));
    Drawn(generators, size)
}

/// A subgroup of GL(2, q), acting on vectors or on the projective line.
fn projective(wanted: usize, rng: &mut Rng) -> Drawn {
    let q = rng.pick(&Vec::from_iter((3..20).filter(|&q| Field::exists(q))));
    let (field, on_vectors) = (Field::new(q), q * q <= POINTS && rng.below(2) == 0);
    let points = if on_vectors { q * q } else { q + 1 };
    let map = |[a, b, c, d]: [usize; 4]| {
        Permutation::from_fn(points, |point| {
            let (x, y) = match point {
                _ if on_vectors => (point % q, point / q),
                _ if point == q => (1, 0),
                _ => (point, 1),
            };
            let form = |a, b| field.add(field.mul(a, x), field.mul(b, y));
            match (form(a, b), form(c, d)) {
                (x, y) if on_vectors => x + q * y,
                (_, 0) => q,
                (x, y) => field.mul(x, field.pow(y, q - 2)),
            }
        })
    };
    let generators = [[1, 1, 0, 1], [0, 1, 1, 0], [field.exp(1), 0, 0, 1]].map(map);
    context::spend(50 * points as u64);
    Drawn(
        random_subgroup(&generators, wanted, 2 * wanted, rng),
        points,
    )
}

/// A subgroup of S_a ≀ S_b.
fn wreath(wanted: usize, rng: &mut Rng) -> Drawn {
    let (a, b) = rng.pick(&[
        (5, 1),
        (6, 1),
        (7, 1),
        (2, 3),
        (2, 4),
        (2, 5),
        (3, 2),
        (3, 3),
        (4, 2),
        (5, 2),
    ]);
    let swap = |size: usize| Permutation::from_fn(2 * size, |x| (x + size) % (2 * size));
    let mut generators = vec![rotation(a), swap(1)];
    if b > 1 {
        generators.extend([rotation(a * b).power(a as u64), swap(a)]);
    }
    Drawn(random_subgroup(&generators, wanted, 2 * wanted, rng), a * b)
}

/// A subgroup of the direct product of two smaller groups.
fn product(wanted: usize, rng: &mut Rng) -> Drawn {
    let first = rng.range(2..wanted.isqrt() + 3);
    let mut factor =
        |order: usize| rng.pick::<Family>(&[metacyclic, semilinear, affine])(order.max(2), rng);
    let Drawn(generators, points) = factor(first).times(factor(2 * wanted / first));
    Drawn(
        random_subgroup(&generators, wanted, 2 * wanted, rng),
        points,
    )
}
