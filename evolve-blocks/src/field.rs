//! Finite fields.

/// GF(q); its elements are 0..q.
///
/// The base-p digits of an element are its coefficients as a polynomial, so a prime field is
/// ordinary arithmetic modulo p.
#[derive(Clone, Debug)]
pub struct Field {
    p: usize,
    /// The powers of a primitive element, and their inverse map.
    powers: Vec<usize>,
    logs: Vec<usize>,
}

const MAX_ORDER: usize = 4096;

impl Field {
    /// q must be a prime power.
    #[track_caller]
    pub fn new(q: usize) -> Field {
        let Some(p) = characteristic(q).filter(|_| q <= MAX_ORDER) else {
            panic!("a field's order must be a prime power up to {MAX_ORDER}, not {q}");
        };
        let powers = (1..q)
            .find_map(|overflow| powers_of_x(p, q, overflow))
            .expect("every finite field has a primitive polynomial");
        let mut logs = vec![0; q];
        for (exponent, &power) in powers.iter().enumerate() {
            logs[power] = exponent;
        }
        Field { p, powers, logs }
    }

    /// Whether q is a prime power.
    pub fn exists(q: usize) -> bool {
        characteristic(q).is_some()
    }

    /// a + b
    pub fn add(&self, a: usize, b: usize) -> usize {
        add_multiple(self.p, a, 1, b)
    }

    /// a − b
    pub fn sub(&self, a: usize, b: usize) -> usize {
        add_multiple(self.p, a, self.p - 1, b)
    }

    /// a · b
    pub fn mul(&self, a: usize, b: usize) -> usize {
        if a == 0 || b == 0 {
            return 0;
        }
        self.exp(self.logs[a] + self.logs[b])
    }

    /// a to the k.
    pub fn pow(&self, a: usize, k: usize) -> usize {
        match a {
            0 => usize::from(k == 0),
            _ => self.exp(self.logs[a] * (k % self.powers.len())),
        }
    }

    /// The inverse of exp, for a nonzero a.
    #[track_caller]
    pub fn log(&self, a: usize) -> usize {
        assert!(a != 0, "0 has no logarithm");
        self.logs[a]
    }

    pub(crate) fn characteristic(&self) -> usize {
        self.p
    }

    /// The k-th power of a primitive element.
    pub fn exp(&self, k: usize) -> usize {
        self.powers[k % self.powers.len()]
    }

    /// The nonzero k-th powers.
    pub fn residues(&self, k: usize) -> Vec<usize> {
        let mut residues: Vec<usize> = (0..self.powers.len()).map(|e| self.exp(e * k)).collect();
        residues.sort_unstable();
        residues.dedup();
        residues
    }
}

/// The prime of which `q` is a power.
fn characteristic(q: usize) -> Option<usize> {
    let p = (2..=q).find(|&p| q.is_multiple_of(p))?;
    (p.pow(q.ilog(p)) == q).then_some(p)
}

/// a + k·b, digit by digit in base `p`.
pub(crate) fn add_multiple(p: usize, mut a: usize, k: usize, mut b: usize) -> usize {
    let (mut sum, mut place) = (0, 1);
    while a > 0 || b > 0 {
        sum += (a % p + k * (b % p)) % p * place;
        (a, b, place) = (a / p, b / p, place * p);
    }
    sum
}

/// The powers of x when x^degree reduces to `overflow`, if they are all the nonzero elements.
fn powers_of_x(p: usize, q: usize, overflow: usize) -> Option<Vec<usize>> {
    let mut powers = vec![1];
    while powers.len() < q {
        let shifted = powers[powers.len() - 1] * p;
        match add_multiple(p, shifted % q, shifted / q, overflow) {
            1 => break,
            next => powers.push(next),
        }
    }
    (powers.len() == q - 1).then_some(powers)
}
