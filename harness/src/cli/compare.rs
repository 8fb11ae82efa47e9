//! `evolve compare`.

use std::path::{Path, PathBuf};

use evolve_support::error::{Result, refuse};
use evolve_support::files;
use serde::Serialize;

use super::context::Context;
use super::status::Status;
use super::terminal;
use crate::publish::comparison::{Arm, Comparison};
use crate::store::attempt::BUILTIN;

#[derive(clap::Args)]
pub struct CompareArgs {
    /// The arms to compare: each is a run, or a folder of runs as --seeds makes it
    #[arg(required = true, value_name = "DIR")]
    arms: Vec<PathBuf>,
    /// Where to write the page
    #[arg(long, value_name = "FILE", default_value = "compare.html")]
    out: PathBuf,
}

#[derive(Serialize)]
struct ComparisonJson<'a> {
    #[serde(flatten)]
    comparison: &'a Comparison,
    page: &'a Path,
}

pub(super) fn compare(context: &Context, args: CompareArgs) -> Result<Status> {
    let comparison = Comparison::of(&args.arms)?;
    let is_ours = |page: String| page.contains("<title>Comparison · evolve</title>");
    if args.out.exists() && !std::fs::read_to_string(&args.out).is_ok_and(is_ours) {
        refuse!(
            "{} exists and is not a comparison's page; name another file with --out",
            args.out.display()
        );
    }
    files::replace(&args.out, comparison.page())?;
    let json = ComparisonJson {
        comparison: &comparison,
        page: &args.out,
    };
    context.print(&json, &describe(&comparison, &args.out))
}

fn describe(comparison: &Comparison, page: &Path) -> String {
    let Comparison { subject, arms, .. } = comparison;
    let headings = [
        "arm",
        ">runs",
        ">median",
        ">interval",
        ">iterations",
        ">calls",
        ">CPU s",
        ">total cost",
        "mutators",
    ];
    let mut text = format!(
        "{}: each run's best result, in {}\n\n{}\n",
        subject.name,
        subject.measure,
        terminal::columns(&headings, &Vec::from_iter(arms.iter().map(row)))
    );
    text += "The interval holds the true median 95% of the time; with under 6 runs it is their range.\n\
             Iterations, calls and CPU time are those of a median run.\n\n";
    for arm in arms {
        let shares = (arm.outcomes.iter())
            .map(|(outcome, share)| format!("{:.0}% {outcome}", share * 100.0));
        text += &format!(
            "Outcomes of {}: {}\n",
            arm.name,
            Vec::from_iter(shares).join(", ")
        );
    }
    text += "\n";
    text.extend(
        comparison
            .differences
            .iter()
            .map(|difference| format!("{}\n", difference.verdict)),
    );
    text.extend(
        comparison
            .warnings
            .iter()
            .map(|warning| format!("warning: {warning}\n")),
    );
    text + &format!("Wrote {}", page.display())
}

fn row(arm: &Arm) -> Vec<String> {
    let number = |value: f64| ((value * 1e3).round() / 1e3).to_string();
    let mutators = arm.mutators.iter().map(|name| match name.as_str() {
        BUILTIN => "built-in (not an LLM)",
        name => name,
    });
    vec![
        arm.name.clone(),
        arm.runs.to_string(),
        number(arm.interval.median),
        format!(
            "{} to {}",
            number(arm.interval.low),
            number(arm.interval.high)
        ),
        number(arm.per_run.iterations),
        number(arm.per_run.calls),
        format!("{:.1}", arm.per_run.cpu_seconds),
        arm.spending.to_string(),
        Vec::from_iter(mutators).join(", "),
    ]
}
