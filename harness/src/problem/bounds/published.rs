//! The bundled figures and their sources.

use std::sync::LazyLock;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Source {
    pub key: String,
    pub citation: String,
    /// `peer-reviewed`, `preprint`, `unreviewed repository`, `derived here` or `elementary`.
    pub status: String,
}

impl Source {
    pub fn all() -> &'static [Source] {
        static SOURCES: LazyLock<Vec<Source>> =
            LazyLock::new(|| rows(include_str!("../../../data/sources.csv")));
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
    s: usize,
    t: usize,
    pub m: usize,
    pub n: usize,
    pub lower: Option<usize>,
    pub upper: Option<usize>,
    pub lower_source: String,
    pub upper_source: String,
}

pub(super) fn figures(s: usize, t: usize) -> impl Iterator<Item = &'static Figure> {
    static FIGURES: LazyLock<Vec<Figure>> = LazyLock::new(|| {
        let tables = [
            include_str!("../../../data/bounds.csv"),
            include_str!("../../../data/more-bounds.csv"),
            include_str!("../../../data/programme.csv"),
        ];
        tables.into_iter().flat_map(rows).collect()
    });
    FIGURES
        .iter()
        .filter(move |figure| (figure.s, figure.t) == (s, t))
}

fn rows<Row: DeserializeOwned>(table: &str) -> Vec<Row> {
    let rows = csv::Reader::from_reader(table.as_bytes()).into_deserialize();
    rows.collect::<Result<_, _>>()
        .expect("the bundled tables are well formed")
}
