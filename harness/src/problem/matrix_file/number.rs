//! Numbers in text. A claim's value may be an expression, like `11·10 + 11`.
//!
//! One too large to hold is as large as can be.

/// A value, and the text after it.
type Read<'a> = Option<(usize, &'a str)>;
/// Its spellings, and its result if it has one.
type Operator = (&'static [&'static str], fn(usize, usize) -> Option<usize>);

/// By rising precedence. A dash before a larger number makes a range, and no difference.
const LEVELS: [&[Operator]; 3] = [
    &[
        (&["+"], |a, b| Some(a.saturating_add(b))),
        (&["-", "−"], usize::checked_sub),
    ],
    &[(
        &["*", "·", "⋅", "×", "x", "\\cdot", "\\times"],
        |a, b| Some(a.saturating_mul(b)),
    )],
    &[(&["^"], |a, b| Some(a.saturating_pow(b.min(64) as u32)))],
];
const MOST_BRACKETS: usize = 4;

/// The plain number at the start.
pub fn leading_number(text: &str) -> Option<usize> {
    digits(text.trim_start()).map(|(value, _)| value)
}

pub fn leading_value(text: &str) -> Option<usize> {
    expression(text.trim_start(), 0, 0).map(|(value, _)| value)
}

pub fn trailing_value(text: &str) -> Option<usize> {
    text.char_indices().find_map(|(at, _)| {
        let (value, rest) = expression(&text[at..], 0, 0)?;
        rest.is_empty().then_some(value)
    })
}

fn expression(text: &str, level: usize, brackets: usize) -> Read<'_> {
    let Some(operators) = LEVELS.get(level) else {
        return operand(text, brackets);
    };
    let mut read = expression(text, level + 1, brackets)?;
    while let Some(more) = operators.iter().find_map(|(signs, apply)| {
        let after = signs.iter().find_map(|sign| after_sign(read.1, sign))?;
        let (value, rest) = expression(after, level + 1, brackets)?;
        Some((apply(read.0, value)?, rest))
    }) {
        read = more;
    }
    Some(read)
}

/// A sign with a space before it and none after starts a remark, as in `121 +3`.
fn after_sign<'a>(text: &'a str, sign: &str) -> Option<&'a str> {
    let after = text.trim_start_matches(' ').strip_prefix(sign)?;
    (after.starts_with(' ') || !text.starts_with(' ')).then(|| after.trim_start_matches(' '))
}

fn operand(text: &str, brackets: usize) -> Read<'_> {
    let (value, rest) = match text.strip_prefix(['(', '{']) {
        Some(inside) if brackets < MOST_BRACKETS => {
            let (value, rest) = expression(inside, 0, brackets + 1)?;
            (value, rest.strip_prefix([')', '}'])?)
        }
        _ => digits(text)?,
    };
    // A fraction is rounded up, since a count that is at least 13.5 is at least 14.
    if let Some((fraction, rest)) = rest.strip_prefix('.').and_then(digits) {
        return Some((value.saturating_add(fraction.min(1)), rest));
    }
    let raised =
        |(sign, exponent)| Some((value.saturating_pow(exponent), rest.strip_prefix(sign)?));
    [('²', 2), ('³', 3)]
        .into_iter()
        .find_map(raised)
        .or(Some((value, rest)))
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
fn expressions_are_worked_out_and_remarks_are_not() {
    let all = "14|13+1|13+ 1|15-1|16 − 2|7×2|7 \\times 2|2*(3+4)|(13+1)|2^{4} - 2|3² + 5|13.5|14.0|2·3 + 2^3";
    for text in all.split('|') {
        assert_eq!(leading_value(&format!("{text} ones")), Some(14), "{text}");
        assert_eq!(
            trailing_value(&format!("in 2026, {text}")),
            Some(14),
            "{text}"
        );
    }
    for text in "121 +3|121 (+3)|121+|121, 122|121-125|121. 5 rows|121 - by hand".split('|') {
        assert_eq!(leading_value(text), Some(121), "{text}");
    }
    assert_eq!(leading_value("1,114 + 1"), Some(1_115));
    assert_eq!(leading_value("99^99"), Some(usize::MAX));
    assert_eq!(leading_value(&"(".repeat(100_000)), None);
}
