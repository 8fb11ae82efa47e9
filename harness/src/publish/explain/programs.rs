//! Programs that build a construction's matrix and check it. They search for nothing.

use evolve_problem::construction::Construction;
use evolve_runner::Case;

/// A list as JSON writes it, which is also how Python and Rust do.
fn list(items: &impl serde::Serialize) -> String {
    serde_json::to_string(items)
        .expect("it holds only numbers")
        .replace(',', ", ")
}

pub fn python(case: Case, construction: &Construction) -> String {
    let (Case { m, n, s, t, .. }, ones) = (case, construction.matrix().ones());
    let Construction { rows, columns, .. } = construction;
    format!(
        r#"# Builds and checks a matrix that shows {case} >= {ones}. Each generator permutes the rows and the columns.
generators = {generators}
cells = {{(i, j) for i, j in {base}}}
while more := {{(p[i], q[j]) for p, q in generators for i, j in cells}} - cells:
    cells |= more
rows = [i for i in range({rows}) if i not in {delete_rows}] + [None] * {added_rows}
columns = [j for j in range({columns}) if j not in {delete_columns}] + [None] * {added_columns}
A = [[int((i, j) in cells) for j in columns] for i in rows]
for i, j in {clear}: A[i][j] = 0
for i, j in {set}: A[i][j] = 1
def full(start, more, shared):  # Whether `more` rows from `start` on have ones in {t} of these columns.
    return len(shared) >= {t} and (more == 0 or any(full(i + 1, more - 1, [j for j in shared if A[i][j]]) for i in range(start, {m})))
assert sum(map(sum, A)) == {ones} and not full(0, {s}, range({n}))
print("\n".join("".join(map(str, row)) for row in A))
"#,
        generators = list(&construction.generators),
        base = list(&construction.base),
        delete_rows = list(&construction.delete_rows),
        delete_columns = list(&construction.delete_columns),
        added_rows = construction.added()[0],
        added_columns = construction.added()[1],
        clear = list(&construction.clear),
        set = list(&construction.set),
    )
}

/// The `main.rs` of a crate that also has a standalone crate's `check.rs`.
pub fn rust(case: Case, construction: &Construction) -> String {
    let (Case { m, n, s, t, .. }, ones) = (case, construction.matrix().ones());
    let Construction { rows, columns, .. } = construction;
    let generator = |[p, q]: &[Vec<usize>; 2]| format!("    ({p:?}, {q:?}),\n");
    format!(
        r#"//! Builds a matrix that shows {case} >= {ones}, prints it on stdout, and reports the check on stderr.

mod check;

/// Each is a permutation of the rows, and one of the columns.
const GENERATORS: &[([usize; {rows}], [usize; {columns}])] = &[
{generators}];
const BASE: &[[usize; 2]] = &{base};
const DELETE_ROWS: &[usize] = &{delete_rows};
const DELETE_COLUMNS: &[usize] = &{delete_columns};
const CLEAR: &[[usize; 2]] = &{clear};
const SET: &[[usize; 2]] = &{set};

fn main() -> Result<(), String> {{
    let (mut orbits, mut pending) = ([[false; {columns}]; {rows}], BASE.to_vec());
    while let Some([i, j]) = pending.pop() {{
        if !std::mem::replace(&mut orbits[i][j], true) {{
            pending.extend(GENERATORS.iter().map(|(p, q)| [p[i], q[j]]));
        }}
    }}
    let mut matrix = [[false; {n}]; {m}];
    for (i, row) in (0..{rows}).filter(|row| !DELETE_ROWS.contains(row)).enumerate() {{
        for (j, column) in (0..{columns}).filter(|column| !DELETE_COLUMNS.contains(column)).enumerate() {{
            matrix[i][j] = orbits[row][column];
        }}
    }}
    CLEAR.iter().for_each(|&[i, j]| matrix[i][j] = false);
    SET.iter().for_each(|&[i, j]| matrix[i][j] = true);

    let lines = matrix.map(|row| row.map(|one| if one {{ "1" }} else {{ "0" }}).concat() + "\n");
    let text = lines.concat();
    print!("{{text}}");
    let ones = check::ones_if_valid(&text, {m}, {n}, {s}, {t})?;
    eprintln!("valid: {{ones}} ones, so {case} >= {{ones}}");
    Ok(())
}}
"#,
        generators = String::from_iter(construction.generators.iter().map(|it| generator(&it.0))),
        base = list(&construction.base),
        delete_rows = list(&construction.delete_rows),
        delete_columns = list(&construction.delete_columns),
        clear = list(&construction.clear),
        set = list(&construction.set),
    )
}
