//! `evolve prove --slurm`: a search as an array job, whose tasks share the folder of saved work.
//!
//! Only cases of one forbidden shape share lists, so the shapes are dealt out among the tasks.

use std::collections::BTreeSet;
use std::time::Duration;

use evolve_core::Case;
use evolve_problem::proof::Bundle;
use evolve_support::error::Result;
use evolve_support::text::count;

use super::effort::EffortArgs;
use crate::cli::cases::{Size, Sizes};
use crate::cli::cluster::{self, SlurmArgs, Waited};
use crate::cli::context::Context;
use crate::cli::progress::ProgressLine;
use crate::cli::status::Status;
use crate::cli::terminal::note;
use crate::run::stop::Stop;
use crate::store::settings::config::Span;
use crate::sweep::array::{Array, TaskEnd};

#[derive(clap::Args)]
pub struct TaskArgs {
    cases: Sizes,
    forbid: Sizes,
    time: Span,
    tasks: usize,
    index: usize,
    #[command(flatten)]
    effort: EffortArgs,
}

/// Searches on the cluster. It gives a status if the command is to end here.
pub(super) async fn search(
    context: &Context,
    [cases, forbid]: [&Sizes; 2],
    time: Duration,
    effort: &EffortArgs,
    slurm: &SlurmArgs,
) -> Result<Option<Status>> {
    let (folder, mut submission) = (&effort.save, slurm.submission(effort.jobs()));
    let shapes = shapes(&cases.canonical_cases(forbid)?).len();
    if shapes < submission.tasks {
        let given = count(shapes as u64, "task");
        note(&format!(
            "warning: the search gets {given}, not {}, since each takes whole shapes of --forbid. Use --jobs for more cores",
            submission.tasks
        ));
        submission.tasks = shapes;
    }
    let tasks = submission.tasks;
    let mut arguments = [vec!["prove-task".to_owned()], effort.flags_for_a_task()?].concat();
    let span = format!("{}ms", time.as_millis());
    arguments.extend([listed(cases), listed(forbid), span, tasks.to_string()]);
    let array = Array::new(folder, &submission, time, &arguments)?;
    if slurm.dry_run {
        return cluster::print_script(context, &array.script).map(Some);
    }
    let mut progress = ProgressLine::start();
    let show = |left: usize| {
        let text = format!("Searching: {} left", count(left as u64, "task"));
        progress.update(tasks.saturating_sub(left), tasks, &text);
    };
    match slurm.run(context, folder, || array.write(), show).await? {
        Waited::Detached => Ok(Some(Status::Done)),
        Waited::Cancelled => Ok(Some(Stop::Interrupted.into())),
        Waited::Ended => {
            let ends = (0..tasks).map(|index| TaskEnd::read(folder, index));
            cluster::outcome(folder, ends.collect()).map(|_| None)
        }
    }
}

pub async fn work(args: TaskArgs) -> Result<Status> {
    let search = async {
        let all = args.cases.canonical_cases(&args.forbid)?;
        let own = shapes(&all).into_iter().skip(args.index);
        let own = Vec::from_iter(own.step_by(args.tasks.max(1)));
        let cases = Vec::from_iter(all.into_iter().filter(|it| own.contains(&(it.s, it.t))));
        let time = args.time.0;
        (args.effort).run(Bundle::Trusted, Some(time), |prover| {
            prover.search(&cases, time)
        })?;
        Ok(Stop::Time.into())
    };
    cluster::as_task(&args.effort.save, args.index, search).await
}

fn shapes(cases: &BTreeSet<Case>) -> BTreeSet<(usize, usize)> {
    cases.iter().map(|case| (case.s, case.t)).collect()
}

/// As a flag takes them.
fn listed(sizes: &Sizes) -> String {
    let sizes = Vec::from_iter(&sizes.0);
    let ranges = sizes.chunk_by(|a, b| **b == Size(a.0, a.1 + 1));
    let range = |run: &[&Size]| format!("{}x{}-{}", run[0].0, run[0].1, run[run.len() - 1].1);
    Vec::from_iter(ranges.map(range)).join(",")
}
