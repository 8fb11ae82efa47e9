//! The classical designs and graphs, by name.

use std::sync::LazyLock;

use evolve_blocks::prelude::{self as dsl, Field};
use evolve_core::{Case, Matrix};

use super::form::Construction;
use super::lines::{degrees, sides};
use super::matching;
use crate::dsl::from_dsl;

/// A matrix is called a part of an object that has at most this many more rows, and as many more columns.
const MOST_DELETED: usize = 6;
const TRIES: u64 = 400_000;

pub struct Object {
    pub name: String,
    pub matrix: Matrix,
}

/// Every object within the limits, with its complement and transpose. The best known names come first.
static OBJECTS: LazyLock<Vec<Object>> = LazyLock::new(|| {
    let plain = plain_objects();
    let complements =
        (plain.iter()).map(|(name, g)| (format!("the complement of {name}"), g.complement()));
    let mut objects = Vec::new();
    for (name, g) in plain.iter().cloned().chain(complements) {
        let turned = (g.m() != g.n()).then(|| (format!("the transpose of {name}"), g.transposed()));
        let both = [(name, g)].into_iter().chain(turned);
        objects.extend(both.map(|(name, g)| Object {
            name,
            matrix: from_dsl(&g),
        }));
    }
    objects
});

fn plain_objects() -> Vec<(String, dsl::Matrix)> {
    let fields = || (2..=Case::MAX_SIDE).filter(|&q| Field::exists(q));
    let spaces = || fields().flat_map(|q| (2..=6).map(move |d| (d, q, q.pow(d as u32))));
    let divisors = |q: usize| (1..q).filter(move |&h| (q - 1).is_multiple_of(h));
    let fits = |side: usize| (6..=Case::MAX_SIDE).contains(&side);
    let mut all = Vec::new();
    for (d, q, size) in spaces() {
        let name = |kind: &str, letter: char| match d {
            2 => format!("the {kind} plane {letter}G(2,{q})"),
            _ => format!(
                "the design of points and hyperplanes of the {kind} geometry {letter}G({d},{q})"
            ),
        };
        if fits((size * q - 1) / (q - 1)) {
            all.push((name("projective", 'P'), dsl::projective(d, q)));
            all.push((name("affine", 'A'), dsl::affine(d, q)));
        }
    }
    for q in fields().filter(|&q| fits(q) && q % 2 == 1) {
        let kind = if q % 4 == 3 { "design" } else { "graph" };
        all.push((format!("the Paley {kind} on GF({q})"), dsl::paley(q, 2)));
    }
    for (d, q, size) in spaces() {
        for h in divisors(q).filter(|&h| q > 2 && fits(size * (q - 1) / h)) {
            let quotient = match h {
                1 => String::new(),
                _ => format!(", modulo the subgroup of order {h}"),
            };
            let name = format!("the projective norm graph on GF({size}) × GF({q})*{quotient}");
            all.extend((h < q - 1).then(|| (name, dsl::norm_graph(d, q, h))));
        }
    }
    for n in (8..=32).step_by(4) {
        all.push((
            format!("a Hadamard 3-design on {n} points"),
            dsl::hadamard(n),
        ));
        all.push((
            format!("a Hadamard graph of order {n}"),
            dsl::hadamard_graph(n),
        ));
    }
    for (d, q, size) in spaces() {
        for h in divisors(q).filter(|&h| h < q - 1 && fits((size - 1) / h)) {
            let name = match (d, h) {
                (2, _) if 2 * h == q - 1 => format!("the Paley double cover over GF({q})"),
                (_, 1) => format!("the graph of x·y = 1 on GF({q})^{d}"),
                _ => format!("Füredi's graph on GF({q})^{d}, modulo the subgroup of order {h}"),
            };
            all.push((name, dsl::furedi(d, q, h)));
        }
    }
    for q in fields() {
        for k in divisors(q).filter(|&k| k > 2 && (q - 1) / k > 2) {
            let name = match spaces().find(|&(_, base, size)| size == q && base - 1 == k) {
                Some((_, base, _)) => format!("the norm graph of GF({q}) over GF({base})"),
                None => format!("the generalised Paley graph of index {k} on GF({q})"),
            };
            all.push((name, dsl::paley(q, k)));
        }
    }
    all
}

impl Object {
    /// Where a matrix lies in it, if it is this object less a few lines.
    fn find(&self, matrix: &Matrix, most_deleted: usize) -> Option<[Vec<usize>; 2]> {
        let spare = |side: usize| {
            let (all, kept) = (sides(&self.matrix)[side], sides(matrix)[side]);
            // Too small a part would be found in anything.
            all.checked_sub(kept)
                .filter(|&spare| spare <= most_deleted && 2 * spare < kept + 2)
        };
        let spare = [spare(0)?, spare(1)?];
        let (own, its) = (degrees(matrix), degrees(&self.matrix));
        let could_fit = (0..2).all(|side| {
            let could_be =
                |degree: usize, full: usize| (degree..=degree + spare[1 - side]).contains(&full);
            (own[side].iter()).all(|&degree| its[side].iter().any(|&full| could_be(degree, full)))
        });
        could_fit.then(|| matching::embedding(matrix, &self.matrix, TRIES))?
    }
}

/// The name of a matrix that is a whole object.
pub fn name(matrix: &Matrix) -> Option<&'static str> {
    let object = OBJECTS
        .iter()
        .find(|object| object.find(matrix, 0).is_some())?;
    Some(&object.name)
}

/// The objects that give a matrix when a few lines are deleted, smallest first, each with that construction.
pub fn containing(matrix: &Matrix) -> impl Iterator<Item = (&'static Object, Construction)> {
    let mut objects = Vec::from_iter(OBJECTS.iter());
    objects.sort_by_key(|object| object.matrix.m() + object.matrix.n());
    objects.into_iter().filter_map(|object| {
        let places = object.find(matrix, MOST_DELETED)?;
        let places = places.map(|lines| lines.into_iter().map(Some).collect());
        Some((
            object,
            Construction::cut_from(matrix, &object.matrix, &places),
        ))
    })
}
