//! A matrix's own symmetries: lines are told apart by their neighbours, and where that stalls, one
//! is singled out and each candidate for its image is tried.

use super::permutation::{COLS, POINTS, Permutation, orbits};
use crate::clock::out_of_time;
use crate::combinatorics::bits;
use crate::context;
use crate::matrix::Matrix;
use crate::rng::mix;

/// The search gives up after this many colourings, which take about a tenth of a second, or when
/// time runs out.
const MAX_COLOURINGS: usize = 10_000;

/// A number for each line. A symmetry maps lines only to lines of their own colour.
#[derive(Clone)]
struct Colouring {
    colours: [u64; POINTS],
    /// The lines in order of colour.
    sorted: Vec<(u64, usize)>,
}

impl Colouring {
    /// Starts from how each line meets each pair of lines, which tells apart even those of a design.
    fn of(g: &Matrix) -> Colouring {
        let mut colours = [0; POINTS];
        for (offset, lines) in [(0, &g.rows[..g.m]), (COLS, &g.cols[..g.n])] {
            for (k, line) in lines.iter().enumerate() {
                let meeting = |other: &u64| {
                    let shared = lines
                        .iter()
                        .map(|third| u64::from((line & other & third).count_ones()));
                    mix(shared.map(|count| count * count * count).sum::<u64>() << 8
                        | u64::from((line & other).count_ones()))
                };
                colours[offset + k] = lines
                    .iter()
                    .map(meeting)
                    .fold(offset as u64, u64::wrapping_add);
            }
        }
        context::spend((g.m.pow(3) + g.n.pow(3)) as u64 / 8);
        Colouring::refined(g, colours)
    }

    /// Mixes each line's neighbours into its colour until that splits no more classes.
    fn refined(g: &Matrix, mut colours: [u64; POINTS]) -> Colouring {
        let mut classes = 0;
        loop {
            for (own, other, lines) in [(0, COLS, &g.rows[..g.m]), (COLS, 0, &g.cols[..g.n])] {
                for (k, &line) in lines.iter().enumerate() {
                    let around = bits(line)
                        .map(|x| colours[other + x])
                        .fold(0, u64::wrapping_add);
                    colours[own + k] = mix(mix(colours[own + k]) ^ around);
                }
            }
            let lines = (0..g.m).chain(COLS..COLS + g.n);
            let mut sorted: Vec<(u64, usize)> = lines.map(|x| (colours[x], x)).collect();
            sorted.sort_unstable();
            context::spend(1_000);
            let colouring = Colouring { colours, sorted };
            if std::mem::replace(&mut classes, colouring.classes().count()) == classes {
                return colouring;
            }
        }
    }

    fn singling_out(&self, g: &Matrix, line: usize) -> Colouring {
        let mut colours = self.colours;
        colours[line] = mix(!colours[line]);
        Colouring::refined(g, colours)
    }

    fn classes(&self) -> impl Iterator<Item = &[(u64, usize)]> {
        self.sorted.chunk_by(|a, b| a.0 == b.0)
    }

    /// The lines of the largest class, unless every line has a colour of its own.
    fn largest_class(&self) -> Option<Vec<usize>> {
        let class = self.classes().max_by_key(|class| class.len())?;
        (class.len() > 1).then(|| class.iter().map(|&(_, line)| line).collect())
    }

    fn digest(&self) -> u64 {
        self.sorted
            .iter()
            .fold(0, |digest, &(colour, _)| mix(digest ^ colour))
    }
}

pub fn invariant(g: &Matrix) -> u64 {
    Colouring::of(g).digest()
}

/// Generators of the group of all symmetries.
pub fn generators(g: &Matrix) -> Vec<Permutation> {
    let mut path = vec![Colouring::of(g)];
    while let Some(class) = path[path.len() - 1].largest_class() {
        path.push(path[path.len() - 1].singling_out(g, class[0]));
    }
    let mut search = Search { g, colourings: 0 };
    let mut generators = Vec::new();
    // Deepest first, so that those found so far fix every line singled out above this depth.
    for depth in (0..path.len() - 1).rev() {
        let class = path[depth].largest_class().unwrap_or_default();
        let mut tried = vec![class[0]];
        for &image in &class[1..] {
            let covered = orbits(&generators, tried.iter().copied());
            if covered.iter().all(|orbit| orbit >> image & 1 == 0) {
                generators.extend(search.matching(&path[depth + 1..], &path[depth], image));
                tried.push(image);
            }
        }
    }
    generators
}

struct Search<'a> {
    g: &'a Matrix,
    colourings: usize,
}

impl Search<'_> {
    /// A symmetry that takes the end of `path` to a colouring below `above` with `line` singled out.
    fn matching(
        &mut self,
        path: &[Colouring],
        above: &Colouring,
        line: usize,
    ) -> Option<Permutation> {
        self.colourings += 1;
        let may_go_on = self.colourings < MAX_COLOURINGS && !out_of_time();
        let colouring = may_go_on.then(|| above.singling_out(self.g, line));
        let colouring = colouring.filter(|colouring| colouring.digest() == path[0].digest())?;
        if path.len() > 1 {
            let mut class = colouring.largest_class()?.into_iter();
            return class.find_map(|line| self.matching(&path[1..], &colouring, line));
        }
        let mut map = Permutation::identity();
        for (&(_, from), &(_, to)) in path[0].sorted.iter().zip(&colouring.sorted) {
            map.set(from, to);
        }
        let image = |row: u64| {
            bits(row)
                .map(|j| 1 << (map.of(COLS + j) % COLS))
                .sum::<u64>()
        };
        let g = self.g;
        (0..g.m)
            .all(|i| g.rows[map.of(i) % COLS] == image(g.rows[i]))
            .then_some(map)
    }
}
