//! Bipartite graphs, whose two sides are the rows and the columns. graph6 and sparse6 are B. McKay's.

use super::document::{Document, Found, InputFormat, ParseError, is_comment, tabulate};

const MAX_VERTICES: usize = 128;

/// Each vertex's neighbours, as bits.
pub struct Graph(Vec<u128>);

impl Graph {
    pub fn new(
        vertices: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Graph, ParseError> {
        if vertices > MAX_VERTICES {
            return Err(format!(
                "a graph of {vertices} vertices is beyond the limit of {MAX_VERTICES}"
            ));
        }
        let mut neighbours = vec![0; vertices];
        for (a, b) in edges {
            neighbours[a] |= 1 << b;
            neighbours[b] |= 1 << a;
        }
        Ok(Graph(neighbours))
    }

    /// The side of the first vertex is the rows.
    pub fn sides(&self) -> Result<Found, ParseError> {
        let (all, mut notes) = (0..self.0.len(), Vec::new());
        let is_split_by = |rows: u128| {
            all.clone()
                .all(|v| self.0[v] & if rows >> v & 1 == 1 { rows } else { !rows } == 0)
        };
        // Most programs number one side first, which also places the other components.
        let rows = (1..self.0.len())
            .map(|count| (1 << count) - 1)
            .find(|&rows| is_split_by(rows))
            .unwrap_or_else(|| {
                let (rows, components) = self.two_colouring();
                notes.extend((components > 1).then(|| {
                    format!("the first vertex of each of its {components} components is a row")
                }));
                rows
            });
        if !is_split_by(rows) {
            return Err(
                "the graph has an odd cycle, so it has no two sides to be rows and columns".into(),
            );
        }
        let (rows, cols): (Vec<usize>, Vec<usize>) = all.partition(|v| rows >> v & 1 == 1);
        let matrix = tabulate(rows.len(), cols.len(), |i, j| {
            self.0[rows[i]] >> cols[j] & 1 == 1
        })?;
        Ok(Found {
            notes,
            column_is: Some("vertex opposite the graph's first"),
            ..matrix.into()
        })
    }

    /// The vertices at an even distance from the first of their component, and how many components.
    fn two_colouring(&self) -> (u128, usize) {
        let (mut even, mut seen, mut components) = (0_u128, 0_u128, 0);
        for first in 0..self.0.len() {
            let (mut layer, mut is_even) = (1 << first & !seen, true);
            components += usize::from(layer != 0);
            while layer != 0 {
                (seen, even) = (seen | layer, even | if is_even { layer } else { 0 });
                let members = self
                    .0
                    .iter()
                    .enumerate()
                    .filter(|(v, _)| layer >> v & 1 == 1);
                (layer, is_even) = (
                    members.fold(0, |next, (_, around)| next | around) & !seen,
                    !is_even,
                );
            }
        }
        (even, components)
    }
}

/// Reads each matrix as an adjacency matrix if the format says so, and otherwise notes one that could be.
pub fn of_adjacency(mut document: Document, format: InputFormat) -> Document {
    for entry in &mut document.entries {
        let Ok(found) = &mut entry.found else {
            continue;
        };
        let sides = match found.matrix == found.matrix.transposed() {
            true => Graph(found.matrix.masks().iter().map(|&row| row.into()).collect()).sides(),
            false => Err("an adjacency matrix must be symmetric".to_owned()),
        };
        match sides {
            sides if format == InputFormat::Adjacency => entry.found = sides.map_err(|cause| format!("line {}: {cause}", entry.lines.start())),
            Ok(Found { matrix, .. }) if matrix.ones() > 1 => found.notes.push(format!(
                "it is also the adjacency matrix of a bipartite graph of {} and {} vertices; --format adjacency reads it so", matrix.m(), matrix.n())),
            _ => {}
        }
    }
    document
}

/// The lines that are one word of the right characters, without any header.
fn coded_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !is_comment(line) && !super::claim::is_title(line));
    let bare = lines.map(|(number, line)| {
        (
            number,
            line.trim()
                .trim_matches('"')
                .trim_start_matches(">>graph6<<")
                .trim_start_matches(">>sparse6<<"),
        )
    });
    bare.filter(|(_, line)| line.len() > 1 && !line.contains(' '))
}

pub fn is_present(text: &str) -> bool {
    let has_no_rows = coded_lines(text).all(|(_, line)| line.contains(|c: char| c >= '?'));
    let is_alone = |line: &str| !line.starts_with(['0', '1', '[', '{']) || !line.contains(' ');
    has_no_rows
        && text.lines().all(is_alone)
        && coded_lines(text).any(|(_, line)| decode(line).is_ok())
}

pub fn parse(text: &str) -> Document {
    let mut document = Document::default();
    for (number, line) in coded_lines(text) {
        let found = decode(line).and_then(|graph| graph.sides());
        document.add(
            number..=number,
            found.map_err(|cause| format!("line {number}: {cause}")),
        );
    }
    document
}

fn decode(line: &str) -> Result<Graph, ParseError> {
    let (is_sparse, line) = line
        .strip_prefix(':')
        .map_or((false, line), |rest| (true, rest));
    let sextet = |c: char| {
        ('?'..='~')
            .contains(&c)
            .then(|| c as usize - 63)
            .ok_or(format!("`{c}` cannot stand in graph6 or sparse6"))
    };
    let sextets: Vec<usize> = line.chars().map(sextet).collect::<Result<_, _>>()?;
    let (n, body) = match sextets[..] {
        [63, a, b, c, ref body @ ..] => (a << 12 | b << 6 | c, body),
        [n, ref body @ ..] => (n, body),
        [] => (0, &[][..]),
    };
    let mut bits = body
        .iter()
        .flat_map(|sextet| (0..6).rev().map(move |bit| sextet >> bit & 1));
    if !is_sparse {
        let needed = (n * n.saturating_sub(1) / 2).div_ceil(6);
        if body.len() != needed {
            return Err(format!(
                "graph6 on {n} vertices takes {needed} characters after the size, not {}",
                body.len()
            ));
        }
        let pairs = (0..n).flat_map(|b| (0..b).map(move |a| (a, b)));
        return Graph::new(
            n,
            pairs
                .zip(bits)
                .filter(|&(_, bit)| bit == 1)
                .map(|(pair, _)| pair),
        );
    }
    let (width, mut current) = (n.next_power_of_two().ilog2().max(1), 0);
    let next_edge = || loop {
        current += bits.next()?;
        let vertex = (0..width).try_fold(0, |vertex, _| Some(vertex << 1 | bits.next()?))?;
        match vertex {
            _ if vertex >= n || current >= n => return None,
            _ if vertex > current => current = vertex,
            _ => return Some((vertex, current)),
        }
    };
    Graph::new(n, std::iter::from_fn(next_edge))
}
