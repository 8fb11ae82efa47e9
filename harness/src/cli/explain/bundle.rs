//! `evolve explain --bundle`: renewing the constructions that come with evolve.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

use evolve_problem::bounds::Bounds;
use evolve_problem::construction::bundled::Renewal;
use evolve_problem::holdings;
use evolve_runner::{Case, Matrix};
use evolve_support::error::Result;
use evolve_support::files;

use crate::cli::context::Context;
use crate::cli::status::Status;
use crate::cli::terminal;
use crate::store::records::Records;

/// The time goes to the cases above the published value. The file is written after each pass.
pub(super) fn renew(
    context: &Context,
    file: &Path,
    records: Option<&Path>,
    time: Duration,
) -> Result<Status> {
    let mut matrices = BTreeMap::new();
    for (s, t) in holdings::forbidden_shapes() {
        for (m, n) in (s..=holdings::SIDE).flat_map(|m| (t..=holdings::SIDE).map(move |n| (m, n))) {
            let case = Case::new(m, n, s, t)?.canonical();
            matrices.insert(case, holdings::bundled(case).matrix);
        }
    }
    let is_raised =
        |(case, matrix): &(&Case, &Matrix)| matrix.ones() > Bounds::of(**case).lower.value;
    let raised = Vec::from_iter(
        matrices
            .iter()
            .rev()
            .filter(is_raised)
            .map(|(case, _)| *case),
    );
    let mut renewal = Renewal::new(matrices, fastrand::u64(..));
    if let Some(folder) = records {
        let records = Records::new(folder, terminal::notifier());
        for held in holdings::forbidden_shapes().flat_map(|(s, t)| records.all(s, t)) {
            if held.source.is_some()
                && !held.imported
                && renewal.lacks_with(held.case, held.ones())
                && let Some(found) = held.construction()
            {
                renewal.offer(held.case, found);
            }
        }
    }
    let start = Instant::now();
    loop {
        files::replace(file, renewal.bundle())?;
        let denser = renewal
            .denser()
            .map(|(case, it)| format!("{case} >= {}\n{it}", it.ones()));
        if let Some(denser) = denser.reduce(|all, more| all + &more) {
            let beside = file.with_extension("denser.txt");
            files::replace(&beside, denser)?;
            terminal::note(&format!(
                "Matrices with more ones than the atlas's are in {}.",
                beside.display()
            ));
        }
        let lacking = raised.iter().filter(|&&case| renewal.lacks(case)).count();
        let tally = format!(
            "{} of the {} cases above the published value have a short construction.",
            raised.len() - lacking,
            raised.len()
        );
        if start.elapsed() >= time || lacking == 0 {
            return context.print_written(file, &format!("Wrote {}. {tally}", file.display()));
        }
        terminal::note(&tally);
        for &case in raised.iter().take_while(|_| start.elapsed() < time) {
            if renewal.lacks(case) {
                renewal.visit(case);
            }
        }
    }
}
