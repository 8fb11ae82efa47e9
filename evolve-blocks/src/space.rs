//! Vector spaces over finite fields.

use crate::field::Field;

/// GF(q)^d, with each vector written as a number in base q.
pub(crate) struct Space {
    pub field: Field,
    q: usize,
    pub size: usize,
}

impl Space {
    #[track_caller]
    pub fn new(d: usize, q: usize) -> Space {
        let size = q.saturating_pow(d as u32);
        assert!(size <= 4096, "GF({q})^{d} is too large for a matrix");
        let field = Field::new(q);
        Space { field, q, size }
    }

    /// One vector from each line through the origin: those whose leading coordinate is 1.
    pub fn directions(&self) -> Vec<usize> {
        (1..self.size)
            .filter(|v| v / self.q.pow(v.ilog(self.q)) == 1)
            .collect()
    }

    pub fn scaled(&self, v: usize, by: usize) -> usize {
        match v {
            0 => 0,
            _ => self.field.mul(v % self.q, by) + self.q * self.scaled(v / self.q, by),
        }
    }

    pub fn dot(&self, a: usize, b: usize) -> usize {
        if a == 0 {
            return 0;
        }
        let last = self.field.mul(a % self.q, b % self.q);
        self.field.add(last, self.dot(a / self.q, b / self.q))
    }
}
