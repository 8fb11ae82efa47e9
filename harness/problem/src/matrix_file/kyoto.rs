//! The format of J. Tan's Kyoto: a claim `z(s,t,m,n)`, and below it lines of `m n base64`.
//!
//! The bits go row by row, and the first is the lowest of its byte.

use base64::prelude::{BASE64_STANDARD, Engine};
use evolve_core::Matrix;

use super::document::{Document, tabulate};

pub fn pack(matrix: &Matrix) -> String {
    let digits = matrix.row_strings().concat();
    let byte = |digits: &[u8]| {
        digits
            .iter()
            .rfold(0, |byte, digit| byte << 1 | (digit & 1))
    };
    let bytes: Vec<u8> = digits.as_bytes().chunks(8).map(byte).collect();
    format!(
        "{} {} {}",
        matrix.m(),
        matrix.n(),
        BASE64_STANDARD.encode(bytes)
    )
}

/// The matrix of a line like `3 5 NQ0=`.
pub fn unpack(line: &str) -> Option<Matrix> {
    let [m, n, packed] = Vec::from_iter(line.split_whitespace())[..] else {
        return None;
    };
    let (m, n): (usize, usize) = (m.parse().ok()?, n.parse().ok()?);
    let bytes = BASE64_STANDARD
        .decode(packed)
        .ok()
        .filter(|bytes| Some(bytes.len()) == m.checked_mul(n).map(|bits| bits.div_ceil(8)))?;
    tabulate(m, n, |i, j| {
        bytes[(i * n + j) / 8] >> ((i * n + j) % 8) & 1 == 1
    })
    .ok()
}

/// Whether a line looks like `m n base64`, even if it is damaged.
fn is_packed(line: &str) -> bool {
    let [m, n, packed] = Vec::from_iter(line.split_whitespace())[..] else {
        return false;
    };
    let is_base64 = packed.len() > 2
        && packed
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "+/=".contains(c));
    [m, n].iter().all(|side| side.parse::<u8>().is_ok()) && is_base64
}

pub fn is_present(text: &str) -> bool {
    text.lines().any(|line| {
        unpack(line).is_some() && line.contains(|c: char| !c.is_ascii_digit() && !c.is_whitespace())
    })
}

pub fn parse(text: &str) -> Document {
    let mut document = Document::default();
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split(" #").next().unwrap_or_default();
        let found = match unpack(line) {
            Some(matrix) => Ok(matrix.into()),
            None if is_packed(line) => Err(format!(
                "line {number}: `{:.30}` is not that many bits in base64, within 64×64",
                line.trim()
            )),
            None if line.trim().len() > 2 && line.chars().all(|c| "01 ,".contains(c)) => Err(
                format!("line {number}: plain rows cannot stand among packed matrices"),
            ),
            None => continue,
        };
        document.add(number..=number, found);
    }
    document
}
