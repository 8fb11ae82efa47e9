//! Lists of numbers: a design's blocks, with or without labels, or a graph's edges.

use super::claim;
use super::document::{
    Claim, Document, Found, InputFormat, ParseError, Place, Statement, from_supports, is_comment,
    numbers, tabulate,
};
use super::graphs::Graph;

struct List {
    line: usize,
    label: Option<usize>,
    values: Vec<usize>,
}

enum Part {
    List(List),
    /// A line that looks like a list and is none, with what is wrong with it.
    Damaged(usize, String),
    Words,
    Blank,
    Title,
}

/// Whether most lines are lists that rows of 0 and 1 could not be.
pub fn recognise(text: &str) -> Option<InputFormat> {
    let lists = Vec::from_iter(parts(text).into_iter().filter_map(Part::into_list));
    let is_telling = |list: &&List| {
        let (values, least) = (&list.values, if list.label.is_some() { 1 } else { 2 });
        let is_set = || (0..values.len()).all(|at| !values[..at].contains(&values[at]));
        (least..=128).contains(&values.len())
            && values.iter().any(|&value| value > 1)
            && values.iter().all(|&value| value < 100 || least == 2)
            && (values.len() == 2 || is_set())
    };
    let digit_lines = text
        .lines()
        .filter(|line| line.trim_start().starts_with(|c: char| c.is_ascii_digit()))
        .count();
    let are_pairs = lists.iter().enumerate().all(|(at, list)| {
        list.label.is_none() && (list.values.len() == 2 || (at == 0 && list.values.len() == 3))
    });
    (lists.len() > 1 && 2 * lists.iter().filter(is_telling).count() > lists.len().max(digit_lines))
        .then_some(if are_pairs && lists.len() > 2 {
            InputFormat::Pairs
        } else {
            InputFormat::Blocks
        })
}

pub fn parse(text: &str, format: InputFormat) -> Document {
    let mut document = Document::default();
    let (mut lists, mut damage, mut after_blank) = (Vec::<List>::new(), None, true);
    for part in parts(text).into_iter().chain([Part::Title]) {
        let is_blank = matches!(part, Part::Blank);
        match part {
            Part::List(list) => lists.push(list),
            Part::Damaged(line, cause) => drop(damage.get_or_insert((line, cause))),
            Part::Words if !after_blank && !lists.is_empty() => {}
            Part::Words | Part::Title => {
                let lines = lists
                    .iter()
                    .map(|list| list.line)
                    .chain(damage.as_ref().map(|(line, _)| *line));
                if let Some((first, last)) = lines.clone().min().zip(lines.max()) {
                    let found = match damage.take() {
                        Some((line, cause)) => Err(format!("line {line}: {cause}")),
                        None => read(&lists, format, &mut document.statements),
                    };
                    document.add(first..=last, found);
                }
                lists.clear();
            }
            Part::Blank => {}
        }
        after_blank = is_blank;
    }
    document
}

fn read(
    mut lists: &[List],
    format: InputFormat,
    statements: &mut Vec<Statement>,
) -> Result<Found, ParseError> {
    let (first, rest) = (&lists[0], &lists[1..]);
    let largest = rest
        .iter()
        .flat_map(|list| &list.values)
        .max()
        .copied()
        .unwrap_or(0);
    let has_sizes = first.label.is_none()
        && !rest.is_empty()
        && match (format, &first.values[..]) {
            (InputFormat::Blocks, &[points, blocks, ..]) => {
                let (values, fit) = (
                    &first.values,
                    blocks == rest.len() && (largest..=largest + 1).contains(&points),
                );
                // Where the line could be either, it is kept: a further block can hide no violation.
                let could_be_a_block = (0..values.len())
                    .all(|at| values[at] <= largest && !values[..at].contains(&values[at]));
                fit && !could_be_a_block
            }
            (_, sizes) => sizes.len() == 3,
        };
    if has_sizes {
        let ones = first
            .values
            .get(2)
            .copied()
            .filter(|_| format != InputFormat::Blocks);
        let claim = Claim {
            size: Some((first.values[0], first.values[1])),
            ones,
            ..Claim::default()
        };
        statements.push(Statement {
            place: Place::Line(first.line),
            claim,
        });
        lists = rest;
    }
    let has_zero = lists.iter().any(|list| list.values.contains(&0));
    let base = if has_zero {
        0
    } else {
        lists[0].label.unwrap_or(1).min(1)
    };
    let pairs = || {
        let pair = |list: &List| match list.values[..] {
            [a, b] => Ok((a - base, b - base)),
            _ => Err(format!(
                "line {}: an edge is two numbers, not {}",
                list.line,
                list.values.len()
            )),
        };
        lists.iter().map(pair).collect::<Result<Vec<_>, _>>()
    };
    let count = |numbers: &mut dyn Iterator<Item = usize>| numbers.max().map_or(0, |last| last + 1);
    let found = match format {
        InputFormat::Edges => {
            let pairs = pairs()?;
            let (m, n) = (count(&mut pairs.iter().map(|pair| pair.0)), count(&mut pairs.iter().map(|pair| pair.1)));
            tabulate(m, n, |i, j| pairs.contains(&(i, j))).map(|matrix| Found { column_is: Some("edge's second number"), ..matrix.into() })
        }
        InputFormat::Graph => {
            let pairs = pairs()?;
            Graph::new(count(&mut pairs.iter().map(|&(a, b)| a.max(b))), pairs).and_then(|graph| graph.sides())
        }
        InputFormat::Blocks => {
            check_labels(lists)?;
            let columns = Vec::from_iter(lists.iter().map(|list| list.values.clone()));
            from_supports(&columns, None, base).map(|matrix| Found { column_is: Some("list"), ..matrix.into() })
        }
        _ => Err("each line has two numbers, which could be the row and column of a one (--format edges), \
                  an edge of a graph (--format graph), or a block (--format blocks)".to_owned()),
    };
    let mut found = found.map_err(|cause| format!("line {}: {cause}", lists[0].line))?;
    found.notes.push(format!("its numbers count from {base}"));
    Ok(found)
}

fn check_labels(lists: &[List]) -> Result<(), ParseError> {
    let expected = |at: usize| lists[0].label.map(|first| first.min(1) + at);
    match (0..lists.len()).find(|&at| lists[at].label != expected(at)) {
        Some(at) => Err(format!(
            "line {}: expected {}",
            lists[at].line,
            expected(at).map_or("no label".to_owned(), |label| format!("column {label}"))
        )),
        None => Ok(()),
    }
}

impl Part {
    fn into_list(self) -> Option<List> {
        match self {
            Part::List(list) => Some(list),
            _ => None,
        }
    }
}

/// The lists are the innermost brackets where there are any, and otherwise the lines.
fn parts(text: &str) -> Vec<Part> {
    let (mut parts, mut open) = (Vec::new(), None::<(usize, String)>);
    for (number, whole) in (1..).zip(text.lines()) {
        let line = whole
            .split(['#', '%'])
            .next()
            .unwrap_or_default()
            .replace("{}", "")
            .replace('"', "");
        let (label, body) = match line
            .split_once(':')
            .filter(|(_, body)| !body.starts_with('='))
        {
            Some((label, body)) if numbers(label).len() == 1 && label.len() < 12 => {
                (Some(numbers(label)[0]), body)
            }
            _ => (None, &line[..]),
        };
        if claim::is_title(&line) || (is_comment(whole) && claim::is_title(whole)) {
            parts.push(Part::Title);
        } else if open.is_some() || (body.contains(['[', '{', '(']) && !is_prose(body)) {
            for c in body.chars().chain([' ']) {
                match c {
                    '[' | '{' | '(' => open = Some((number, String::new())),
                    ']' | '}' | ')' => {
                        parts.extend(open.take().map(|(line, inside)| list(line, label, &inside)))
                    }
                    c => open.iter_mut().for_each(|(_, inside)| inside.push(c)),
                }
            }
        } else if body.contains(char::is_alphanumeric) || label.is_some() {
            parts.push(list(number, label, body));
        } else if !is_comment(whole) && !body.contains([']', '}', ')']) {
            parts.push(Part::Blank);
        }
    }
    parts.extend(open.map(|(line, _)| {
        Part::Damaged(
            line,
            "a bracket is never closed; is the file cut short?".to_owned(),
        )
    }));
    parts
}

/// Whether a line with brackets is a sentence, and not lists after at most a name.
fn is_prose(line: &str) -> bool {
    let data = line.split_once('=').map_or(line, |(_, data)| data);
    data.split(|c: char| !c.is_alphabetic())
        .any(|word| word.len() > 1 && !["set", "frozenset", "Set"].contains(&word))
}

fn list(line: usize, label: Option<usize>, text: &str) -> Part {
    let words = Vec::from_iter(
        text.split(|c: char| c.is_whitespace() || ",;|".contains(c))
            .filter(|word| !word.is_empty() && *word != "--"),
    );
    let number = |word: &&str| {
        word.strip_suffix(".0")
            .unwrap_or(word)
            .parse::<u16>()
            .ok()
            .filter(|_| !word.starts_with('0') || word.len() == 1 || word.contains('.'))
            .map(usize::from)
    };
    match words.iter().map(number).collect() {
        Some(values) => Part::List(List {
            line,
            label,
            values,
        }),
        None => {
            let stray = words
                .iter()
                .find(|word| number(word).is_none())
                .unwrap_or(&"");
            let has_digits = words
                .iter()
                .filter(|word| word.contains(|c: char| c.is_ascii_digit()))
                .count();
            let resembles_list = label.is_some()
                || (2 * has_digits > words.len()
                    && claim::in_text(text).0.is_empty()
                    && !claim::has_keyword(text)
                    && !text.contains('=')
                    && !text.contains("design"));
            if resembles_list {
                Part::Damaged(line, format!("`{stray:.30}` is not the number of a point"))
            } else {
                Part::Words
            }
        }
    }
}

#[test]
fn a_lone_list_is_a_block_and_not_a_line_of_sizes() {
    let found = read(
        &[List {
            line: 1,
            label: None,
            values: vec![1, 0],
        }],
        InputFormat::Blocks,
        &mut Vec::new(),
    );
    assert_eq!(found.unwrap().matrix.to_string(), "1\n1\n");
}
