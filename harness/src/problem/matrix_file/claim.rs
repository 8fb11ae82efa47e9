//! Finding what a text says of matrices, like `Z(11,22,3,3) >= 121`, wherever in it that stands.

use std::path::Path;

use super::document::{Claim, Place, Statement, numbers};
use super::number::{leading_number, leading_value, trailing_value};

/// Every bound that a text states in a formula.
pub fn in_text(text: &str) -> Vec<Claim> {
    let text = &text.replace("Zarankiewicz(", "Z(");
    let bounds = text
        .match_indices(['Z', 'z'])
        .filter_map(|(at, _)| bound_at(text, at));
    bounds.collect()
}

/// Whether a line starts another matrix by naming its case.
pub fn is_title(text: &str) -> bool {
    in_text(text).iter().any(|claim| claim.size.is_some())
}

/// From a name like `Z20_20_5_5_280.txt`, `z_10_19_44_v126.mat` or `11x22-121.txt`.
pub fn in_file_name(path: &Path) -> Vec<Statement> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut claims = in_text(&name);
    let words = Vec::from_iter(name.split(['_', '-', ' ', ',', '.']));
    let starts = (0..words.len()).filter_map(|at| {
        let after_z = words[at].strip_prefix(['Z', 'z']);
        let (first, rest) = (after_z.unwrap_or(words[at]), &words[at + 1..]);
        let all = [first]
            .into_iter()
            .filter(|word| !word.is_empty())
            .chain(rest.iter().copied());
        let sides = all
            .flat_map(|word| word.split(['x', '×']))
            .map(|word| word.trim_start_matches(|c| "vkKmnstwgeqlb".contains(c)));
        let values = Vec::from_iter(sides.map_while(|word| word.parse().ok()));
        let claim = from_numbers(&values)?;
        // Without the Z, other numbers such as a date may follow a size.
        let is_plausible = (first.contains(['x', '×']) || first.starts_with('m'))
            && values.len() > 2
            && claim.at_least <= Some(values[0].saturating_mul(values[1]));
        (after_z.is_some() || is_plausible).then_some(claim)
    });
    if !claims.iter().any(|claim| claim.size.is_some()) {
        claims.extend(starts.take(1));
    }
    claims
        .into_iter()
        .map(|claim| Statement {
            place: Place::FileName,
            claim,
        })
        .collect()
}

/// From m and n, and after them perhaps s and t, the ones, or both.
pub fn from_numbers(values: &[usize]) -> Option<Claim> {
    let (&[m, n], rest) = values.split_first_chunk()?;
    let is_side = |side: usize| (2..=6).contains(&side);
    let (forbid, at_least) = match *rest {
        [] => (None, None),
        [ones] => (None, Some(ones)),
        [s, t, ref more @ ..] if is_side(s) && is_side(t) => (Some((s, t)), more.first().copied()),
        [st, ones, ..] if is_side(st / 10) && is_side(st % 10) => {
            (Some((st / 10, st % 10)), Some(ones))
        }
        [both, ones] if is_side(both) => (Some((both, both)), Some(ones)),
        [ones, ..] => (None, Some(ones)),
    };
    Some(Claim {
        size: Some((m, n)),
        forbid,
        at_least,
        ..Claim::default()
    })
}

/// `Z(m,n,s,t)`, `z(m,n;s,t)`, `z(n;s)`, `Z_{s,t}(m,n)` or `Z(m,n)`, where equal numbers may be one.
fn bound_at(text: &str, at: usize) -> Option<Claim> {
    /// No call is longer, and looking no further keeps a long line quick.
    const LONGEST: usize = 200;
    let (before, call) = (
        &text[..at],
        &text[at + 1..text.floor_char_boundary(at + LONGEST)],
    );
    let braced = call.strip_prefix("_{").filter(|rest| {
        rest.split_once('}')
            .is_some_and(|(inside, _)| numbers(inside).len() == 4)
    });
    let call = &braced.map_or(call.to_owned(), |rest| {
        format!("({}", rest.replacen('}', ")", 1))
    });
    let (subscript, rest) = call.split_once(['(', '['])?;
    let (arguments, after) = rest.split_once([')', ']'])?;
    let subscript = subscript.replace("\\left", "");
    // A word that ends in z, or a group, as in `Z_3 (order 3)`.
    let is_subscript = subscript.trim_matches([' ', '}']).is_empty()
        || (subscript.starts_with('_')
            && !subscript.contains(|c: char| c.is_alphabetic())
            && !subscript.ends_with(' '));
    if !is_subscript || before.ends_with(char::is_alphabetic) {
        return None;
    }
    let (size, forbid) = arguments.split_once(';').unwrap_or((arguments, &subscript));
    let pair = |numbers: &[usize]| match *numbers {
        [both] => Some((both, both)),
        [first, second] => Some((first, second)),
        _ => None,
    };
    let mut claim = match (&numbers(size)[..], &numbers(forbid)[..]) {
        (&[m, n, s, t], []) => Claim {
            size: Some((m, n)),
            forbid: Some((s, t)),
            may_be_swapped: text[at..].starts_with('z') || s.max(t) > 6,
            ..Claim::default()
        },
        (&[m, n, s], []) => Claim {
            size: Some((m, n)),
            forbid: Some((s, s)),
            ..Claim::default()
        },
        (&[m, n], []) => Claim {
            size: Some((m, n)),
            ..Claim::default()
        },
        (&[side], []) => Claim {
            size: Some((side, side)),
            ..Claim::default()
        },
        (size, forbid) => Claim {
            size: Some(pair(size)?),
            forbid: Some(pair(forbid)?),
            ..Claim::default()
        },
    };
    read_relations(
        &mut claim,
        &before[before.ceil_char_boundary(at.saturating_sub(40))..],
        after,
    );
    // With no bound beside it, `Z(7)` is more likely a group.
    let is_bare = numbers(arguments).len() + numbers(&subscript).len() == 1;
    (!is_bare || claim.at_least.or(claim.at_most).is_some()).then_some(claim)
}

/// The spellings of a relation, longest first, with what they add to the least and the most.
const RELATIONS: [(&[&str], Option<isize>, Option<isize>); 5] = [
    (
        &[
            ">=",
            "=>",
            "≥",
            "⩾",
            "≧",
            "\\geqslant",
            "\\geq",
            "\\ge",
            "&gt;=",
            "&ge;",
            "is at least",
            "at least",
        ],
        Some(0),
        None,
    ),
    (
        &[
            "<=",
            "=<",
            "≤",
            "⩽",
            "≦",
            "\\leqslant",
            "\\leq",
            "\\le",
            "&lt;=",
            "&le;",
            "is at most",
            "at most",
        ],
        None,
        Some(0),
    ),
    (&["==", "=", "is exactly", "equals", "is"], Some(0), Some(0)),
    (&[">", "\\gt", "&gt;"], Some(1), None),
    (&["<", "\\lt", "&lt;"], None, Some(-1)),
];

/// Reads `121 <= Z`, `Z >= 121`, and `Z: 121`.
fn read_relations(claim: &mut Claim, before: &str, after: &str) {
    let is_filler = |c: char| c.is_whitespace() || "$*`\"{}&~,;".contains(c);
    let styles = [
        "\\,",
        "\\;",
        "\\!",
        "\\ ",
        "\\mathbf",
        "\\textbf",
        "\\boldsymbol",
        "\\bf",
        "\\bm",
        "\\boxed",
        "\\underline",
        "\\num",
        "<b>",
        "__",
    ];
    let after = styles
        .iter()
        .fold(after.to_owned(), |text, style| text.replace(style, " "));
    let (before, after) = (
        before.trim_end_matches(is_filler),
        after
            .trim_start_matches(|c| is_filler(c) && c != '&')
            .trim_start_matches("& "),
    );
    let mut relate = |value: usize, least: Option<isize>, most: Option<isize>| {
        claim.at_least = claim
            .at_least
            .max(least.map(|by| value.saturating_add_signed(by)));
        claim.at_most = claim
            .at_most
            .into_iter()
            .chain(most.map(|by| value.saturating_add_signed(by)))
            .min();
    };
    let signs = || {
        RELATIONS
            .iter()
            .flat_map(|&(signs, least, most)| signs.iter().map(move |sign| (sign, least, most)))
    };
    let following = signs().find_map(|(sign, least, most)| {
        let rest = after
            .strip_prefix(sign)
            .or_else(|| after.strip_prefix('&')?.strip_prefix(sign))?;
        Some((
            leading_value(rest.trim_start_matches(is_filler))?,
            least,
            most,
        ))
    });
    let bare = || Some((leading_number(after.strip_prefix(':')?)?, Some(0), None));
    if let Some((value, least, most)) = following.or_else(bare) {
        relate(value, least, most);
    }
    let preceding = signs().find_map(|(sign, least, most)| {
        let rest = before.strip_suffix(sign)?.trim_end_matches(is_filler);
        Some((
            trailing_value(rest)?,
            most.map(|by| -by),
            least.map(|by| -by),
        ))
    });
    if let Some((value, least, most)) = preceding {
        relate(value, least, most);
    }
}
