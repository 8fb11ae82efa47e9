//! Adjacency matrices of algebraic graphs. Each is valid only for some S and T.

use crate::design::Design;
use crate::field::Field;
use crate::matrix::Matrix;
use crate::space::Space;

/// q×q: j − i is a nonzero k-th power in GF(q).
#[track_caller]
pub fn paley(q: usize, k: usize) -> Matrix {
    Design::paley(q, k).whole()
}

/// Füredi: x·y ∈ H on GF(q)^d ∖ 0 modulo H, the group of order h; side (q^d − 1)/h.
///
/// For d = 2 it has no all-ones 2×(h + 1). With h = 1 it is the graph of x·y = 1.
#[track_caller]
pub fn furedi(d: usize, q: usize, h: usize) -> Matrix {
    Design::furedi(d, q, h).whole()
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
    Design::norm_graph(d, q, h).whole()
}

impl Design {
    #[track_caller]
    pub(crate) fn paley(q: usize, k: usize) -> Design {
        let field = Field::new(q);
        let mut is_power = vec![false; q];
        (field.residues(k).into_iter()).for_each(|power| is_power[power] = true);
        Design::new(format!("paley({q}, {k})"), (q, q), move |i, j| {
            is_power[field.sub(j, i)]
        })
    }

    #[track_caller]
    pub(crate) fn furedi(d: usize, q: usize, h: usize) -> Design {
        let (space, index) = (Space::new(d, q), index_of(h, q));
        let multiples = |v| Vec::from_iter((0..index).map(|k| space.scaled(v, space.field.exp(k))));
        let vertices: Vec<usize> = space.directions().into_iter().flat_map(multiples).collect();
        let (name, side) = (format!("furedi({d}, {q}, {h})"), vertices.len());
        Design::new(name, (side, side), move |i, j| {
            let product = space.dot(vertices[i], vertices[j]);
            product != 0 && space.field.log(product).is_multiple_of(index)
        })
    }

    #[track_caller]
    pub(crate) fn norm_graph(d: usize, q: usize, h: usize) -> Design {
        let (size, index) = (Space::new(d, q).size, index_of(h, q));
        let (name, field) = (format!("norm_graph({d}, {q}, {h})"), Field::new(size));
        // The norm of a primitive element generates GF(q)*, so logarithms carry over.
        Design::new(name, (size * index, size * index), move |i, j| {
            let sum = field.add(i / index, j / index);
            sum != 0 && field.log(sum) % index == (i + j) % index
        })
    }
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
