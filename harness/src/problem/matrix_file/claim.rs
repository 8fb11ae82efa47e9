//! What a title says of the matrix below it, like `Z(11,22,3,3) >= 121`.

use evolve_runner::Matrix;

use super::reading::{ParseError, numbers};

#[derive(Clone, Copy, PartialEq)]
pub struct Claim {
    /// m, n, s and t, though some people put s and t first.
    pub parameters: [usize; 4],
    /// The lower bound, if it states one.
    pub ones: Option<usize>,
}

impl Claim {
    /// From `Z(m,n,s,t)`, `z(m,n;s,t)`, `z(n;s)` or `Z_{s,t}(m,n)`, where equal numbers may be one.
    pub fn in_line(text: &str) -> Option<Claim> {
        let mut names = text.match_indices(['Z', 'z']);
        let call =
            names.find_map(|(at, _)| text.get(at + 1..).filter(|s| s.starts_with(['(', '_'])))?;
        let (subscript, rest) = call.split_once('(')?;
        let (arguments, rest) = rest.split_once(')')?;
        let (size, forbid) = arguments.split_once(';').unwrap_or((arguments, subscript));
        let parameters = match (&numbers(size)[..], &numbers(forbid)[..]) {
            // A group, as in `Z_3 (order 3)`.
            _ if subscript.contains(|c: char| c.is_alphabetic() || c == ' ') => return None,
            (&[m, n, s, t], []) => [m, n, s, t],
            (size, forbid) => [pair(size)?, pair(forbid)?].concat().try_into().ok()?,
        };
        Some(Claim {
            parameters,
            ones: lower_bound(rest),
        })
    }

    /// Fails if the matrix has too few ones to bear out the claim on this line.
    pub fn check(&self, line: usize, matrix: &Matrix) -> Result<(), ParseError> {
        match self.ones.filter(|&claimed| claimed > matrix.ones()) {
            Some(claimed) => Err(format!(
                "line {line} claims {claimed} ones, but its matrix has {}",
                matrix.ones()
            )),
            None => Ok(()),
        }
    }
}

/// The s and t of `K_{s,t}-free`, `no K(s,t)` and the like. A bare name could be the host graph's.
pub fn forbidden_graph(text: &str) -> Option<(usize, usize)> {
    text.match_indices('K').find_map(|(at, _)| {
        let name = text[at + 1..].trim_start_matches(['_', '{', '(']);
        let (s, rest) = name.split_at_checked(1)?;
        let rest = rest.strip_prefix(',')?;
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || " })$-".contains(c));
        let before = text[..at].trim_end_matches([' ', '$']);
        let is_forbidden = after.starts_with("free")
            || ["no", "No", "without", "avoiding"]
                .iter()
                .any(|word| before.ends_with(word));
        Some((s.parse().ok()?, leading_number(rest)?)).filter(|_| is_forbidden)
    })
}

fn pair(numbers: &[usize]) -> Option<[usize; 2]> {
    match *numbers {
        [both] => Some([both; 2]),
        [first, second] => Some([first, second]),
        _ => None,
    }
}

fn lower_bound(relation: &str) -> Option<usize> {
    let signs = [
        (">=", 0),
        ("≥", 0),
        ("\\geq", 0),
        ("\\ge", 0),
        ("=", 0),
        (">", 1),
    ];
    signs.into_iter().find_map(|(sign, more)| {
        leading_number(relation.trim_start().strip_prefix(sign)?)?.checked_add(more)
    })
}

fn leading_number(text: &str) -> Option<usize> {
    let mut runs = text.trim_start().split(|c: char| !c.is_ascii_digit());
    runs.next()?.parse().ok()
}
