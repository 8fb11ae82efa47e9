//! Finding a matrix's own symmetries, by backtracking over the images of its rows.

use super::permutation::{Permutation, power};
use crate::context;
use crate::matrix::Matrix;
use crate::rng::{Rng, mix};

const MAX_NODES: usize = 5_000;

/// A random pair of permutations that maps `g` to itself, unless the search gives up.
pub(super) fn random(g: &Matrix, rng: &mut Rng) -> Option<(Permutation, Permutation)> {
    let mut search = Search {
        g,
        invariants: (0..g.m).map(|i| invariant(g, i)).collect(),
        sources: rng.permutation(g.m),
        images: rng.permutation(g.m),
        nodes: 0,
    };
    let found = search.extend(0, &[0; 64], &[0; 64]);
    context::spend((search.nodes * g.n + g.m.pow(3) / 2) as u64);
    let cols = found?;
    let mut rows = vec![0; g.m];
    for (&source, &image) in search.sources.iter().zip(&search.images) {
        rows[source] = image;
    }
    // A power has a smaller order, which leaves a search more freedom.
    let exponent = rng.pick(&[1, 1, 2, 3, 4]);
    let exponent = match power(&rows, exponent) == power(&rows, 0) {
        true => 1,
        false => exponent,
    };
    Some((power(&rows, exponent), power(&cols, exponent)))
}

/// A number that no symmetry changes: it sums up how the row meets each pair of rows.
fn invariant(g: &Matrix, i: usize) -> u64 {
    let rows = &g.rows[..g.m];
    let meeting = |a: u64| {
        let squares = rows.iter().map(|b| (rows[i] & a & b).count_ones().pow(2));
        mix(u64::from(squares.sum::<u32>()) << 8 | u64::from(a.count_ones()))
    };
    rows.iter().copied().map(meeting).fold(0, u64::wrapping_add)
}

struct Search<'a> {
    g: &'a Matrix,
    invariants: Vec<u64>,
    /// `sources[k]` maps to `images[k]`, for each k below the current depth.
    sources: Vec<usize>,
    images: Vec<usize>,
    nodes: usize,
}

/// Each column, as read down a list of rows.
type Patterns = [u64; 64];

impl Search<'_> {
    /// Maps the remaining rows so that both lists show the same columns; returns how those match.
    fn extend(&mut self, depth: usize, from: &Patterns, to: &Patterns) -> Option<Permutation> {
        if depth == self.g.m {
            return match_columns(&from[..self.g.n], &to[..self.g.n]);
        }
        let source = self.sources[depth];
        let (from, wanted) = self.read_row(from, source);
        for candidate in depth..self.g.m {
            let image = self.images[candidate];
            if self.invariants[image] != self.invariants[source] || self.nodes > MAX_NODES {
                continue;
            }
            let (to, digest) = self.read_row(to, image);
            if digest == wanted {
                self.images.swap(depth, candidate);
                if let Some(cols) = self.extend(depth + 1, &from, &to) {
                    return Some(cols);
                }
                self.images.swap(depth, candidate);
            }
        }
        None
    }

    /// The patterns after one more row, and a digest of them that ignores their order.
    fn read_row(&mut self, patterns: &Patterns, i: usize) -> (Patterns, u64) {
        self.nodes += 1;
        let (mut next, mut digest) = (*patterns, 0_u64);
        for (j, pattern) in next[..self.g.n].iter_mut().enumerate() {
            *pattern = *pattern << 1 | (self.g.rows[i] >> j & 1);
            digest = digest.wrapping_add(mix(*pattern));
        }
        (next, digest)
    }
}

fn match_columns(from: &[u64], to: &[u64]) -> Option<Permutation> {
    let mut unused: Vec<usize> = (0..to.len()).collect();
    let partner = |&pattern: &u64| {
        let at = unused.iter().position(|&j| to[j] == pattern)?;
        Some(unused.remove(at))
    };
    from.iter().map(partner).collect()
}
