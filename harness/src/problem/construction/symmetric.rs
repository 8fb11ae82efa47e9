//! Constructions from a matrix's symmetries, and their tidy form.

use evolve_blocks::prelude::Rng;
use evolve_runner::Matrix;

use super::form::{Construction, Places, in_corner};
use super::group::{Generator, Group};
use super::lines::sides;
use super::matching;

/// How many elements of a group are tried as its generators.
const SAMPLE: usize = 40;

impl Construction {
    /// From the matrix's own symmetries, with no search. It builds the matrix up to the order of
    /// its lines.
    pub fn of(matrix: &Matrix) -> Construction {
        Construction::cut_from(matrix, matrix, &in_corner(matrix, sides(matrix))).tidied()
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
