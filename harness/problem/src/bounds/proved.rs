//! What evolve's searches and counts show, bundled so that they need not be made at every use.

use std::collections::HashMap;
use std::sync::LazyLock;

use evolve_core::Case;

/// The unconditional bound that `evolve prove` gives, for sides up to 30.
pub fn upper(case: Case) -> Option<usize> {
    static PROVED: LazyLock<HashMap<Case, usize>> =
        LazyLock::new(|| by_case(include_str!("../../data/proved.csv")));
    PROVED.get(&case.canonical()).copied()
}

/// The classes of extremal matrices, where `evolve enumerate` soon lists them all.
pub fn classes(case: Case) -> Option<usize> {
    static CLASSES: LazyLock<HashMap<Case, usize>> =
        LazyLock::new(|| by_case(include_str!("../../data/classes.csv")));
    CLASSES.get(&case.canonical()).copied()
}

/// Each line has s, t, m, the first n, and a value for each n from that on.
fn by_case(table: &str) -> HashMap<Case, usize> {
    let line = |line: &str| {
        let numbers = Vec::from_iter(line.split([',', ' ']).filter_map(|it| it.parse().ok()));
        let (&[s, t, m, first_n], values) = numbers.split_first_chunk()?;
        (first_n..)
            .zip(values)
            .map(|(n, &value)| Some((Case::new(m, n, s, t).ok()?, value)))
            .collect::<Option<Vec<_>>>()
    };
    table.lines().filter_map(line).flatten().collect()
}
