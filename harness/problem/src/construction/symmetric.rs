//! Constructions from a matrix's symmetries, and their tidy form.

use evolve_blocks::prelude::Rng;
use evolve_core::Matrix;

use super::form::{Construction, Places, in_corner};
use super::group::{Generator, Group};
use super::lines::{masks, sides};
use super::matching;

/// How many elements of a group are tried as its generators.
const SAMPLE: usize = 40;

impl Construction {
    /// From the matrix's own symmetries, with no search. It builds the matrix up to the order of
    /// its lines.
    pub fn of(matrix: &Matrix) -> Construction {
        Construction::cut_from(matrix, matrix, &in_corner(matrix, sides(matrix))).tidied()
    }

    /// A short one, from the matrix's own symmetries or those of a source whose corner it came from.
    pub fn with_source(matrix: &Matrix, source: Option<&Matrix>) -> Option<Construction> {
        shortest(matrix, source).map(|(_, found)| found.tidied())
    }

    /// Which of the two gives that construction, and in how many entries.
    pub fn shortest_source<'a>(
        matrix: &'a Matrix,
        source: Option<&'a Matrix>,
    ) -> Option<(&'a Matrix, usize)> {
        shortest(matrix, source).map(|(source, found)| (source, found.entries()))
    }

    /// From the symmetries of a `source` that the matrix is close to at these places.
    pub(super) fn cut_from(matrix: &Matrix, source: &Matrix, places: &Places) -> Construction {
        Construction::fit(matrix, &matching::symmetries(source), places)
    }

    /// No longer than before, with few generators. The first has few cycles, and the lines are
    /// numbered along those, so that the matrix shows circulant blocks.
    pub(super) fn tidied(&self) -> Construction {
        let group = self.group();
        let (matrix, places) = (self.matrix(), self.places());
        let few = few_generators(&group, &self.symmetric_matrix());
        let Some(first) = few.generators.first() else {
            return Construction::fit(&matrix, &few, &places);
        };
        let lines = [0, 1].map(|side| {
            let mut cycles = first.cycles()[side].clone();
            cycles.sort_by_cached_key(|cycle| {
                let orbit = few.closure(side, 1 << cycle[0]);
                (orbit.count_zeros(), orbit.trailing_zeros())
            });
            cycles.concat()
        });
        let places = [0, 1].map(|side| {
            let number =
                |place: &Option<usize>| lines[side].iter().position(|&k| Some(k) == *place);
            places[side].iter().map(number).collect()
        });
        Construction::fit(&matrix, &few.on_lines(&lines), &places)
    }
}

fn shortest<'a>(
    matrix: &'a Matrix,
    source: Option<&'a Matrix>,
) -> Option<(&'a Matrix, Construction)> {
    let sources = [matrix]
        .into_iter()
        .chain(source.filter(|&it| it != matrix));
    let cut = |source| {
        (
            source,
            Construction::cut_from(matrix, source, &shared_lines(matrix, source)),
        )
    };
    let found = sources.map(cut).min_by_key(|(_, found)| found.entries());
    found.filter(|(_, found)| found.is_short())
}

/// The places of a matrix in the corner of its source, but for lines that are briefer written anew.
fn shared_lines(matrix: &Matrix, source: &Matrix) -> Places {
    let (own, other) = (masks(matrix), masks(source));
    let mut places = in_corner(matrix, sides(source));
    for side in [0, 1] {
        let shared = u64::MAX >> (64 - own[1 - side].len().min(other[1 - side].len()));
        let is_new = |k: usize| {
            let (line, changes) = (
                own[side][k] & shared,
                (own[side][k] ^ other[side][k]) & shared,
            );
            changes.count_ones() > line.count_ones()
        };
        // A construction needs a line of its source on each side.
        for place in &mut places[side][1..] {
            place.take_if(|&mut k| is_new(k));
        }
    }
    places
}

/// A subgroup with the same orbits on the ones of a matrix.
fn few_generators(group: &Group, matrix: &Matrix) -> Group {
    let orbits = |group: &Group| {
        let mut count = 0;
        group.each_orbit(|orbit| count += usize::from(matrix.get(orbit[0][0], orbit[0][1])));
        count
    };
    let mut few = Group {
        sides: group.sides,
        generators: Vec::new(),
    };
    let (least, elements) = (orbits(group), group.sample(SAMPLE, &mut Rng::new(0)));
    while orbits(&few) > least {
        let with = |element: &Generator| {
            let mut larger = few.clone();
            larger.generators.push(element.clone());
            let count = orbits(&larger);
            // Of subgroups that are enough, a small one is likelier to have a name.
            let order = if count == least { larger.order() } else { 0 };
            ((count, order), larger)
        };
        let best = elements.iter().map(with).min_by_key(|(rank, _)| *rank);
        few = best.expect("the sample holds the generators").1;
    }
    few
}
