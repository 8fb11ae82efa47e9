//! Finding one matrix inside another, up to the order of the lines, and so also its symmetries.
//!
//! The unmatched lines of both matrices are kept in classes that meet the matched lines alike.
//! A branch ends when a class has more lines of the small matrix than of the large.

use evolve_blocks::prelude::bits;
use evolve_core::Matrix;

use super::group::{Generator, Group};
use super::lines::{masks, sides};
use crate::dsl::to_dsl;

/// After this many tries, the search for symmetries is content with a subgroup.
const SYMMETRY_TRIES: u64 = 300_000;

/// Lines of the small matrix, and the lines of the large one that they may be.
#[derive(Clone, Copy)]
struct Class {
    small: u64,
    large: u64,
}

/// The classes of rows, and those of columns.
type Classes = [Vec<Class>; 2];

struct Matcher {
    small: [Vec<u64>; 2],
    large: [Vec<u64>; 2],
    images: [Vec<usize>; 2],
    tries_left: u64,
}

/// Which line of `large` each row and column of `small` is, if that is found in so many tries.
pub fn embedding(small: &Matrix, large: &Matrix, tries: u64) -> Option<[Vec<usize>; 2]> {
    let all = |lines: usize| (0..lines).map(|k| 1 << k).sum();
    let classes = [0, 1].map(|side| {
        vec![Class {
            small: all(sides(small)[side]),
            large: all(sides(large)[side]),
        }]
    });
    let mut matcher = Matcher::new(small, large, tries);
    matcher.completes(&classes).then_some(matcher.images)
}

/// The permutations of the rows and the columns that keep a matrix as it is.
pub fn symmetries(matrix: &Matrix) -> Group {
    let mut matcher = Matcher::new(matrix, matrix, SYMMETRY_TRIES);
    let mut group = Group {
        sides: sides(matrix),
        generators: Vec::new(),
    };
    // Fix one line after another. Then, last first, try to move each while those before it stay.
    let (mut classes, mut path) = (line_orbits(matrix), Vec::new());
    while let Some((side, line, images)) = next_line(&classes) {
        let fixed = matcher.matched(&classes, side, line, line);
        path.push((classes, side, line, images));
        classes = fixed.expect("a line matches itself");
    }
    for (classes, side, line, images) in path.into_iter().rev() {
        let mut settled = 1 << line;
        while let Some(image) = bits(images & !settled).next() {
            matcher.images = Generator::identity(group.sides).0;
            if matcher.completes_with(&classes, side, line, image) {
                group.generators.push(Generator(matcher.images.clone()));
            }
            settled = group.closure(side, settled | 1 << image);
        }
    }
    group
}

/// The DSL finds the orbits quickly, but does not give out its permutations.
fn line_orbits(matrix: &Matrix) -> Classes {
    let orbits = to_dsl(matrix).automorphisms().orbits();
    [0, 1].map(|side| {
        let lines = |orbit: &Vec<(usize, usize)>| {
            (orbit.iter()).fold(0_u64, |lines, &(i, j)| lines | 1 << [i, j][side])
        };
        let masks = std::collections::BTreeSet::from_iter(orbits.iter().map(lines));
        masks
            .into_iter()
            .map(|mask| Class {
                small: mask,
                large: mask,
            })
            .collect()
    })
}

/// A side, a line and its possible images: a line with no choice, or else one of the largest class,
/// which tells the most about the others.
fn next_line(classes: &Classes) -> Option<(usize, usize, u64)> {
    let all = (0..2).flat_map(|side| classes[side].iter().map(move |class| (side, class)));
    let (side, class) =
        all.max_by_key(|(_, class)| (class.large.is_power_of_two(), class.small.count_ones()))?;
    Some((side, class.small.trailing_zeros() as usize, class.large))
}

impl Matcher {
    fn new(small: &Matrix, large: &Matrix, tries_left: u64) -> Matcher {
        Matcher {
            small: masks(small),
            large: masks(large),
            images: Generator::identity(sides(small)).0,
            tries_left,
        }
    }

    fn completes(&mut self, classes: &Classes) -> bool {
        next_line(classes).is_none_or(|(side, line, images)| {
            bits(images).any(|image| self.completes_with(classes, side, line, image))
        })
    }

    fn completes_with(
        &mut self,
        classes: &Classes,
        side: usize,
        line: usize,
        image: usize,
    ) -> bool {
        self.tries_left = self.tries_left.saturating_sub(1);
        self.images[side][line] = image;
        self.tries_left > 0
            && (self.matched(classes, side, line, image)).is_some_and(|next| self.completes(&next))
    }

    /// The classes once a line has this image, unless one of them is left without room.
    fn matched(
        &self,
        classes: &Classes,
        side: usize,
        line: usize,
        image: usize,
    ) -> Option<Classes> {
        let part = |class: &Class, small: u64, large: u64| Class {
            small: class.small & small,
            large: class.large & large,
        };
        let (ones, images_ones) = (self.small[side][line], self.large[side][image]);
        let crossing = (classes[1 - side].iter()).flat_map(|class| {
            [
                part(class, ones, images_ones),
                part(class, !ones, !images_ones),
            ]
        });
        if (crossing.clone()).any(|class| class.small.count_ones() > class.large.count_ones()) {
            return None;
        }
        let parallel = classes[side]
            .iter()
            .map(|class| part(class, !(1 << line), !(1 << image)));
        let mut next = Classes::default();
        next[side].extend(parallel.filter(|class| class.small != 0));
        next[1 - side].extend(crossing.filter(|class| class.small != 0));
        Some(next)
    }
}
