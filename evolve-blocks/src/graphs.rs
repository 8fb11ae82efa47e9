//! Adjacency matrices of algebraic graphs. Each is valid only for some S and T.

use crate::designs::{affine, hadamard, hadamard_graph, projective};
use crate::field::Field;
use crate::kernel;
use crate::matrix::Matrix;
use crate::space::Space;

/// q×q: j − i is a nonzero k-th power in GF(q).
#[track_caller]
pub fn paley(q: usize, k: usize) -> Matrix {
    let field = Field::new(q);
    let powers = field.residues(k);
    Matrix::from_fn(q, q, |i, j| powers.contains(&field.sub(j, i)))
}

/// Füredi: x·y ∈ H on GF(q)^d ∖ 0 modulo H, the group of order h; side (q^d − 1)/h.
///
/// For d = 2 it has no all-ones 2×(h + 1). With h = 1 it is the graph of x·y = 1.
#[track_caller]
pub fn furedi(d: usize, q: usize, h: usize) -> Matrix {
    let (space, index) = (Space::new(d, q), index_of(h, q));
    let multiples = |v| Vec::from_iter((0..index).map(|k| space.scaled(v, space.field.exp(k))));
    let vertices: Vec<usize> = space.directions().into_iter().flat_map(multiples).collect();
    Matrix::from_fn(vertices.len(), vertices.len(), |i, j| {
        let product = space.dot(vertices[i], vertices[j]);
        product != 0 && space.field.log(product).is_multiple_of(index)
    })
}

/// The Paley or conference double cover for an odd q; side 2q + 2.
#[track_caller]
pub fn paley_cover(q: usize) -> Matrix {
    assert!(
        q % 2 == 1,
        "paley_cover(q) needs an odd prime power, not {q}"
    );
    furedi(2, q, q / 2)
}

/// Norm(X + Y) = xy on GF(q^d) × GF(q)* modulo order h; side q^d·(q − 1)/h.
///
/// This is the projective norm graph of Alon, Rónyai and Szabó. For d = 2 it has no all-ones
/// 3×(2h² + 1).
#[track_caller]
pub fn norm_graph(d: usize, q: usize, h: usize) -> Matrix {
    let (size, index) = (Space::new(d, q).size, index_of(h, q));
    let field = Field::new(size);
    // The norm of a primitive element generates GF(q)*, so logarithms carry over.
    Matrix::from_fn(size * index, size * index, |i, j| {
        let sum = field.add(i / index, j / index);
        sum != 0 && field.log(sum) % index == (i + j) % index
    })
}

/// The index in GF(q)* of its subgroup of order h.
#[track_caller]
fn index_of(h: usize, q: usize) -> usize {
    assert!(
        h > 0 && (q - 1).is_multiple_of(h),
        "h = {h} must divide q − 1 = {}",
        q - 1
    );
    (q - 1) / h
}

/// All the constructions above, with their transposes and complements, that are valid for S, T.
pub fn classical() -> Vec<Matrix> {
    let mut all = Vec::from_iter(
        (4..=32)
            .step_by(4)
            .flat_map(|n| [hadamard(n), hadamard_graph(n)]),
    );
    for q in (2..=64_usize).filter(|&q| Field::exists(q)) {
        let divisors = || (1..q).filter(|&h| (q - 1).is_multiple_of(h));
        all.extend(
            divisors()
                .filter(|k| (2..=6).contains(k))
                .map(|k| paley(q, k)),
        );
        for d in 2..=6 {
            let size = q.pow(d as u32);
            all.extend(
                divisors()
                    .filter(|h| (size - 1) / h <= 64)
                    .map(|h| furedi(d, q, h)),
            );
            all.extend(
                divisors()
                    .filter(|h| size * (q - 1) / h <= 64)
                    .map(|h| norm_graph(d, q, h)),
            );
            if (size * q - 1) / (q - 1) <= 64 {
                all.extend([projective(d, q), affine(d, q)]);
            }
        }
    }
    let mut valid = Vec::new();
    for g in all
        .iter()
        .flat_map(|g| [*g, g.complement()])
        .flat_map(|g| [g, g.transposed()])
    {
        if !valid.contains(&g) && kernel::is_valid(&g) {
            valid.push(g);
        }
    }
    valid
}
