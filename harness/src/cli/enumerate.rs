//! `evolve enumerate`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use evolve_core::Case;
use evolve_problem::matrix_file::{self, Format};
use evolve_problem::proof::{Bundle, Enumeration, Order};
use evolve_support::error::Result;
use evolve_support::files::{self, quoted};
use serde::Serialize;

use super::cases::CaseArgs;
use super::context::Context;
use super::prove::effort::{EffortArgs, Find};
use super::status::Status;
use crate::store::settings::config::Span;

/// More matrices than this are printed only as JSON, or written to files.
const MOST_SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct EnumerateArgs {
    #[command(flatten)]
    case: CaseArgs,
    /// List the valid matrices with just this many ones [default: the most possible]
    #[arg(long, value_name = "W")]
    ones: Option<usize>,
    /// How long to search, like 90s or 2h
    #[arg(long, default_value = "10m")]
    time: Span,
    /// A new or empty folder, which gets a file for each class
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The format of those files
    #[arg(long, default_value = "txt", requires = "out")]
    format: Format,
    #[command(flatten)]
    effort: EffortArgs,
}

#[derive(Serialize)]
struct EnumerateJson<'a> {
    #[serde(flatten)]
    case: Case,
    ones: usize,
    complete: bool,
    extremal: bool,
    classes: usize,
    classes_up_to_transposition: usize,
    matrices: Vec<ClassJson>,
    found: &'a [Find],
}

#[derive(Serialize)]
struct ClassJson {
    matrix: Vec<String>,
    automorphisms: Order,
}

pub(super) fn enumerate(context: &Context, args: EnumerateArgs) -> Result<Status> {
    let (case, time) = (args.case.case()?, args.time.0);
    args.out
        .iter()
        .try_for_each(|out| files::require_empty(out, &[]))?;
    let mut listed = args.effort.run(Bundle::Trusted, Some(time), |prover| {
        prover.enumerate(case, args.ones, time)
    })?;
    let found = args.effort.record(std::mem::take(&mut listed.found))?;

    let matrices = &listed.classes.matrices;
    let mut text = String::new();
    for (number, (matrix, order)) in (1..).zip(matrices).take(MOST_SHOWN) {
        text += &format!("Class {number}, with a group of order {order}:\n{matrix}\n");
    }
    text += &summary(case, &listed);
    text.extend(found.iter().map(Find::describe));
    match &args.out {
        Some(out) => {
            write(out, case, &listed, args.format)?;
            text += &format!(
                "Wrote them to {}, with their orders in classes.csv.",
                quoted(out)
            );
        }
        None if matrices.len() > MOST_SHOWN => {
            text += &format!("Only {MOST_SHOWN} are shown. Add --out DIR or --json for all.")
        }
        None => {}
    }
    let json = EnumerateJson {
        case,
        ones: listed.ones,
        complete: listed.is_complete,
        extremal: listed.is_extremal,
        classes: matrices.len(),
        classes_up_to_transposition: listed.classes.up_to_transposition,
        matrices: Vec::from_iter(matrices.iter().map(|(matrix, order)| ClassJson {
            matrix: matrix.row_strings(),
            automorphisms: *order,
        })),
        found: &found,
    };
    context.print(&json, &text)
}

fn summary(case: Case, listed: &Enumeration) -> String {
    let (ones, classes) = (listed.ones, listed.classes.matrices.len());
    let mut text = match listed.is_extremal {
        true => format!("{case} = {ones}. Classes of extremal matrices: "),
        false => format!("Classes of valid matrices with {ones} ones for {case}: "),
    };
    text += &format!(
        "{}{classes}",
        if listed.is_complete { "" } else { "at least " }
    );
    if case == case.transposed() {
        text += &format!(
            ", or {} up to transposition",
            listed.classes.up_to_transposition
        );
    }
    text + match listed.is_complete {
        true => ". The list is complete.\n",
        false => ". The list is INCOMPLETE: the search needs more --time or --memory.\n",
    }
}

fn write(folder: &Path, case: Case, listed: &Enumeration, format: Format) -> Result<()> {
    let name = format.to_possible_value().expect("every format has a name");
    let extension = name.get_name().replace("latex", "tex");
    let mut index = "file,automorphisms\n".to_owned();
    for (number, (matrix, order)) in (1..).zip(&listed.classes.matrices) {
        let file = format!("class-{number}.{extension}");
        files::replace(
            &folder.join(&file),
            matrix_file::write(matrix, case, format),
        )?;
        index += &format!("{file},{order}\n");
    }
    files::replace(&folder.join("classes.csv"), index)
}
