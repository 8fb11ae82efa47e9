//! The grammar of claims, like `Z(11,22,3,3) >= 121`. Text outside it is never interpreted: if it
//! might hold a claim, it is only listed as unchecked.

use std::path::Path;

use super::document::{Claim, Document, Place, numbers};

/// In a pattern, each capital stands for a number. N is M, and T is S, where they are left out.
const CASES: &[&str] = &[
    "z(M,N,S,T)",
    "z(M,N;S,T)",
    "z(M,N;S)",
    "z(M,N,S)",
    "z(M;S)",
    "z(M,N)",
    "zS,T(M,N)",
    "zS(M,N)",
    "zS(M)",
];
const PROPERTIES: &[&str] = &[
    "m=M n=N",
    "s=S t=T",
    "s=t=S",
    "kS,T-free",
    "k(S,T)-free",
    "no kS,T",
    "no all-ones SxT",
    "no SxT all-ones",
];
const COUNTS: &[&str] = &["W ones", "W edges", "ones=W", "edges=W"];

/// Each relation, with what it adds to its number to give the least and the most.
const RELATIONS: [(&str, Option<isize>, Option<isize>); 5] = [
    (">=", Some(0), None),
    ("<=", None, Some(0)),
    (">", Some(1), None),
    ("<", None, Some(-1)),
    ("=", Some(0), Some(0)),
];

/// A plain spelling, and others that mean the same. Markup means nothing.
const SPELLINGS: [(&str, &str); 8] = [
    (" ", "\\mathbf \\textbf \\left \\right \\, ** $ & { }"),
    (">=", "≥ ⩾ \\geqslant \\geq \\ge"),
    ("<=", "≤ ⩽ \\leqslant \\leq \\le"),
    ("=", "=="),
    ("x", "× \\times"),
    ("K2,2-free", "C4-free C_4-free K22-free"),
    ("Z(", "Zarankiewicz("),
    (" ", "_"),
];
const OPERATORS: [&str; 9] = ["+", "-", "−", "*", "·", "x", "/", "^", "\\cdot"];

/// Adds what the lines of a text say to the document that holds its matrices.
pub fn read_lines(text: &str, document: &mut Document) {
    let mut lines = (1..).zip(text.lines()).peekable();
    while let Some((number, line)) = lines.next() {
        let is_only = |pattern, line: &str| {
            capture(pattern, line.trim_start_matches(['#', '%']))
                .is_some_and(|(_, rest)| rest.trim().is_empty())
        };
        let line = match lines.next_if(|(_, next)| is_only("s=S", line) && is_only("t=S", next)) {
            Some((_, next)) => &format!("{line} {next}"),
            None => line,
        };
        let is_comment = |word: &&str| word.starts_with(['#', '%']) || *word == "//";
        let (claims, unread) = in_text(line);
        let mut words = unread.split_whitespace();
        // Numbers are data, unless they stand in a comment or among words outside the matrices.
        let has_number = match document.is_data(number) || !line.contains(char::is_alphabetic) {
            true => words.skip_while(|word| !is_comment(word)).any(has_number),
            false => words.any(has_number),
        };
        if (has_number || has_keyword(&unread)) && !line.starts_with("# evolve record") {
            document.leave_unread(Place::Line(number), line);
        }
        document.state(Place::Line(number), claims);
    }
}

/// The claims in one line, and the text that is left.
pub fn in_text(line: &str) -> (Vec<Claim>, String) {
    let plain_digit = |c: char| match c {
        '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
        _ => c,
    };
    let mut line = String::from_iter(line.chars().map(plain_digit));
    for (plain, others) in SPELLINGS {
        line = (others.split(' ')).fold(line, |line, other| line.replace(other, plain));
    }
    let (mut claims, mut unread, mut rest) = (Vec::new(), String::new(), line.as_str());
    let mut in_sentence = false;
    while let Some(next) = rest.chars().next() {
        let starts_word = next.is_alphanumeric() && !unread.ends_with(char::is_alphanumeric);
        if starts_word && let Some((mut claim, after)) = claim_at(&unread, rest) {
            claim.in_sentence |= in_sentence;
            claims.push(claim);
            rest = after;
        } else {
            in_sentence |= starts_word;
            unread.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    (claims, unread)
}

/// Whether a line starts another matrix by naming its size.
pub fn is_title(line: &str) -> bool {
    line.contains(['Z', 'z']) && in_text(line).0.iter().any(|claim| claim.size.is_some())
}

/// Whether a number stands in it that is no part of a label like `V12`.
pub fn has_number(text: &str) -> bool {
    (text.split(|c: char| !c.is_alphanumeric())).any(|word| word.starts_with(char::is_numeric))
}

/// Whether it has a word or a sign with which claims are made.
pub fn has_keyword(text: &str) -> bool {
    let keywords = ["ones", "edges", "free", "bound", "optimal"];
    (text.split(|c: char| !c.is_alphabetic())).any(|word| keywords.contains(&&*word.to_lowercase()))
        || text.contains(">=")
        || text.contains("<=")
}

/// The claim at the start of `text`, and what follows it.
fn claim_at<'a>(before: &str, text: &'a str) -> Option<(Claim, &'a str)> {
    let any_of = |patterns: &[&str], text| patterns.iter().find_map(|it| capture(it, text));
    if let Some((mut claim, rest)) = any_of(COUNTS, text) {
        // `3 ones in each row` and `edges: 1 2` are no counts of the whole.
        let rest = rest.trim_start();
        claim.in_sentence = !rest.is_empty() && !rest.starts_with(['(', '.', ',', ';', '"']);
        return Some((claim, rest));
    }
    if let Some(found) = any_of(PROPERTIES, text) {
        return Some(found).filter(|(claim, _)| claim.is_within_limits());
    }
    let ends_a_sum = || OPERATORS.iter().any(|it| before.trim_end().ends_with(it));
    let left = value(text).and_then(|(value, rest)| Some((value, relation(rest)?)));
    let left = left.filter(|_| !ends_a_sum());
    let text = left.map_or(text, |(_, (.., rest))| rest.trim_start());
    let (mut claim, mut rest) = any_of(CASES, text)?;
    claim.may_be_swapped = text.starts_with('z') && capture(CASES[0], text).is_some();
    let mut relate = |value: usize, least: Option<isize>, most: Option<isize>| {
        let shifted = |by| value.saturating_add_signed(by);
        claim.at_least = claim.at_least.max(least.map(shifted));
        claim.at_most = claim.at_most.into_iter().chain(most.map(shifted)).min();
    };
    if let Some((value, (least, most, _))) = left {
        relate(value, most.map(|by| -by), least.map(|by| -by));
    }
    if let Some((least, most, after)) = relation(rest)
        && let Some((value, after)) = value(after)
    {
        relate(value, least, most);
        rest = after;
    }
    Some((claim, rest))
}

fn relation(text: &str) -> Option<(Option<isize>, Option<isize>, &str)> {
    (RELATIONS.iter())
        .find_map(|&(sign, least, most)| Some((least, most, text.trim_start().strip_prefix(sign)?)))
}

/// The whole number at the start, unless it only begins a sum, a fraction or `1,114`.
fn value(text: &str) -> Option<(usize, &str)> {
    let (value, rest) = number(text)?;
    let is_operand = |text: &str| text.starts_with(|c: char| c.is_numeric() || c == '(');
    let after_operator = (OPERATORS.iter()).find_map(|it| rest.trim_start().strip_prefix(it));
    let goes_on = after_operator.is_some_and(|after| is_operand(after.trim_start()))
        || (rest.strip_prefix(['.', ',']).unwrap_or(rest)).starts_with(char::is_numeric);
    (!goes_on).then_some((value, rest))
}

fn number(text: &str) -> Option<(usize, &str)> {
    let text = text.trim_start();
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    Some((*numbers(&text[..text.len() - rest.len()]).first()?, rest))
}

/// Matches a pattern at the start of a text, whatever its spaces and capitals.
fn capture<'a>(pattern: &str, mut text: &'a str) -> Option<(Claim, &'a str)> {
    let mut claim = Claim::default();
    for symbol in pattern.chars() {
        text = text.trim_start();
        text = match symbol {
            ' ' => text.trim_start_matches([',', ';', '#', '%']),
            '=' => text.strip_prefix(['=', ':'])?,
            'M' | 'N' | 'S' | 'T' | 'W' => {
                let (k, rest) = (if symbol == 'W' { value } else { number })(text)?;
                match symbol {
                    'M' => claim.size = Some((k, k)),
                    'N' => claim.size.as_mut()?.1 = k,
                    'S' => claim.forbid = Some((k, k)),
                    'T' => claim.forbid.as_mut()?.1 = k,
                    _ => claim.ones = Some(k),
                }
                rest
            }
            _ => text.strip_prefix([symbol, symbol.to_ascii_uppercase()])?,
        };
    }
    Some((claim, text))
}

/// What a file's name claims, and whether it has numbers beside that. A name is read if it is a
/// record's, holds a formula, or is like `Z20_20_5_5_280`, `z_10_19_44_v126` or `11x22-121`.
pub fn in_file_name(path: &Path) -> (Vec<Claim>, bool) {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    if let Some(claim) = of_record(path, &name) {
        return (vec![claim], false);
    }
    if is_title(&name) {
        let (claims, unread) = in_text(&name);
        return (claims, has_number(&unread));
    }
    let words = Vec::from_iter(name.split(['_', '-', ' ', ',', '.']));
    let from_word = |at: usize| {
        let has_z = words[at].starts_with(['Z', 'z']);
        let sides = (words[at..].iter().flat_map(|word| word.split(['x', '×'])))
            .map(|word| word.trim_start_matches(|c| "ZzKkmnstvwgelb".contains(c)))
            .skip_while(|word| word.is_empty());
        let values = Vec::from_iter(sides.map_while(|word| word.parse().ok()));
        // A date may follow the case.
        let mut counts = [values.len(), 5, 4].into_iter();
        let (mut claim, read) = counts.find_map(|k| Some((from_numbers(values.get(..k)?)?, k)))?;
        claim.in_sentence = !has_z && claim.forbid.is_none();
        (has_z || words[at].starts_with('m') || words[at].contains(['x', '×']))
            .then_some((vec![claim], numbers(&name).len() > read))
    };
    let unread = (Vec::new(), name.contains(char::is_numeric));
    (0..words.len()).find_map(from_word).unwrap_or(unread)
}

/// A record is `SxT/MxN/ONES-HASH.txt`.
fn of_record(path: &Path, name: &str) -> Option<Claim> {
    let (ones, hash) = name.split_once('-')?;
    let path = path.canonicalize().ok()?;
    let folder = |up, pattern| capture(pattern, path.ancestors().nth(up)?.file_name()?.to_str()?);
    let claim = Claim {
        size: folder(1, "MxN")?.0.size,
        forbid: folder(2, "SxT")?.0.forbid,
        at_least: Some(ones.parse().ok()?),
        ..Claim::default()
    };
    (hash.len() == 12 && hash.chars().all(|c| c.is_ascii_hexdigit())).then_some(claim)
}

/// From m and n, and after them perhaps s and t, a number of ones that fits, or both.
pub fn from_numbers(values: &[usize]) -> Option<Claim> {
    let (&[m, n], rest) = values.split_first_chunk()?;
    let (forbid, at_least) = match *rest {
        [] => (None, None),
        [ones] => (None, Some(ones)),
        [s @ 2..=6, t @ 2..=6] => (Some((s, t)), None),
        [both @ 2..=6, ones] => (Some((both, both)), Some(ones)),
        [st, ones] => (Some((st / 10, st % 10)), Some(ones)),
        [s, t, ones] => (Some((s, t)), Some(ones)),
        _ => return None,
    };
    let claim = Claim {
        size: Some((m, n)),
        forbid,
        at_least,
        ..Claim::default()
    };
    (claim.is_within_limits() && at_least <= Some(m * n)).then_some(claim)
}
