//! A construction in numbered steps, which plain text and LaTeX word alike.

use evolve_problem::construction::Construction;
use evolve_problem::construction::explanation::Explanation;
use evolve_problem::construction::words::{self, Circulants};
use evolve_runner::Case;
use evolve_support::text::{count, spaced};

/// A group that is not cyclic is also shown in circulant blocks, if there are no more than this.
const FEW_BLOCKS: usize = 9;
/// The most characters across a table that fits on a page.
const PAGE_WIDTH: usize = 75;

/// A paragraph, with lines of data under it. A line of several cells is a row of a table.
struct Step {
    words: String,
    data: Vec<Vec<String>>,
}

impl From<String> for Step {
    fn from(words: String) -> Step {
        Step {
            words,
            data: Vec::new(),
        }
    }
}

pub fn text(case: Case, explanation: &Explanation) -> String {
    let construction = &explanation.construction;
    let (ones, entries) = (construction.matrix().ones(), construction.entries());
    let mut lines = vec![format!("{case} ≥ {ones}, from {}.", construction.phrase())];
    lines.push(match construction.is_short() {
        true => format!("The construction is short: its length is {entries}, for {ones} ones."),
        false => format!(
            "No short construction was found: this one's length is {entries}, for {ones} ones."
        ),
    });
    lines.push(match explanation.same {
        true => "It builds the given matrix, up to the order of the rows and columns.".to_owned(),
        false => "It builds ANOTHER matrix than the given one, with as many ones.".to_owned(),
    });
    lines.extend(
        (explanation.part_of.iter()).map(|object| format!("The given matrix is {object}.")),
    );
    lines.push("\nRows and columns count from 0, and a cell is (row, column).".to_owned());
    for (number, Step { words, data }) in (1..).zip(steps(construction)) {
        lines.push(format!("{number}. {words}"));
        let widths = column_widths(&data);
        lines.extend(data.iter().map(|row| {
            let cells = row
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell:width$}  "));
            format!("     {}", String::from_iter(cells).trim_end())
        }));
    }
    lines.join("\n") + "\n"
}

/// A whole document, whose body can be pasted into a paper.
pub fn latex(case: Case, explanation: &Explanation) -> String {
    let (Case { m, n, s, t, .. }, construction) = (case, &explanation.construction);
    let ones = construction.matrix().ones();
    let item = |Step { words, data }: Step| {
        let rows = data
            .iter()
            .map(|row| Vec::from_iter(row.iter().map(|cell| escaped(cell))));
        let widths = column_widths(&data);
        let data = match widths.len() > 1
            && widths.iter().map(|width| width + 3).sum::<usize>() <= PAGE_WIDTH
        {
            true => format!(
                "\\begin{{center}}\\begin{{tabular}}{{{}}}\n{}\\end{{tabular}}\\end{{center}}\n",
                "c".repeat(widths.len()),
                String::from_iter(rows.map(|row| row.join(" & ") + " \\\\\n"))
            ),
            false => String::from_iter(rows.map(|row| {
                format!(
                    "\\par {{\\raggedright\\hangindent 2em {}\\par}}\n",
                    row.join(", ")
                )
            })),
        };
        format!("\\item {}\n{data}", escaped(&words))
    };
    let is_own = explanation.same && construction.object_name().is_none();
    let objects = explanation.part_of.iter().filter(|_| is_own);
    format!(
        r"\documentclass{{article}}
\usepackage{{amssymb,amsthm}}
\newtheorem{{proposition}}{{Proposition}}
\begin{{document}}

\begin{{proposition}}
Some ${m} \times {n}$ matrix of zeros and ones has {ones} ones and no all-ones submatrix of {s} rows
and {t} columns. That is, $z({m},{n};{s},{t}) \geq {ones}$.
\end{{proposition}}

\begin{{proof}}
Rows and columns count from 0, and a cell is (row, column).
\begin{{enumerate}}
{steps}\end{{enumerate}}
{objects}A computer check shows that the resulting ${m} \times {n}$ matrix has {ones} ones, and no all-ones
submatrix of {s} rows and {t} columns.
\end{{proof}}

\end{{document}}
",
        steps = String::from_iter(steps(construction).into_iter().map(item)),
        objects = String::from_iter(objects.map(|it| format!("The result is {}.\n", escaped(it)))),
    )
}

fn steps(construction: &Construction) -> Vec<Step> {
    let Construction {
        rows,
        columns,
        generators,
        ..
    } = construction;
    let circulants = construction.circulants();
    let mut steps = match (generators.len(), circulants) {
        (0, _) => vec![base_blocks(
            construction,
            format!("Take the {rows}×{columns} matrix with ones in just these cells:"),
        )],
        (1, Some(circulants)) => vec![in_blocks("Take", construction, &circulants)],
        (_, circulants) => {
            let words = format!(
                "Take the {rows}×{columns} matrix whose ones are the images under G of these base cells, where g maps (i, j) to (g(i), g(j)):"
            );
            let few = circulants.filter(|it| it.heights.len() * it.widths.len() <= FEW_BLOCKS);
            let again = few.map(|it| in_blocks("Put another way, that is", construction, &it));
            [group(construction), base_blocks(construction, words)]
                .into_iter()
                .chain(again)
                .collect()
        }
    };
    let names = construction
        .object_name()
        .map(str::to_owned)
        .into_iter()
        .chain(construction.design());
    steps.extend(
        names
            .reduce(|name, design| format!("{name}. It is {design}"))
            .map(|it| format!("This matrix is {it}.").into()),
    );

    let deleted = [
        ("row", &construction.delete_rows),
        ("column", &construction.delete_columns),
    ];
    let deleted = deleted
        .into_iter()
        .filter(|(_, lines)| !lines.is_empty())
        .map(|(noun, lines)| {
            format!(
                "{noun}{} {}",
                if lines.len() > 1 { "s" } else { "" },
                with_commas(lines)
            )
        });
    let renumber = match construction.clear.len() + construction.set.len() {
        0 => "",
        _ => " Number the remaining rows and columns from 0 again, in the same order.",
    };
    steps.extend(
        deleted
            .reduce(|rows, columns| format!("{rows} and {columns}"))
            .map(|it| format!("Delete {it}.{renumber}").into()),
    );
    steps.extend(
        words::lines(construction.added())
            .map(|it| format!("Add {it} of zeros at the end.").into()),
    );
    for (cells, value) in [(&construction.clear, 0), (&construction.set, 1)] {
        let cells = cells.iter().map(|[i, j]| format!("({i}, {j})"));
        steps.extend(
            cells
                .reduce(|all, cell| format!("{all}, {cell}"))
                .map(|it| format!("Put a {value} in {it}.").into()),
        );
    }
    steps
}

fn group(construction: &Construction) -> Step {
    let mut data = Vec::new();
    for (number, generator) in (1..).zip(&construction.generators) {
        for (side, cycles) in ["rows", "columns"].into_iter().zip(generator.cycles()) {
            let moved = cycles
                .iter()
                .filter(|cycle| cycle.len() > 1)
                .map(|cycle| format!("({})", spaced(cycle)));
            let cycles = moved
                .reduce(|all, cycle| format!("{all} {cycle}"))
                .unwrap_or("the identity".to_owned());
            data.push(vec![format!("g{number} on the {side}: {cycles}")]);
        }
    }
    let (generators, name) = (
        count(construction.generators.len() as u64, "permutation"),
        construction.group_name(),
    );
    Step {
        words: format!(
            "Let G be generated by these {generators} of the rows and columns, in cycle notation. It is {name}."
        ),
        data,
    }
}

fn base_blocks(construction: &Construction, words: String) -> Step {
    let mut base = construction.base.clone();
    base.sort();
    let block = |cells: &[[usize; 2]]| {
        let columns = Vec::from_iter(cells.iter().map(|[_, j]| *j));
        vec![format!(
            "in row {}, the columns {{{}}}",
            cells[0][0],
            with_commas(&columns)
        )]
    };
    Step {
        words,
        data: base.chunk_by(|a, b| a[0] == b[0]).map(block).collect(),
    }
}

fn in_blocks(opening: &str, construction: &Construction, circulants: &Circulants) -> Step {
    let (
        Construction { rows, columns, .. },
        Circulants {
            heights,
            widths,
            shifts,
        },
    ) = (construction, circulants);
    let set = |shifts: &Vec<usize>| match shifts.is_empty() {
        true => "∅".to_owned(),
        false => format!("{{{}}}", with_commas(shifts)),
    };
    let within = "Within a block, count i and j from 0: cell (i, j) is 1 just when j − i is congruent to one of the block's shifts";
    let shape = match heights.iter().chain(widths).all(|side| *side == heights[0]) {
        true if shifts.concat().len() == 1 => {
            let shifts = set(&shifts[0][0]);
            return format!("{opening} the {rows}×{columns} circulant in which cell (i, j) is 1 just when j − i is in {shifts}, modulo {rows}.").into();
        }
        true => format!("of order {0}. {within}, modulo {0}", heights[0]),
        false => format!(
            "with heights {} and widths {}. {within}, modulo the greatest common divisor of its height and width",
            with_commas(heights),
            with_commas(widths)
        ),
    };
    Step {
        words: format!(
            "{opening} the {rows}×{columns} matrix of circulant blocks {shape}. The shifts, with a line for each row of blocks, are:"
        ),
        data: shifts
            .iter()
            .map(|row| row.iter().map(set).collect())
            .collect(),
    }
}

fn with_commas(numbers: &[usize]) -> String {
    spaced(numbers).replace(' ', ", ")
}

fn column_widths(table: &[Vec<String>]) -> Vec<usize> {
    let width = |k: usize| {
        table
            .iter()
            .map(|row| row[k].chars().count())
            .max()
            .unwrap_or(0)
    };
    (0..table.first().map_or(0, Vec::len)).map(width).collect()
}

/// Our own wording in LaTeX. No user's text passes through here.
fn escaped(text: &str) -> String {
    let signs = [
        ("{", r"\{"),
        ("}", r"\}"),
        ("j − i", "$j - i$"),
        ("(g(i), g(j))", "$(g(i), g(j))$"),
        ("(i, j)", "$(i, j)$"),
        ("i and j", "$i$ and $j$"),
        (" G ", " $G$ "),
        (" g ", " $g$ "),
        ("x·y = 1", r"$x \cdot y = 1$"),
        ("×", r"$\times$"),
        ("⋊", r"$\rtimes$"),
        ("∅", r"$\emptyset$"),
        ("*", "$^*$"),
        ("ü", "\\\"u"),
    ];
    let text = signs.iter().fold(text.to_owned(), |text, (sign, latex)| {
        text.replace(sign, latex)
    });
    // An index or an exponent: C7, g1, GF(3)^2.
    let (mut latex, mut rest) = (String::new(), text.as_str());
    while let Some(at) = rest.find(['C', 'A', 'S', 'Q', 'g', '^']) {
        let (letter, after) = rest[at..].split_at(1);
        let (digits, after) = after.split_at(
            after
                .find(|c: char| !c.is_ascii_digit())
                .unwrap_or(after.len()),
        );
        latex += &rest[..at];
        latex += &match (letter, digits) {
            (_, "") => letter.to_owned(),
            ("^", _) => format!("$^{{{digits}}}$"),
            _ => format!("${letter}_{{{digits}}}$"),
        };
        rest = after;
    }
    latex + rest
}
