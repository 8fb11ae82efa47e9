//! A matrix in the formats that other tools and papers take.

use evolve_core::{Case, Matrix};
use evolve_support::files;
use npyz::WriterBuilder;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// One row of 0/1 per line
    Txt,
    Csv,
    Json,
    /// NumPy's binary format
    #[value(alias = "numpy")]
    Npy,
    #[value(alias = "tex")]
    Latex,
    Svg,
}

#[derive(Serialize)]
struct MatrixJson {
    #[serde(flatten)]
    case: Case,
    ones: usize,
    matrix: Vec<String>,
}

pub fn write(matrix: &Matrix, case: Case, format: Format) -> Vec<u8> {
    let joined = |between: &str, after: &str| -> String {
        let row = |row: String| Vec::from_iter(row.chars().map(String::from)).join(between) + after;
        matrix.row_strings().into_iter().map(row).collect()
    };
    let text = match format {
        Format::Txt => matrix.to_string(),
        Format::Csv => joined(",", "\n"),
        Format::Json => files::json(&MatrixJson {
            case,
            ones: matrix.ones(),
            matrix: matrix.row_strings(),
        }),
        // Unlike `pmatrix`, `array` takes more than ten columns.
        Format::Latex => format!(
            "% {case} >= {}\n\\left(\\begin{{array}}{{{}}}\n{}\\end{{array}}\\right)\n",
            matrix.ones(),
            "c".repeat(matrix.n()),
            joined(" & ", " \\\\\n")
        ),
        Format::Svg => svg(matrix),
        Format::Npy => return npy(matrix).expect("writing to memory cannot fail"),
    };
    text.into_bytes()
}

fn cells(matrix: &Matrix) -> impl Iterator<Item = (usize, usize, bool)> {
    (0..matrix.m()).flat_map(move |i| (0..matrix.n()).map(move |j| (i, j, matrix.get(i, j))))
}

/// As 64-bit integers, so that products of the matrix do not overflow.
fn npy(matrix: &Matrix) -> std::io::Result<Vec<u8>> {
    let (mut bytes, shape) = (Vec::new(), [matrix.m() as u64, matrix.n() as u64]);
    let mut writer = npyz::WriteOptions::new()
        .default_dtype()
        .shape(&shape)
        .writer(&mut bytes)
        .begin_nd()?;
    writer.extend(cells(matrix).map(|(.., one)| i64::from(one)))?;
    writer.finish()?;
    Ok(bytes)
}

fn svg(matrix: &Matrix) -> String {
    const PITCH: usize = 16;
    let square = |(i, j, one)| {
        let (x, y, fill) = (
            j * PITCH + 1,
            i * PITCH + 1,
            if one { "#1f3a5f" } else { "#e9edf2" },
        );
        format!("<rect x=\"{x}\" y=\"{y}\" width=\"15\" height=\"15\" fill=\"{fill}\"/>\n")
    };
    let (width, height) = (matrix.n() * PITCH + 1, matrix.m() * PITCH + 1);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n{}</svg>\n",
        cells(matrix).map(square).collect::<String>()
    )
}
