//! Finding what a text says of a matrix in words, like `C4-free`, `s = 2` or `121 ones`.

use super::claim;
use super::document::{Claim, Place, Statement};
use super::number::{leading_number, leading_value};

const AT_LEAST: [&str; 4] = [">=", "≥", "\\geq", "\\ge"];

/// Every claim of a text, in formulas or in words, with its line.
pub fn statements(text: &str) -> Vec<Statement> {
    let mut lines = (1..).zip(text.lines()).peekable();
    let mut statements = Vec::new();
    while let Some((number, line)) = lines.next() {
        let is_wrapped = |(_, next): &(usize, &str)| {
            let (end, start) = (line.trim_end(), next.trim_start_matches([' ', '#', '%']));
            let lacks_t = value_of("s", line).is_some() && value_of("t", line).is_none();
            AT_LEAST
                .iter()
                .any(|sign| end.ends_with(sign) || (start.starts_with(sign) && end.ends_with(')')))
                || (lacks_t && value_of("t", next).is_some())
        };
        let rest = lines
            .next_if(is_wrapped)
            .map_or("", |(_, next)| next.trim_start_matches([' ', '#', '%']));
        let claims = claims(&format!("{line} {rest}")).into_iter();
        statements.extend(claims.map(|claim| Statement {
            place: Place::Line(number),
            claim,
        }));
    }
    statements
}

/// Every claim on one line.
pub fn claims(line: &str) -> Vec<Claim> {
    if !line.contains(|c: char| c.is_alphabetic() || ">≥".contains(c)) {
        return Vec::new();
    }
    let plain_digit = |c: char| {
        "₀₁₂₃₄₅₆₇₈₉"
            .chars()
            .zip('0'..='9')
            .find(|pair| pair.0 == c)
            .map_or(c, |pair| pair.1)
    };
    let line = &String::from_iter(line.chars().map(plain_digit));
    let (mut claims, nothing) = (claim::in_text(line), Claim::default());
    let pair = |first, second| value_of(first, line).zip(value_of(second, line));
    let in_words = Claim {
        size: pair("m", "n").or_else(|| stated_size(line)),
        forbid: pair("s", "t"),
        ones: stated_ones(line),
        // A bound in a notation that we do not know is still held against the matrix.
        at_least: stated_bound(line)
            .filter(|_| claims.iter().all(|claim| claim.at_least.is_none())),
        ..nothing
    };
    let graphs = line
        .match_indices(['K', 'C'])
        .filter_map(|(at, _)| forbidden_graph(line, at));
    claims.extend(graphs.chain(forbidden_submatrix(line)).map(|forbid| Claim {
        forbid: Some(forbid),
        ..nothing
    }));
    claims.extend(Some(in_words).filter(|claim| *claim != nothing));
    claims
}

/// From `s = 2`, `S: 2` or `s = t = 2`.
fn value_of(name: &str, line: &str) -> Option<usize> {
    let line = line.to_ascii_lowercase();
    let mut names = line
        .match_indices(name)
        .filter(|&(at, _)| !line[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_'));
    names.find_map(|(at, _)| {
        let value = line[at + name.len()..]
            .trim_start()
            .strip_prefix(['=', ':'])?
            .trim_start();
        let after_equal = || {
            value
                .strip_prefix(['n', 't'])?
                .trim_start()
                .strip_prefix('=')
        };
        leading_number(after_equal().unwrap_or(value))
    })
}

/// From `11x22`, `11 × 22` or `11-by-22` at the start, with the text after it.
fn leading_size(text: &str) -> Option<((usize, usize), &str)> {
    fn after_number(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit() || " -".contains(c))
    }
    let rest = ["x", "×", "by"]
        .iter()
        .find_map(|sign| after_number(text).strip_prefix(sign))?
        .trim_start_matches('-');
    Some((
        (leading_number(text)?, leading_number(rest)?),
        after_number(rest),
    ))
}

/// From a line that begins like `An 11x22 matrix`.
fn stated_size(line: &str) -> Option<(usize, usize)> {
    let (size, rest) = leading_size(line.trim_start_matches(|c| "#%/ Aan".contains(c)))?;
    rest.starts_with("matrix").then_some(size)
}

/// From `no 2x2 submatrix` or `no all-ones 2x2`.
fn forbidden_submatrix(line: &str) -> Option<(usize, usize)> {
    let line = line.to_ascii_lowercase();
    let rest = ["no ", "without ", "avoids ", "avoiding ", "forbid "]
        .iter()
        .find_map(|word| line.split_once(word))?
        .1;
    let rest = ["an ", "a ", "all-ones ", "all-one ", "all ones "]
        .iter()
        .fold(rest, |rest, word| rest.trim_start_matches(word));
    leading_size(rest)
        .filter(|(_, after)| !after.contains("zero"))
        .map(|(size, _)| size)
}

fn stated_bound(line: &str) -> Option<usize> {
    let line = line.to_ascii_lowercase();
    let mut signs = AT_LEAST.iter().chain(&["lower bound", "weight"]);
    signs.find_map(|sign| {
        leading_value(line.split_once(sign)?.1.trim_start_matches([' ', ':', '=']))
    })
}

/// From `ones: 121`, `edges = 121` or `121 ones`, unless the line speaks of parts of the matrix.
fn stated_ones(text: &str) -> Option<usize> {
    let text = text.to_ascii_lowercase();
    if !["ones", "edge"].iter().any(|word| text.contains(word))
        || [
            " each",
            " per ",
            "every",
            "degree",
            " than",
            " most",
            " least",
            "row ",
            "column ",
            "previous",
            " was ",
            "best known",
        ]
        .iter()
        .any(|word| text.contains(word))
    {
        return None;
    }
    let words = Vec::from_iter(
        text.split(|c: char| c.is_whitespace() || "=:,;\"()#".contains(c))
            .filter(|word| !word.is_empty()),
    );
    let is_noun =
        |word: &str| ["ones", "edges", "edge_count"].contains(&word.trim_end_matches('.'));
    let labelled = |pair: &[&str]| {
        is_noun(pair[0])
            .then(|| pair[1].trim_end_matches('.').parse().ok())
            .flatten()
    };
    let counted = |pair: &[&str]| is_noun(pair[1]).then(|| pair[0].parse().ok()).flatten();
    // After `edges:` a list may begin.
    let is_list = |at: usize| {
        words
            .get(at + 2)
            .is_some_and(|word| word.starts_with(|c: char| c.is_ascii_digit()))
    };
    let mut pairs = words.windows(2).enumerate();
    pairs
        .find_map(|(at, pair)| labelled(pair).filter(|_| !is_list(at)))
        .or_else(|| words.windows(2).find_map(counted))
}

/// The s and t of `K_{s,t}-free`, `no K(s,t)`, `C4-free` and the like. A bare name could be the host graph's.
fn forbidden_graph(text: &str, at: usize) -> Option<(usize, usize)> {
    let name = text[at + 1..].trim_start_matches(['_', '{', '(']);
    let name = &match text[at..].starts_with('C') {
        true => format!("2,2{:.40}", name.strip_prefix('4')?),
        false => format!("{name:.40}"),
    };
    let (s, rest) = name.split_at_checked(1)?;
    let rest = rest.strip_prefix(',').unwrap_or(rest);
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || " })$-".contains(c));
    let before = text[..at].trim_end_matches([' ', '$']);
    let is_forbidden = (after.starts_with("free") && !before.ends_with("not"))
        || ["no", "No", "without", "avoiding"]
            .iter()
            .any(|word| before.ends_with(word));
    Some((s.parse().ok()?, leading_number(rest)?)).filter(|_| is_forbidden)
}

#[test]
fn a_claim_is_found_in_words_and_when_wrapped() {
    let merged = |text: &str| {
        let claims = Vec::from_iter(statements(text).into_iter().map(|it| it.claim));
        (
            claims.iter().find_map(|it| it.forbid),
            claims.iter().find_map(|it| it.at_least.or(it.ones)),
        )
    };
    for text in [
        "# m=4 n=4 s=2 t=2",
        "s = 2\nt = 2",
        "S = T = 2",
        "C4-free",
        "K22-free",
        "K₂,₂-free",
        "no 2x2 all-ones submatrix",
        "K_{2,2}-free but not K_{3,3}-free",
    ] {
        assert_eq!(
            (merged(text), statements(text).len()),
            ((Some((2, 2)), None), 1),
            "{text}"
        );
    }
    for text in [
        "Z(4,4,3,3) >=\n14",
        "Z(4,4,3,3)\n>= 14",
        "lower bound: 14",
        "weight 14",
        "Z_{4,4,3,3} >= 14",
        "ex(4,4,K_{3,3}) >= 14",
        "Z(4,4) >= 14 (previous best: 12 ones)",
    ] {
        assert!(
            merged(text).1 == Some(14) && statements(text).iter().all(|it| it.claim.ones.is_none()),
            "{text}"
        );
    }
}
