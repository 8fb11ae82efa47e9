//! Sorting matrices into classes under permuting rows and columns, and counting their symmetries.
//!
//! The search's normal form may keep a class twice. Here colours only narrow the choices, and an
//! isomorphism counts once it has been checked cell by cell.

use std::collections::HashMap;

use evolve_core::Matrix;
use evolve_support::error::Result;
use serde::Serialize;

use super::saved::checksum;
use super::work::Work;

pub struct Classes {
    /// One matrix of each class, with the order of its group.
    pub matrices: Vec<(Matrix, Order)>,
    pub up_to_transposition: usize,
}

/// The number of pairs of a row and a column permutation that fix a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Order {
    Exact(u128),
    /// It is 2¹²⁸ or more.
    Rounded(f64),
}

impl Classes {
    /// The matrices have one size, with at most 64 lines in all. `can_turn` says whether the
    /// transpose of one is a matrix of the same case.
    pub fn of(matrices: Vec<Matrix>, can_turn: bool, work: &Work) -> Result<Classes> {
        let graphs = work.map(&matrices, |matrix| Ok(Graph::of(matrix)))?;
        let (mut classes, mut by_colours) = (Vec::<(Matrix, Graph)>::new(), HashMap::new());
        for (matrix, graph) in matrices.into_iter().zip(graphs) {
            let alike: &mut Vec<usize> = by_colours.entry(graph.fingerprint()).or_default();
            if !alike.iter().any(|&at| classes[at].1.maps_to(&graph)) {
                alike.push(classes.len());
                classes.push((matrix, graph));
            }
        }
        let facts = work.map(
            &Vec::from_iter(classes.iter().enumerate()),
            |&(own, (matrix, graph))| {
                let has_earlier_transpose = can_turn && {
                    let turned = Graph::of(&matrix.transposed());
                    let mut alike = by_colours.get(&turned.fingerprint()).into_iter().flatten();
                    alike.any(|&at| at < own && classes[at].1.maps_to(&turned))
                };
                Ok(((matrix.clone(), graph.order()), has_earlier_transpose))
            },
        )?;
        Ok(Classes {
            up_to_transposition: facts.iter().filter(|fact| !fact.1).count(),
            matrices: facts.into_iter().map(|fact| fact.0).collect(),
        })
    }
}

impl std::fmt::Display for Order {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Order::Exact(order) => write!(f, "{order}"),
            Order::Rounded(order) => write!(f, "about {order:.3e}"),
        }
    }
}

/// A matrix as a graph on its rows and then its columns. A colour is odd just for a column.
#[derive(Clone)]
struct Graph {
    neighbours: Vec<u64>,
    colours: Vec<u64>,
}

impl Graph {
    fn of(matrix: &Matrix) -> Graph {
        let rows = matrix.masks().iter().map(|row| row << matrix.m());
        let neighbours = Vec::from_iter(rows.chain(matrix.transposed().masks().iter().copied()));
        let colour = |(v, own): (usize, &u64)| {
            let shared = neighbours
                .iter()
                .map(|other| hash((own & other).count_ones().into()));
            shared.fold(0, u64::wrapping_add) << 1 | u64::from(v >= matrix.m())
        };
        let colours = neighbours.iter().enumerate().map(colour).collect();
        Graph {
            neighbours,
            colours,
        }
        .refined()
    }

    /// Mixes into each colour those of its neighbours, until that tells no more vertices apart.
    fn refined(mut self) -> Graph {
        let kinds = |graph: &Graph| graph.sorted_colours().chunk_by(u64::eq).count();
        loop {
            let before = kinds(&self);
            let colour = |(&own, &neighbours): (&u64, &u64)| {
                let around = members(neighbours).map(|w| hash(self.colours[w]));
                hash(around.fold(own, u64::wrapping_add)) << 1 | own & 1
            };
            self.colours = self
                .colours
                .iter()
                .zip(&self.neighbours)
                .map(colour)
                .collect();
            if kinds(&self) <= before {
                return self;
            }
        }
    }

    fn sorted_colours(&self) -> Vec<u64> {
        let mut colours = self.colours.clone();
        colours.sort_unstable();
        colours
    }

    fn fingerprint(&self) -> u64 {
        checksum(self.sorted_colours())
    }

    fn coloured(&self, colour: u64) -> impl Iterator<Item = usize> {
        (0..self.colours.len()).filter(move |&v| self.colours[v] == colour)
    }

    /// A vertex that shares its colour.
    fn tied(&self) -> Option<usize> {
        (0..self.colours.len()).find(|&v| self.coloured(self.colours[v]).nth(1).is_some())
    }

    fn with_fixed(&self, v: usize) -> Graph {
        let mut graph = self.clone();
        graph.colours[v] = graph.colours[v].wrapping_add(2);
        graph.refined()
    }

    /// Whether there is an isomorphism that keeps the colours.
    fn maps_to(&self, other: &Graph) -> bool {
        if self.sorted_colours() != other.sorted_colours() {
            return false;
        }
        let Some(v) = self.tied() else {
            let image = Vec::from_iter(self.colours.iter().flat_map(|&it| other.coloured(it)));
            let moved = |set: u64| members(set).map(|w| 1 << image[w]).sum::<u64>();
            return (self.neighbours.iter().zip(&image))
                .all(|(&set, &w)| moved(set) == other.neighbours[w]);
        };
        // Of equal lines, one stands for all.
        let mut images = Vec::from_iter(other.coloured(self.colours[v]));
        images.sort_by_key(|&w| other.neighbours[w]);
        images.dedup_by_key(|w| other.neighbours[*w]);
        let fixed = self.with_fixed(v);
        images
            .into_iter()
            .any(|w| fixed.maps_to(&other.with_fixed(w)))
    }

    /// The length of a vertex's orbit, times the order of the subgroup that fixes it.
    fn order(&self) -> Order {
        let Some(v) = self.tied() else {
            return Order::Exact(1);
        };
        let fixed = self.with_fixed(v);
        let is_image = |&w: &usize| {
            self.neighbours[w] == self.neighbours[v] || fixed.maps_to(&self.with_fixed(w))
        };
        let orbit = self.coloured(self.colours[v]).filter(is_image).count();
        match fixed.order() {
            Order::Exact(order) => (order.checked_mul(orbit as u128))
                .map_or(Order::Rounded(order as f64 * orbit as f64), Order::Exact),
            Order::Rounded(order) => Order::Rounded(order * orbit as f64),
        }
    }
}

fn hash(number: u64) -> u64 {
    checksum([number, 1, 2])
}

fn members(set: u64) -> impl Iterator<Item = usize> {
    (0..64).filter(move |at| set >> at & 1 == 1)
}
