//! Groups that permute rows and columns together.

use evolve_blocks::prelude::{Rng, Symmetry};
use serde::{Deserialize, Serialize};

use super::lines::Cell;

/// The image of each row, and that of each column.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Generator(pub [Vec<usize>; 2]);

#[derive(Clone, Debug)]
pub struct Group {
    /// The numbers of rows and of columns that it acts on.
    pub sides: [usize; 2],
    pub generators: Vec<Generator>,
}

impl Generator {
    pub(super) fn identity(sides: [usize; 2]) -> Generator {
        Generator(sides.map(|side| (0..side).collect()))
    }

    /// This, followed by `next`.
    pub(super) fn then(&self, next: &Generator) -> Generator {
        Generator([0, 1].map(|side| self.0[side].iter().map(|&k| next.0[side][k]).collect()))
    }

    /// Its cycles on the rows and on the columns, longest first, with the fixed lines.
    pub fn cycles(&self) -> [Vec<Vec<usize>>; 2] {
        self.0.each_ref().map(|images| {
            let from = |first: usize| {
                let next = |&k: &usize| Some(images[k]).filter(|&image| image != first);
                Vec::from_iter(std::iter::successors(Some(first), next))
            };
            let (mut cycles, mut seen) = (Vec::new(), 0_u64);
            for first in 0..images.len() {
                if seen >> first & 1 == 0 {
                    let cycle = from(first);
                    seen = cycle.iter().fold(seen, |seen, k| seen | 1 << k);
                    cycles.push(cycle);
                }
            }
            cycles.sort_by_key(|cycle| std::cmp::Reverse(cycle.len()));
            cycles
        })
    }

    pub(super) fn order(&self) -> usize {
        let lengths = self.cycles().into_iter().flatten().map(|cycle| cycle.len());
        lengths.fold(1, |order, length| order / gcd(order, length) * length)
    }
}

pub fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Group {
    /// It saturates at `u64::MAX`.
    pub fn order(&self) -> u64 {
        self.symmetry().order()
    }

    pub fn symmetry(&self) -> Symmetry {
        let identity = Generator::identity(self.sides);
        let all = self.generators.iter().chain([&identity]).cloned();
        Symmetry::generated(&Vec::from_iter(all.map(|Generator(pair)| pair.into())))
    }

    /// Visits each orbit of cells. Its first cell is its least.
    pub fn each_orbit(&self, mut visit: impl FnMut(&[Cell])) {
        let ([m, n], mut seen, mut orbit) = (self.sides, [0_u64; 64], Vec::new());
        for first in (0..m).flat_map(|i| (0..n).map(move |j| [i, j])) {
            let mut is_new = |[i, j]: Cell| {
                let was = seen[i] >> j & 1;
                seen[i] |= 1 << j;
                was == 0
            };
            if !is_new(first) {
                continue;
            }
            orbit.clear();
            orbit.push(first);
            let mut next = 0;
            while let Some(&[i, j]) = orbit.get(next) {
                let images = (self.generators.iter())
                    .map(|Generator([rows, columns])| [rows[i], columns[j]]);
                orbit.extend(images.filter(|&cell| is_new(cell)));
                next += 1;
            }
            visit(&orbit);
        }
    }

    /// The orbits that meet a set of rows (side 0) or columns (side 1), as one mask.
    pub fn closure(&self, side: usize, mut lines: u64) -> u64 {
        loop {
            let members = (0..self.sides[side]).filter(|k| lines >> k & 1 == 1);
            let images = members.flat_map(|k| self.generators.iter().map(move |it| it.0[side][k]));
            match images.fold(lines, |all, image| all | 1 << image) {
                all if all == lines => return lines,
                all => lines = all,
            }
        }
    }

    /// The action on these lines, which are whole orbits, numbered in this order.
    pub fn on_lines(&self, lines: &[Vec<usize>; 2]) -> Group {
        let mut numbers = [[0; 64]; 2];
        for side in 0..2 {
            (lines[side].iter().enumerate()).for_each(|(number, &k)| numbers[side][k] = number);
        }
        let renumbered = |Generator(images): &Generator| {
            Generator([0, 1].map(|side| {
                lines[side]
                    .iter()
                    .map(|&k| numbers[side][images[side][k]])
                    .collect()
            }))
        };
        let sides = lines.each_ref().map(Vec::len);
        let generators = self.generators.iter().map(renumbered);
        Group {
            sides,
            generators: generators
                .filter(|it| *it != Generator::identity(sides))
                .collect(),
        }
    }

    /// Elements from a random walk, each followed by its square, and then the generators.
    pub fn sample(&self, count: usize, rng: &mut Rng) -> Vec<Generator> {
        let (mut walker, mut elements) = (Generator::identity(self.sides), Vec::new());
        for _ in 0..count / 2 {
            for generator in self.generators.iter().chain(&self.generators) {
                if rng.below(2) == 0 {
                    walker = walker.then(generator);
                }
            }
            elements.extend([walker.clone(), walker.then(&walker)]);
        }
        elements.extend(self.generators.iter().cloned());
        let mut seen = std::collections::HashSet::new();
        elements.retain(|element| seen.insert(element.clone()));
        elements
    }
}
