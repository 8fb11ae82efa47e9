//! Permutations, as lists of images.

/// The images of 0, 1, 2, and so on. Points beyond its length are fixed.
pub type Permutation = Vec<usize>;

/// A permutation with cycles of these lengths.
pub fn rotation(lengths: &[usize]) -> Permutation {
    side_by_side(lengths.iter().map(|&k| (1..=k).map(|x| x % k).collect()))
}

pub fn side_by_side(parts: impl IntoIterator<Item = Permutation>) -> Permutation {
    let mut whole = Vec::new();
    for part in parts {
        let offset = whole.len();
        whole.extend(part.iter().map(|x| x + offset));
    }
    whole
}

/// `second` after `first`.
pub fn compose(first: &[usize], second: &[usize]) -> Permutation {
    first.iter().map(|&x| second[x]).collect()
}

pub fn power(base: &[usize], exponent: usize) -> Permutation {
    (0..exponent).fold((0..base.len()).collect(), |p: Permutation, _| {
        compose(&p, base)
    })
}
