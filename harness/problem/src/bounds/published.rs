//! The bundled figures and their sources.

use std::sync::LazyLock;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize, Serialize)]
pub struct Source {
    pub key: String,
    pub citation: String,
    /// `peer-reviewed`, `preprint`, `unreviewed repository`, `derived here` or `elementary`.
    pub status: String,
}

impl Source {
    pub fn all() -> &'static [Source] {
        static SOURCES: LazyLock<Vec<Source>> =
            LazyLock::new(|| rows(include_str!("../../data/sources.csv")));
        &SOURCES
    }

    pub fn named(key: &str) -> &'static Source {
        let source = Source::all().iter().find(|source| source.key == key);
        source.expect("every bundled figure has a bundled source")
    }

    pub fn is_peer_reviewed(&self) -> bool {
        self.status == "peer-reviewed"
    }
}

#[derive(Deserialize)]
pub(super) struct Figure {
    pub m: usize,
    pub n: usize,
    pub lower: Option<usize>,
    pub upper: Option<usize>,
    pub lower_source: String,
    pub upper_source: String,
}

/// Every command asks for a few forbidden shapes, so only their lines are parsed.
pub(super) fn figures(s: usize, t: usize) -> Vec<Figure> {
    let tables = [
        include_str!("../../data/bounds.csv"),
        include_str!("../../data/more-bounds.csv"),
        include_str!("../../data/programme.csv"),
    ];
    let start = format!("{s},{t},");
    let of_table = |table: &str| {
        let is_wanted = |line: &&str| line.starts_with(&start) || line.starts_with("s,t,");
        rows(&String::from_iter(
            table.split_inclusive('\n').filter(is_wanted),
        ))
    };
    tables.into_iter().flat_map(of_table).collect()
}

fn rows<Row: DeserializeOwned>(table: &str) -> Vec<Row> {
    let rows = csv::Reader::from_reader(table.as_bytes()).into_deserialize();
    rows.collect::<Result<_, _>>()
        .expect("the bundled tables are well formed")
}
