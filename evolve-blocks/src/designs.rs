//! Incidence matrices of classical designs.

use crate::field::Field;
use crate::matrix::Matrix;

/// Points × hyperplanes of PG(d, q).
#[track_caller]
pub fn projective(d: usize, q: usize) -> Matrix {
    let space = Space::new(d + 1, q);
    let points = space.directions();
    Matrix::from_fn(points.len(), points.len(), |i, j| {
        space.dot(points[i], points[j]) == 0
    })
}

/// Points × hyperplanes of AG(d, q).
#[track_caller]
pub fn affine(d: usize, q: usize) -> Matrix {
    let space = Space::new(d, q);
    let normals = space.directions();
    Matrix::from_fn(space.size, normals.len() * q, |i, j| {
        space.dot(i, normals[j / q]) == j % q
    })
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

/// A Hadamard matrix with a constant first column: Sylvester's doubling for powers of two, and
/// Paley's construction for the other orders up to 32.
fn hadamard_signs(n: usize) -> Matrix {
    if n.is_power_of_two() {
        return Matrix::from_fn(n, n, |i, j| (i & j).count_ones() % 2 == 0);
    }
    let field = Field::new(n - 1);
    let squares = field.residues(2);
    Matrix::from_fn(n, n, |i, j| {
        i == 0 || j == 0 || squares.contains(&field.sub(j - 1, i - 1))
    })
}

/// GF(q)^d, with each vector written as a number in base q.
struct Space {
    field: Field,
    q: usize,
    size: usize,
}

impl Space {
    #[track_caller]
    fn new(d: usize, q: usize) -> Space {
        let size = q.saturating_pow(d as u32);
        assert!(size <= 4096, "GF({q})^{d} is too large for a matrix");
        let field = Field::new(q);
        Space { field, q, size }
    }

    /// One vector from each line through the origin: those whose leading coordinate is 1.
    fn directions(&self) -> Vec<usize> {
        (1..self.size)
            .filter(|v| v / self.q.pow(v.ilog(self.q)) == 1)
            .collect()
    }

    fn dot(&self, a: usize, b: usize) -> usize {
        if a == 0 {
            return 0;
        }
        let last = self.field.mul(a % self.q, b % self.q);
        self.field.add(last, self.dot(a / self.q, b / self.q))
    }
}
