//! A construction in the words of design theory.

use std::collections::BTreeSet;

use evolve_core::Matrix;
use evolve_support::text::count;

use super::form::Construction;
use super::group::gcd;
use super::{classical, group_name};

/// A matrix of circulant blocks. In a block of a rows and b columns, cell (i, j) is 1 if j − i is
/// one of the block's shifts, modulo the greatest common divisor of a and b.
pub struct Circulants {
    pub heights: Vec<usize>,
    pub widths: Vec<usize>,
    /// By row of blocks, and then by block.
    pub shifts: Vec<Vec<Vec<usize>>>,
}

impl Construction {
    /// Like `2 orbits of the cyclic group C13 of order 13 on 13×13, less 1 row`.
    pub fn phrase(&self) -> String {
        if self.generators.is_empty() {
            return format!(
                "a list of {}, with no symmetry",
                counted(self.base.len() + self.set.len(), "cell")
            );
        }
        let (orbits, group) = (counted(self.base.len(), "orbit"), self.group_name());
        let mut phrase = format!("{orbits} of {group} on {}×{}", self.rows, self.columns);
        if let Some(name) = self.object_name() {
            phrase = format!("{name} ({phrase})");
        }
        let cells = [(self.clear.len(), "cleared"), (self.set.len(), "set")];
        let cells = cells.map(|(k, how)| (k > 0).then(|| format!("{} {how}", counted(k, "cell"))));
        let changes = [
            lines([self.delete_rows.len(), self.delete_columns.len()])
                .map(|it| format!(", less {it}")),
            lines(self.added()).map(|it| format!(", plus {it}")),
            both(cells).map(|it| format!(", with {it}")),
        ];
        phrase + &String::from_iter(changes.into_iter().flatten())
    }

    pub fn group_name(&self) -> String {
        group_name::name(&self.group())
    }

    /// The classical name of its symmetric matrix.
    pub fn object_name(&self) -> Option<&'static str> {
        classical::name(&self.symmetric_matrix())
    }

    /// What kind of design its symmetric matrix is, as a phrase after "is".
    pub fn design(&self) -> Option<String> {
        let matrix = self.symmetric_matrix();
        design(&matrix, ["rows", "columns"])
            .or_else(|| design(&matrix.transposed(), ["columns", "rows"]))
    }

    /// Its symmetric matrix in the blocks of its first generator, if that cycles consecutive lines.
    pub fn circulants(&self) -> Option<Circulants> {
        let mut cycles = self.generators.first()?.cycles();
        cycles.iter_mut().for_each(|cycles| cycles.sort());
        if !cycles.iter().all(|cycles| cycles.concat().is_sorted()) {
            return None;
        }
        let ([rows, columns], matrix) = (cycles, self.symmetric_matrix());
        let shifts = |rows: &[usize], columns: &[usize]| {
            (0..gcd(rows.len(), columns.len()))
                .filter(|&d| matrix.get(rows[0], columns[d]))
                .collect()
        };
        Some(Circulants {
            heights: rows.iter().map(Vec::len).collect(),
            widths: columns.iter().map(Vec::len).collect(),
            shifts: (rows.iter())
                .map(|rows| columns.iter().map(|it| shifts(rows, it)).collect())
                .collect(),
        })
    }
}

/// Like `2 rows and 1 column`, unless there are none.
pub fn lines([rows, columns]: [usize; 2]) -> Option<String> {
    both([(rows, "row"), (columns, "column")].map(|(k, noun)| (k > 0).then(|| counted(k, noun))))
}

fn both([first, second]: [Option<String>; 2]) -> Option<String> {
    first
        .into_iter()
        .chain(second)
        .reduce(|first, second| format!("{first} and {second}"))
}

fn counted(number: usize, noun: &str) -> String {
    count(number as u64, noun)
}

/// With the rows as points.
fn design(matrix: &Matrix, [points, blocks]: [&str; 2]) -> Option<String> {
    let (rows, v) = (matrix.masks(), matrix.m());
    let only = |values: BTreeSet<usize>| values.first().copied().filter(|_| values.len() == 1);
    let k = only(matrix.col_degrees().into_iter().collect())
        .filter(|k| (2..v.saturating_sub(1)).contains(k))?;
    let pairs = || (0..v).flat_map(|a| (0..a).map(move |b| (b, rows[a] & rows[b])));
    let lambda = only(
        pairs()
            .map(|(_, common)| common.count_ones() as usize)
            .collect(),
    )?;
    let triples = pairs().flat_map(|(b, common)| {
        rows[..b]
            .iter()
            .map(move |row| (row & common).count_ones() as usize)
    });
    let kind = match (only(triples.collect()), lambda) {
        (Some(lambda @ 1..), _) => format!("3-({v},{k},{lambda}) design"),
        (_, 2) if v == matrix.n() => format!("biplane, a symmetric 2-({v},{k},2) design"),
        _ if v == matrix.n() => format!("symmetric 2-({v},{k},{lambda}) design"),
        _ => format!("2-({v},{k},{lambda}) design"),
    };
    Some(format!(
        "a {kind}, with the {points} as points and the {blocks} as blocks"
    ))
}
