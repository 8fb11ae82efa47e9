//! The checker. It reads the printed text, and shares no code with the generator.

/// The number of ones, if `text` is an m×n 0/1 matrix in which no s rows share t columns of ones.
pub fn ones_if_valid(text: &str, m: usize, n: usize, s: usize, t: usize) -> Result<usize, String> {
    let rows: Vec<&[u8]> = text.lines().map(str::as_bytes).collect();
    let well_formed = |row: &&[u8]| row.len() == n && row.iter().all(|c| b"01".contains(c));
    if rows.len() != m || !rows.iter().all(well_formed) {
        return Err(format!("not {m} rows of {n} digits 0 or 1"));
    }
    if has_full_submatrix(&rows, &Vec::from_iter(0..n), s, t) {
        return Err(format!("some {s} rows and {t} columns are all ones"));
    }
    Ok(text.matches('1').count())
}

/// Whether some `s` of these rows have ones in the same `t` of these columns.
fn has_full_submatrix(rows: &[&[u8]], columns: &[usize], s: usize, t: usize) -> bool {
    if columns.len() < t {
        return false;
    }
    if s == 0 {
        return true;
    }
    (0..rows.len()).any(|i| {
        let shared = columns.iter().copied().filter(|&j| rows[i][j] == b'1');
        has_full_submatrix(&rows[i + 1..], &Vec::from_iter(shared), s - 1, t)
    })
}
