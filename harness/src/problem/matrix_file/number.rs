//! A number in a claim, which may be a sum of products, like `11·10 + 11`.
//!
//! One too large to hold is as large as can be.

const PLUS: &[&str] = &["+"];
const TIMES: &[&str] = &["*", "·", "\\cdot"];

type Read<'a> = Option<(usize, &'a str)>;

pub fn leading_number(text: &str) -> Option<usize> {
    sum(text.trim_start()).map(|(value, _)| value)
}

pub fn trailing_number(text: &str) -> Option<usize> {
    text.char_indices().find_map(|(at, _)| {
        let (value, rest) = sum(&text[at..])?;
        rest.is_empty().then_some(value)
    })
}

fn sum(text: &str) -> Read<'_> {
    chain(text, PLUS, product, usize::saturating_add)
}

fn product(text: &str) -> Read<'_> {
    chain(text, TIMES, digits, usize::saturating_mul)
}

/// Operands with one of the signs between them, spaced alike on both sides: `121 +3` is a remark.
fn chain<'a>(
    text: &'a str,
    signs: &[&str],
    operand: fn(&str) -> Read,
    combine: fn(usize, usize) -> usize,
) -> Read<'a> {
    let next = |rest: &'a str| {
        let space = if rest.starts_with(' ') { " " } else { "" };
        let mut after_sign = signs
            .iter()
            .filter_map(|sign| rest[space.len()..].strip_prefix(sign));
        operand(after_sign.next()?.strip_prefix(space)?)
    };
    let (mut value, mut rest) = operand(text)?;
    while let Some((more, after)) = next(rest) {
        (value, rest) = (combine(value, more), after);
    }
    Some((value, rest))
}

/// Thousands may be grouped, as in `1,114`.
fn digits(text: &str) -> Read<'_> {
    fn split(text: &str) -> (&str, &str) {
        text.split_at(
            text.find(|c: char| !c.is_ascii_digit())
                .unwrap_or(text.len()),
        )
    }
    let (number, rest) = split(text);
    let (group, rest) = (rest.strip_prefix([',', '_', '\'', '\u{202f}']).map(split))
        .filter(|(group, _)| number.len() == 1 && group.len() == 3)
        .unwrap_or(("", rest));
    let value = [number, group].concat().parse().unwrap_or(usize::MAX);
    (!number.is_empty()).then_some((value, rest))
}

#[test]
fn sums_and_products_are_worked_out_and_remarks_are_not() {
    for (text, value) in [
        ("13+1", 14),
        ("11·10 + 11", 121),
        ("2 \\cdot 7", 14),
        ("1,114", 1_114),
    ] {
        assert_eq!(leading_number(&format!("{text} ones")), Some(value));
        assert_eq!(trailing_number(&format!("in 2026, {text}")), Some(value));
    }
    for text in ["121 +3", "121 (+3)", "121** 3", "121+", "121, 122"] {
        assert_eq!(leading_number(text), Some(121), "{text}");
    }
}
