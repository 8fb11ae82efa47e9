//! The argument for one bound, for a person to read.

use std::collections::HashMap;

use evolve_core::Case;
use evolve_core::counting::{Count, Inequality, Premises, Side, System};
use evolve_core::proof::{BoundLine, Line};
use evolve_core::search::Goal;
use evolve_support::error::{Error, Result};
use evolve_support::text::spaced;

use super::checker::{BUNDLED, Proof};
use super::work::Work;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Notation {
    Text,
    #[value(alias = "tex")]
    Latex,
}

/// Paragraphs and lists of plain text, in which `$` encloses mathematics.
enum Part {
    Paragraph(String),
    Items(Vec<String>),
}

/// Checks a proof of one case, and puts its last step into words.
pub fn write(proof: &str, notation: Notation, work: &Work) -> Result<String> {
    let mut lists = Vec::new();
    let checked = Proof::replay(proof, work, |list| lists.push((list.goal(), list.len())));
    checked.map_err(|cause| match work.is_stopped() {
        true => Error::Interrupted,
        false => Error::Environment(format!("the proof is refused at {cause}")),
    })?;
    let bounds = Vec::from_iter(proof.lines().filter_map(|text| match Line::parse(text) {
        Ok(Line::Bound(line)) => Some((Case::new(line.m, line.n, line.s, line.t).ok()?, line)),
        _ => None,
    }));
    let ((case, line), earlier) = bounds.split_last().expect("a proof has a bound");
    let (Case { m, n, s, t, .. }, upper) = (*case, line.upper);
    let mut parts = vec![Part::Paragraph(format!(
        "Theorem. ${case} ≤ {upper}$: a 0/1 matrix of {m} rows and {n} columns with more than {upper} ones has an all-ones submatrix of {s} rows and {t} columns."
    ))];
    if !earlier.is_empty() {
        let premise = |(case, line): &(Case, BoundLine)| {
            format!("${case} ≤ {}$, {}", line.upper, reason(line))
        };
        parts.push(Part::Paragraph("It rests on these bounds.".to_owned()));
        parts.push(Part::Items(earlier.iter().map(premise).collect()));
    }
    parts.extend(searched(&lists));
    match line {
        BoundLine { assumed: Some(_), .. } => parts.push(Part::Paragraph(format!("The bound is {}.", reason(line)))),
        BoundLine { search: true, .. } => parts.push(Part::Paragraph(format!(
            "The last list is empty, so no valid matrix has just {} ones. Clearing ones keeps a matrix valid, so none has more.",
            upper + 1
        ))),
        _ => parts.extend(counted(*case, line, earlier)),
    }
    Ok(match notation {
        Notation::Text => as_text(&parts),
        Notation::Latex => as_latex(&parts),
    })
}

fn reason(line: &BoundLine) -> String {
    match line.assumed.as_deref() {
        Some(BUNDLED) => "which evolve proves and bundles".to_owned(),
        Some(source) => format!("assumed from the published source {source}"),
        None if line.search => "by exhaustive search".to_owned(),
        None => "by counting".to_owned(),
    }
}

fn searched(lists: &[(Goal, usize)]) -> Vec<Part> {
    if lists.is_empty() {
        return Vec::new();
    }
    let method = "The list $L(m,n,s,t;e)$ has at least one valid matrix with just $e$ ones from each class under permuting rows and columns. Each list is built by adding a lightest row, in every way, to the matrices of earlier lists or their transposes. Their lengths are:";
    let length = |(goal, length): &(Goal, usize)| format!("${goal}$: {length}");
    vec![
        Part::Paragraph(method.to_owned()),
        Part::Items(lists.iter().map(length).collect()),
    ]
}

fn counted(case: Case, line: &BoundLine, earlier: &[(Case, BoundLine)]) -> Vec<Part> {
    let w = line.upper + 1;
    if w > case.m * case.n {
        return vec![Part::Paragraph(
            "The matrix has no more cells than that.".to_owned(),
        )];
    }
    let is_premise = |Case { m, n, s, t, .. }| {
        line.rests_on.contains(&[m, n, s, t]) || line.rests_on.contains(&[n, m, t, s])
    };
    let premises = earlier.iter().filter(|it| is_premise(it.0));
    let given =
        HashMap::<_, _>::from_iter(premises.map(|(case, line)| (case.canonical(), line.upper)));
    let given = |case| given.get(&case).copied();
    let premises = Premises::new(&given);
    let start = format!(
        "Clearing ones keeps a matrix valid, so suppose that a valid one has just {w} ones. By the conditions on degrees in evolve's manual,"
    );
    let Some(system) = System::new(case, w, &premises) else {
        return vec![Part::Paragraph(format!(
            "{start} the degrees that its rows can have, or those that its columns can have, cannot add up to {w}."
        ))];
    };
    let [rows, columns] =
        [Side::Rows, Side::Columns].map(|side| spaced(system.degrees(side)).replace(' ', ", "));
    let inequalities = line.multipliers.iter().filter_map(|(name, multiplier)| {
        Some(format!(
            "{name}, times ${multiplier}$: ${}$",
            stated(&system.inequality(name)?)
        ))
    });
    vec![
        Part::Paragraph(format!(
            "{start} a row's degree is among {rows}, and a column's among {columns}. The manual defines the counts, which have a prime where they are of columns, and proves these inequalities."
        )),
        Part::Items(inequalities.collect()),
        Part::Paragraph("Multiply them as shown, and add. The left side is least when each count with a negative coefficient is as large as the manual allows, and the others are zero. Even then it exceeds the right side, so there is no such matrix.".to_owned()),
    ]
}

fn stated(
    Inequality {
        terms,
        is_equation,
        bound,
    }: &Inequality,
) -> String {
    let prime = |side| if side == Side::Rows { "" } else { "'" };
    let term = |&(count, by): &(Count, i64)| {
        let count = match count {
            Count::Rows(side, a) => format!("R{}({a})", prime(side)),
            Count::Ones(a, b) => format!("x({a},{b})"),
            Count::Zeros(a, b) => format!("z({a},{b})"),
            Count::Rectangles(a, b) => format!("y({a},{b})"),
            Count::Partners(side, a, shared) => format!("p{}({a},{shared})", prime(side)),
            Count::Pairs(side, a, c, shared) => format!("q{}({a},{c},{shared})", prime(side)),
        };
        let factor = if by.abs() == 1 {
            String::new()
        } else {
            by.abs().to_string()
        };
        format!("{} {factor}{count} ", if by < 0 { '-' } else { '+' })
    };
    let left: String = terms.iter().filter(|term| term.1 != 0).map(term).collect();
    let left = if left.is_empty() {
        "0 "
    } else {
        left.trim_start_matches("+ ")
    };
    format!("{left}{} {bound}", if *is_equation { '=' } else { '≤' })
}

fn as_text(parts: &[Part]) -> String {
    let part = |part: &Part| match part {
        Part::Paragraph(text) => format!("{text}\n"),
        Part::Items(items) => items.iter().map(|item| format!("  {item}\n")).collect(),
    };
    Vec::from_iter(parts.iter().map(part))
        .join("\n")
        .replace('$', "")
}

/// A whole document. A source's key has no character that is special to TeX.
fn as_latex(parts: &[Part]) -> String {
    let part = |part: &Part| match part {
        Part::Paragraph(text) => format!("{text}\n\n"),
        Part::Items(items) => {
            let items: String = items
                .iter()
                .map(|item| format!("\\item {item}\n"))
                .collect();
            format!("\\begin{{itemize}}\\raggedright\n{items}\\end{{itemize}}\n\n")
        }
    };
    let body = String::from_iter(parts.iter().map(part)).replace('≤', "\\le");
    format!("\\documentclass{{article}}\n\\begin{{document}}\n\n{body}\\end{{document}}\n")
}
