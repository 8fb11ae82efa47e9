//! Matrix Market files: coordinates or a whole array, general or symmetric.

use evolve_core::Matrix;

use super::document::{Document, ParseError, check_size, is_comment, tabulate};
use super::fields::cell;

const BANNER: &str = "%%matrixmarket";

pub fn is_present(text: &str) -> bool {
    text.lines().any(is_banner)
}

fn is_banner(line: &str) -> bool {
    line.trim_start()
        .get(..BANNER.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(BANNER))
}

pub fn parse(text: &str) -> Document {
    let (mut document, lines) = (Document::default(), Vec::from_iter((1..).zip(text.lines())));
    for part in lines
        .chunk_by(|_, next| !is_banner(next.1))
        .filter(|part| is_banner(part[0].1))
    {
        let is_data = |line: &str| {
            !line.trim().is_empty() && !is_comment(line) && !super::claim::is_title(line)
        };
        let fields = |line| {
            Vec::from_iter(
                str::split(line, [' ', '\t', ',', ';']).filter(|field| !field.is_empty()),
            )
        };
        let data = Vec::from_iter(
            part.iter()
                .filter(|(_, line)| is_data(line))
                .map(|&(number, line)| (number, fields(line))),
        );
        let lines = part[0].0..=data.last().map_or(part[0].0, |last| last.0);
        document.add(lines, read(part[0], &data).map(Into::into));
    }
    document
}

fn read((at, banner): (usize, &str), data: &[(usize, Vec<&str>)]) -> Result<Matrix, ParseError> {
    let banner = banner.to_lowercase();
    let [
        _,
        "matrix",
        layout @ ("coordinate" | "array"),
        field @ ("pattern" | "integer" | "real"),
        symmetry @ ("general" | "symmetric"),
    ] = Vec::from_iter(banner.split_whitespace())[..]
    else {
        return Err(format!(
            "line {at}: `{:.80}` is not a general or symmetric matrix of patterns, integers or reals",
            banner.trim()
        ));
    };
    let ((at, sizes), entries) = data
        .split_first()
        .ok_or_else(|| format!("line {at}: no line of sizes follows"))?;
    let (is_symmetric, has_value) = (symmetry == "symmetric", field != "pattern");
    let (m, n, count) = match (
        layout,
        &Vec::from_iter(sizes.iter().map(|size| size.parse::<usize>().ok()))[..],
    ) {
        ("coordinate", &[Some(m), Some(n), Some(count)]) => (m, n, Some(count)),
        ("array", &[Some(m), Some(n)]) => (m, n, None),
        _ => {
            return Err(format!(
                "line {at}: these are not the sizes of a matrix in {layout} form"
            ));
        }
    };
    check_size(m, n).map_err(|cause| format!("line {at}: {cause}"))?;
    let mut in_order =
        (0..n).flat_map(|j| (if is_symmetric { j } else { 0 }..m).map(move |i| (i, j)));
    let count = count.unwrap_or(in_order.clone().count());
    if entries.len() != count || (is_symmetric && m != n) {
        return Err(format!(
            "line {at}: a {symmetry} {m}×{n} matrix with {count} entries does not fit the {} that follow",
            entries.len()
        ));
    }
    let mut cells = [[None; 64]; 64];
    for (number, fields) in entries {
        let index = |field: &str, side: usize| {
            field
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&index| index < side)
        };
        let entry = match (layout, &fields[..]) {
            ("array", &[value]) => in_order.next().zip(cell(value)),
            ("coordinate", &[i, j]) if !has_value => index(i, m).zip(index(j, n)).zip(Some(true)),
            ("coordinate", &[i, j, value]) if has_value => {
                index(i, m).zip(index(j, n)).zip(cell(value))
            }
            _ => None,
        };
        let Some(((i, j), one)) = entry.filter(|&((i, j), _)| cells[i][j].is_none()) else {
            return Err(format!(
                "line {number}: `{:.40}` is not a further 0 or 1 of a {m}×{n} matrix",
                fields.join(" ")
            ));
        };
        cells[i][j] = Some(one);
        if is_symmetric {
            cells[j][i] = Some(one);
        }
    }
    tabulate(m, n, |i, j| cells[i][j] == Some(true))
}
