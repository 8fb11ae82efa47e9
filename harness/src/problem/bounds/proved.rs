//! The upper bounds that evolve proves, bundled so that they need not be proved at every use.

use std::collections::HashMap;
use std::sync::LazyLock;

use evolve_runner::Case;

/// The unconditional bound that `evolve prove` gives, for sides up to 30.
pub fn upper(case: Case) -> Option<usize> {
    static PROVED: LazyLock<HashMap<Case, usize>> = LazyLock::new(|| {
        let line = |line: &str| {
            let numbers: Vec<usize> = line
                .split([',', ' '])
                .filter_map(|number| number.parse().ok())
                .collect();
            let (&[s, t, m, first_n], uppers) = numbers.split_first_chunk()?;
            (first_n..)
                .zip(uppers)
                .map(|(n, &upper)| Some((Case::new(m, n, s, t).ok()?, upper)))
                .collect::<Option<Vec<_>>>()
        };
        include_str!("../../../data/proved.csv")
            .lines()
            .filter_map(line)
            .flatten()
            .collect()
    });
    PROVED.get(&case.canonical()).copied()
}
