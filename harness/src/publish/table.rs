//! A sweep's results, laid out like the paper's Figure 2.

use std::collections::{BTreeMap, BTreeSet};

use evolve_problem::bounds::{AS_OF, Bound, Standing};
use evolve_problem::matrix_file;
use evolve_runner::Case;
use evolve_support::text::{count, or_dash};

use crate::sweep::results::{self, CellResult};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum TableFormat {
    Text,
    Md,
    Csv,
    Latex,
    /// Each matrix under its claim, as `evolve verify` reads them
    Matrices,
    /// The same, packed in base64
    Kyoto,
}

pub fn render(rows: &[CellResult], format: TableFormat) -> String {
    match format {
        TableFormat::Text => text(rows),
        TableFormat::Md => markdown(rows),
        TableFormat::Csv => csv(rows),
        TableFormat::Latex => latex(rows),
        TableFormat::Kyoto => rows.iter().filter_map(packed_claim).collect(),
        TableFormat::Matrices => rows.iter().filter_map(claim).collect::<Vec<_>>().join("\n"),
    }
}

/// Rows by m and then n, and every n that occurs.
struct Grid<'a> {
    lines: BTreeMap<usize, BTreeMap<usize, &'a CellResult>>,
    columns: Vec<usize>,
}

impl<'a> Grid<'a> {
    fn of(rows: &'a [CellResult]) -> Grid<'a> {
        let mut lines = BTreeMap::<_, BTreeMap<_, _>>::new();
        for row in rows {
            lines.entry(row.case.m).or_default().insert(row.case.n, row);
        }
        let columns: BTreeSet<usize> = rows.iter().map(|row| row.case.n).collect();
        Grid {
            lines,
            columns: columns.into_iter().collect(),
        }
    }

    /// The heading, and then each m, as cells that `show` fills.
    fn cells(&self, corner: &str, show: impl Fn(&CellResult) -> String) -> Vec<Vec<String>> {
        let heading = [corner.to_owned()]
            .into_iter()
            .chain(self.columns.iter().map(usize::to_string));
        let line = |(m, line): (&usize, &BTreeMap<usize, &CellResult>)| {
            let cells = self
                .columns
                .iter()
                .map(|n| line.get(n).map_or(String::new(), |row| show(row)));
            [m.to_string()].into_iter().chain(cells).collect()
        };
        [heading.collect()]
            .into_iter()
            .chain(self.lines.iter().map(line))
            .collect()
    }
}

/// Our own upper bound, where it is below the published one.
fn proved(row: &CellResult) -> Option<usize> {
    Some(row.best_upper).filter(|&ours| ours < row.upper)
}

/// A published bound, with a `d` if we derived it.
fn marked(bound: Bound) -> String {
    format!(
        "{}{}",
        bound.value,
        if bound.is_derived() { "d" } else { "" }
    )
}

/// The same, with its digits in the text table's column.
fn aligned(bound: Bound) -> String {
    format!("{:>1$}", marked(bound), 4 + usize::from(bound.is_derived()))
}

/// The published upper bound, with ours in brackets.
fn uppers(row: &CellResult) -> String {
    let ours = proved(row).map_or(String::new(), |ours| format!(" [{ours}]"));
    marked(row.bounds.upper) + &ours
}

fn mark(row: &CellResult) -> &'static str {
    match row.standing {
        Some(Standing::Contradicts) => "!",
        _ if row.imported => "i",
        Some(Standing::Above) if row.ones == Some(row.best_upper) => "+*",
        Some(Standing::Above) => "+",
        Some(Standing::Tight) => "*",
        Some(Standing::Below) => "<",
        _ => "",
    }
}

fn legend(rows: &[CellResult]) -> String {
    let meanings = [
        ('*', "tight: it meets the upper bound".to_owned()),
        (
            '+',
            format!("above every published value in our table, as of {AS_OF}"),
        ),
        ('<', "below the published value".to_owned()),
        (
            'i',
            "imported, or built on an import, and so not our find".to_owned(),
        ),
        (
            '!',
            "above an upper bound: one of the two is wrong".to_owned(),
        ),
    ];
    let used = |sign: char| rows.iter().filter(|row| mark(row).contains(sign)).count() as u64;
    let lines = meanings.iter().filter(|(sign, _)| used(*sign) > 0);
    let mut text: String = lines
        .map(|(sign, meaning)| format!("{sign} {meaning} ({})\n", count(used(*sign), "cell")))
        .collect();
    if (rows.iter()).any(|row| row.lower_derived || row.upper_derived) {
        text +=
            "d derived by us, from a classical object or by the elementary rules, and not quoted\n";
    }
    let reached = results::standings(rows).at_published;
    text += &format!(
        "{reached} of {} reach the published value with a find of ours.\n",
        count(rows.len() as u64, "cell")
    );
    let authors: BTreeSet<String> = rows
        .iter()
        .filter_map(|row| Some(row.attempt.as_ref()?.entry.author()))
        .collect();
    if !authors.is_empty() {
        text += &format!("Blocks by {}.\n", Vec::from_iter(authors).join(", "));
    }
    let of_records = rows
        .iter()
        .filter(|row| row.attempt.is_none() && row.held.is_some());
    match of_records.count() as u64 {
        0 => {}
        cells => {
            text += &format!(
                "The records give {}, as after a fill or an import.\n",
                count(cells, "cell")
            )
        }
    }
    text
}

fn text(rows: &[CellResult]) -> String {
    let Some(first) = rows.first() else {
        return "No cells.".to_owned();
    };
    let grid = Grid::of(rows);
    let mut layers = vec![
        (
            "ours",
            grid.cells("m\\n", |row| {
                format!("{:>4}{:2}", or_dash(row.ones), mark(row))
            }),
        ),
        ("published", grid.cells("", |row| aligned(row.bounds.lower))),
        ("upper", grid.cells("", |row| aligned(row.bounds.upper))),
    ];
    if rows.iter().any(|row| row.best_upper < row.upper) {
        layers.push((
            "proved",
            grid.cells("", |row| format!("{:>4}", or_dash(proved(row)))),
        ));
    }
    let line = |first: &str, name: &str, cells: &[String]| {
        let cells: String = cells
            .iter()
            .map(|cell| format!("{:6}", format!("{cell:>4}")))
            .collect();
        format!("{first:>3} {name:10}{}\n", cells.trim_end())
    };
    let mut text = format!(
        "Z(m,n,{},{})\n{}",
        first.case.s,
        first.case.t,
        line("m\\n", "", &layers[0].1[0][1..])
    );
    for k in 1..=grid.lines.len() {
        for (name, cells) in &layers {
            text += &line(
                if *name == "ours" { &cells[k][0] } else { "" },
                name,
                &cells[k][1..],
            );
        }
    }
    text + "\n" + &legend(rows)
}

fn markdown(rows: &[CellResult]) -> String {
    let escaped = |text: &str| {
        text.replace('*', "\\*")
            .replace('+', "\\+")
            .replace('<', "&lt;")
    };
    let show = |row: &CellResult| {
        format!(
            "**{}**{} ({}–{})",
            or_dash(row.ones),
            escaped(mark(row)),
            marked(row.bounds.lower),
            uppers(row)
        )
    };
    let mut lines = Grid::of(rows).cells("m \\ n", show);
    lines.insert(1, vec!["---:".to_owned(); lines[0].len()]);
    let table: String = lines
        .iter()
        .map(|cells| format!("| {} |\n", cells.join(" | ")))
        .collect();
    format!(
        "{table}\nOurs (published lower bound–upper bound [the one that evolve proves, if lower]).  \n{}",
        escaped(&legend(rows)).replace('\n', "  \n")
    )
}

fn latex(rows: &[CellResult]) -> String {
    let show = |row: &CellResult| {
        let ours = format!("$\\mathbf{{{}}}^{{{}}}$", or_dash(row.ones), mark(row));
        format!(
            "\\shortstack{{{ours}\\\\ \\scriptsize {}--{}}}",
            marked(row.bounds.lower),
            uppers(row)
        )
    };
    let lines = Grid::of(rows).cells("$m \\backslash n$", show);
    let body: String = lines
        .iter()
        .map(|cells| format!("{} \\\\ \\hline\n", cells.join(" & ")))
        .collect();
    let comments: String = legend(rows)
        .lines()
        .map(|line| format!("% {line}\n"))
        .collect();
    format!(
        "% Ours, over the published lower bound and upper bound [and the one that evolve proves, if lower].\n{comments}\\begin{{tabular}}{{r|{}}}\n{body}\\end{{tabular}}",
        "c".repeat(lines[0].len() - 1)
    )
}

/// Numbers only, so that nothing in it can be taken for a spreadsheet's formula.
fn csv(rows: &[CellResult]) -> String {
    let line = |row: &CellResult| {
        let (case, ones) = (
            row.case,
            row.ones.map_or(String::new(), |ones| ones.to_string()),
        );
        let [tight, new, imported] =
            [row.ones == Some(row.best_upper), row.is_new(), row.imported].map(u8::from);
        format!(
            "{},{},{},{},{ones},{},{},{tight},{new},{imported},{}\n",
            case.m, case.n, case.s, case.t, row.published_lower, row.upper, row.best_upper
        )
    };
    "m,n,s,t,ones,published_lower,upper,tight,above_published,imported,best_upper\n".to_owned()
        + &rows.iter().map(line).collect::<String>()
}

fn claim(row: &CellResult) -> Option<String> {
    Some(format!(
        "# {} >= {} {}\n{}",
        row.case,
        row.ones?,
        remark(row),
        row.held.as_ref()?.matrix
    ))
}

fn packed_claim(row: &CellResult) -> Option<String> {
    let Case { m, n, s, t, .. } = row.case;
    let packed = matrix_file::kyoto::pack(&row.held.as_ref()?.matrix);
    Some(format!(
        "z({s},{t},{m},{n}) >= {} {}\n{packed}\n",
        row.ones?,
        remark(row)
    ))
}

fn remark(row: &CellResult) -> String {
    let origin = if row.imported {
        "; built on an import"
    } else {
        ""
    };
    let derived = if row.lower_derived { ", derived" } else { "" };
    format!("(published: {}{derived}{origin})", row.published_lower)
}
