//! `evolve explain`.

mod bundle;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use evolve_problem::bounds::Bounds;
use evolve_problem::construction::Construction;
use evolve_problem::construction::explanation::{self, Effort, Explanation};
use evolve_problem::finder::Finder;
use evolve_problem::holdings::{self, Held, Source};
use evolve_problem::matrix_file::{self, ReadOptions};
use evolve_problem::verdict::MatrixVerdict;
use evolve_runner::Case;
use evolve_support::error::{Error, Result, refuse};
use evolve_support::files;
use serde::Serialize;

use super::cases::Size;
use super::context::Context;
use super::status::Status;
use super::{terminal, verify};
use crate::publish::explain::{programs, prose};
use crate::store::reader::RunReader;
use crate::store::records::find_of;
use crate::store::settings::config::Span;

/// With no --time, the work is fixed and usually far quicker than this.
const USUAL_LIMIT: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("subject").required(true).args(["source", "case", "bundle"]))]
pub struct ExplainArgs {
    /// A run's folder, or a matrix file; `-` is standard input
    #[arg(value_name = "RUN|FILE")]
    source: Option<PathBuf>,
    /// Explain the atlas's matrix of this size
    #[arg(long, value_name = "MxN")]
    case: Option<Size>,
    /// The forbidden submatrix [default: what the run or file says, or else 3x3]
    #[arg(long, value_name = "SxT")]
    forbid: Option<Size>,
    /// If no construction is short, search this long, also for another matrix with as many ones
    #[arg(long)]
    time: Option<Span>,
    #[arg(long, default_value = "text")]
    format: Style,
    /// Write constructions for the whole atlas to this file, in the form that evolve bundles
    #[arg(long, value_name = "FILE", conflicts_with_all = ["forbid", "format"])]
    bundle: Option<PathBuf>,
    /// With --bundle, also take the constructions of these records
    #[arg(long, value_name = "DIR", requires = "bundle")]
    records: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Style {
    Text,
    /// A document with a proposition and its proof
    #[value(alias = "tex")]
    Latex,
    /// A program that builds, checks and prints the matrix
    Python,
}

#[derive(Serialize)]
struct ExplainJson<'a> {
    #[serde(flatten)]
    case: Case,
    ones: usize,
    matrix: Vec<String>,
    construction: &'a Construction,
    entries: usize,
    short: bool,
    same: bool,
    description: String,
    design: Option<String>,
    part_of: &'a [String],
}

pub(super) fn explain(context: &Context, args: ExplainArgs) -> Result<Status> {
    let (start, time) = (Instant::now(), args.time.map(|Span(time)| time));
    let held = match (&args.source, args.case, &args.bundle) {
        (Some(folder), ..) if folder.is_dir() => best_of_run(folder, args.forbid)?,
        (Some(file), ..) => match only_matrix(file, args.forbid)? {
            (verdict, source) if verdict.valid => Held {
                source,
                ..Held::new(
                    verdict.matrix,
                    (verdict.case.s, verdict.case.t),
                    Finder::IMPORT,
                )
            },
            (verdict, _) => return verify::print_verdict(context, file, &verdict),
        },
        (_, Some(size), _) => {
            let case = size.forbidding(args.forbid.unwrap_or(Size(3, 3)))?;
            holdings::bundled(case)
        }
        (.., Some(file)) => {
            return bundle::renew(
                context,
                file,
                args.records.as_deref(),
                time.unwrap_or_default(),
            );
        }
        (None, None, None) => unreachable!("clap requires one of them"),
    };
    // Checking the construction and wording it take about as long as reading the matrix did.
    let allowed = time.unwrap_or(USUAL_LIMIT).mul_f64(0.9);
    let effort = Effort {
        deadline: start + allowed.saturating_sub(start.elapsed()),
        may_use_bundle: args.case.is_some(),
        searches_again: time.is_some(),
    };
    let found = checked_explanation(&held, effort)?;
    let case = held.case;
    let (construction, built) = (&found.construction, found.construction.matrix());
    let json = ExplainJson {
        case,
        ones: built.ones(),
        matrix: built.row_strings(),
        construction,
        entries: construction.entries(),
        short: construction.is_short(),
        same: found.same,
        description: construction.phrase(),
        design: construction.design(),
        part_of: &found.part_of,
    };
    let text = match args.format {
        Style::Text => format!("{}\n{}", prose::text(case, &found), terminal::draw(&built)),
        Style::Latex => prose::latex(case, &found),
        Style::Python => programs::python(case, construction),
    };
    context.print(&json, &text)?;
    if !found.same && !matches!(args.format, Style::Text) {
        terminal::note("This builds another matrix than the given one, with as many ones.");
    }
    if !json.short {
        terminal::note(match time {
            Some(_) => "No short construction was found in that time.",
            None => {
                "No short construction was found. `--time 1m` searches on, also for another matrix with as many ones."
            }
        });
    }
    let best_known = || Bounds::of(case).best_lower();
    if let Some(denser) = found.denser.filter(|it| it.ones() > best_known()) {
        terminal::note(&format!(
            "The search also met a matrix with more ones than any that evolve knows. Save it, and verify it:\n{case} >= {}\n{denser}",
            denser.ones()
        ));
    }
    Ok(Status::Done)
}

/// The construction of a valid matrix itself, for a command that has no --time.
pub(super) fn own_construction(held: &Held) -> Result<Explanation> {
    let effort = Effort {
        deadline: Instant::now() + USUAL_LIMIT,
        may_use_bundle: false,
        searches_again: false,
    };
    checked_explanation(held, effort)
}

fn checked_explanation(held: &Held, effort: Effort) -> Result<Explanation> {
    let found = explanation::explain(held.case, &held.matrix, held.source_matrix(), effort);
    match found.construction.proves(held.case, held.ones()) {
        true => Ok(found),
        false => Err(Error::Environment(
            "the construction that was found fails its check. That is a fault in evolve, and not in the matrix".to_owned(),
        )),
    }
}

fn best_of_run(folder: &Path, forbid: Option<Size>) -> Result<Held> {
    let run = RunReader::open(folder)?;
    if run.settings.family.is_some() {
        refuse!(
            "this run is of a family, and has no one best matrix; name a matrix file, or a --case"
        );
    }
    let case @ Case { s, t, .. } = run.settings.case;
    if forbid.is_some_and(|forbid| forbid != Size(s, t)) {
        refuse!("the run forbids {s}x{t}; for another --forbid, name its best.txt");
    }
    let Some(best) = run.best()?.and_then(|best| find_of(&best, case)) else {
        refuse!("the run has no valid matrix yet");
    };
    if best.imported {
        terminal::note(
            "warning: this matrix builds on an imported one, and is not this run's find",
        );
    }
    Ok(best)
}

/// With its source, if the file is a record.
fn only_matrix(file: &Path, forbid: Option<Size>) -> Result<(MatrixVerdict, Option<Source>)> {
    let options = ReadOptions {
        forbid: forbid.map(|Size(s, t)| (s, t)),
        ..ReadOptions::default()
    };
    let bytes = files::read_bytes(file, matrix_file::MAX_BYTES)?;
    let mut verdicts: Vec<_> = verify::verdicts(file, &bytes, options)
        .into_iter()
        .collect::<Result<_>>()?;
    if verdicts.len() > 1 {
        refuse!(
            "{} holds {} matrices; explain takes one",
            file.display(),
            verdicts.len()
        );
    }
    let verdict = verdicts.remove(0);
    for note in verdict.notes.iter().filter(|_| verdict.valid) {
        terminal::note(&format!("Note: {note}."));
    }
    Ok((verdict, Source::in_record(&String::from_utf8_lossy(&bytes))))
}
