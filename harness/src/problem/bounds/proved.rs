//! evolve's own bundled results: the upper bounds that it proves, and the matrices that it has found.

use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};

use evolve_runner::{Case, Matrix};

use crate::problem::matrix_file::kyoto;

/// The unconditional bound that `evolve prove` gives, for sides up to 30.
pub fn proved(case: Case) -> Option<usize> {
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

macro_rules! matrices {
    ($($s:literal x $t:literal),*) => {
        [$((($s, $t), include_str!(concat!("../../../data/matrices/", $s, "x", $t, ".txt")))),*]
    };
}

/// Our best matrix for the case, where it is above the published lower bound. No search reads these.
pub fn matrix(case: Case) -> Option<Matrix> {
    const FILES: [((usize, usize), &str); 14] = matrices![2 x 3, 2 x 4, 2 x 5, 2 x 6, 3 x 3, 3 x 4, 3 x 5, 3 x 6, 4 x 4, 4 x 5, 4 x 6, 5 x 5, 5 x 6, 6 x 6];
    static READ: [OnceLock<Vec<Matrix>>; FILES.len()] = [const { OnceLock::new() }; _];
    let Case { m, n, s, t, .. } = case.canonical();
    let at = FILES.iter().position(|(forbid, _)| *forbid == (s, t))?;
    let all = READ[at].get_or_init(|| FILES[at].1.lines().filter_map(kyoto::unpack).collect());
    let matrix = all
        .iter()
        .find(|matrix| (matrix.m(), matrix.n()) == (m, n))?;
    Some(if case == case.canonical() {
        matrix.clone()
    } else {
        matrix.transposed()
    })
}
