//! The format of J. Tan's Kyoto: a claim `z(s,t,m,n)`, and below it lines of `m n base64`.
//!
//! The bits go row by row, and the first is the lowest of its byte.

use base64::prelude::{BASE64_STANDARD, Engine};
use evolve_runner::Matrix;

use super::claim::Claim;
use super::reading::{ParseError, Reading, check_size, tabulate};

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

/// `None` if the text is not in this format.
pub fn parse(text: &str) -> Result<Option<Vec<Reading>>, ParseError> {
    let (mut readings, mut latest) = (Vec::new(), None);
    // The lines of the lower bounds claimed that have no matrix yet.
    let mut unproven = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        if let Some(new) = Claim::in_line(line) {
            latest = Some((number, new));
            unproven.extend(line.contains(">=").then_some(number));
        }
        let words: Vec<&str> = line.split_whitespace().collect();
        let ([height, width, packed], Some((claimed_at, claim))) = (&words[..], latest) else {
            continue;
        };
        let [s, t, m, n] = claim.parameters;
        if (height.parse(), width.parse()) != (Ok(m), Ok(n)) {
            continue;
        }
        check_size(m, n).map_err(|cause| format!("line {number}: {cause}"))?;
        let bytes = BASE64_STANDARD
            .decode(packed)
            .ok()
            .filter(|bytes| bytes.len() == (m * n).div_ceil(8));
        let bytes =
            bytes.ok_or_else(|| format!("line {number}: this is not {m}×{n} bits in base64"))?;
        let bit = |k: usize| bytes[k / 8] >> (k % 8) & 1 == 1;
        let matrix = tabulate(m, n, |i, j| bit(i * n + j))?;
        claim.check(claimed_at, &matrix)?;
        readings.push(Reading {
            forbid: Some((s, t)),
            ..matrix.into()
        });
        unproven.pop_if(|last| *last == claimed_at);
    }
    match unproven.first() {
        _ if readings.is_empty() => Ok(None),
        Some(number) => Err(format!(
            "line {number}: no matrix of this size follows the claim"
        )),
        None => Ok(Some(readings)),
    }
}
