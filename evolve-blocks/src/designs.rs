//! Incidence matrices of classical designs.

use crate::design::Design;
use crate::field::Field;
use crate::matrix::Matrix;
use crate::space::Space;

/// Points × hyperplanes of PG(d, q).
#[track_caller]
pub fn projective(d: usize, q: usize) -> Matrix {
    Design::projective(d, q).whole()
}

/// Points × hyperplanes of AG(d, q).
#[track_caller]
pub fn affine(d: usize, q: usize) -> Matrix {
    Design::affine(d, q).whole()
}

impl Design {
    #[track_caller]
    pub(crate) fn projective(d: usize, q: usize) -> Design {
        let space = Space::new(d + 1, q);
        let points = space.directions();
        let (name, size) = (
            format!("projective({d}, {q})"),
            (points.len(), points.len()),
        );
        Design::new(name, size, move |i, j| space.dot(points[i], points[j]) == 0)
    }

    #[track_caller]
    pub(crate) fn affine(d: usize, q: usize) -> Design {
        let space = Space::new(d, q);
        let normals = space.directions();
        let (name, size) = (format!("affine({d}, {q})"), (space.size, normals.len() * q));
        Design::new(name, size, move |i, j| {
            space.dot(i, normals[j / q]) == j % q
        })
    }
}

/// Singer's set modulo (q^(d+1) − 1)/(q − 1): the shifts of PG(d, q) as a circulant.
#[track_caller]
pub fn difference_set(d: usize, q: usize) -> Vec<usize> {
    let size = Space::new(d + 1, q).size;
    let field = Field::new(size);
    let trace = |k: usize| (0..=d).fold(0, |sum, e| field.add(sum, field.exp(k * q.pow(e as u32))));
    (0..(size - 1) / (q - 1))
        .filter(|&k| trace(k) == 0)
        .collect()
}

/// The n × (2n − 2) Hadamard 3-design; 4 divides n.
#[track_caller]
pub fn hadamard(n: usize) -> Matrix {
    assert!(
        n.is_multiple_of(4) && (4..=32).contains(&n),
        "hadamard(n) needs a multiple of 4 from 4 to 32, not {n}"
    );
    let signs = hadamard_signs(n);
    let half = Matrix::from_fn(n, n - 1, |i, j| signs.get(i, j + 1));
    half.beside(&half.complement())
}

/// The 2n×2n Hadamard graph; n as above.
#[track_caller]
pub fn hadamard_graph(n: usize) -> Matrix {
    let half = hadamard(n).beside(&Matrix::from_fn(n, 2, |_, j| j == 0));
    half.above(&half.complement())
}

/// A Hadamard matrix with a constant first column: Sylvester's doubling for powers of two, and
/// Paley's construction for the other orders up to 32.
fn hadamard_signs(n: usize) -> Matrix {
    if n.is_power_of_two() {
        return Matrix::from_fn(n, n, |i, j| (i & j).count_ones() % 2 == 0);
    }
    let field = Field::new(n - 1);
    Matrix::from_fn(n, n, |i, j| {
        i == 0 || j == 0 || (i != j && field.log(field.sub(j - 1, i - 1)).is_multiple_of(2))
    })
}
