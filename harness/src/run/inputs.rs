//! The matrices that a block can read. Each function also says whether any is owed to an import.

use evolve_runner::{Block, Case, Inputs, Kept};
use evolve_support::random;

use super::workers::Workers;
use crate::mutate::mutator::Brief;

pub fn of_seed(block: &Block, case: Case, workers: &Workers, seed: u64) -> (Inputs, bool) {
    let records = workers
        .records
        .as_ref()
        .filter(|_| block.reads().neighbours);
    let mut rng = fastrand::Rng::with_seed(seed);
    let neighbours = records.map_or(Vec::new(), |records| records.neighbours(case, &mut rng));
    let imported = neighbours.iter().any(|record| record.imported);
    let neighbours = neighbours.into_iter().map(|record| record.matrix).collect();
    (
        Inputs {
            neighbours,
            seed: if block.reads_seed() {
                random::seed(&[seed])
            } else {
                0
            },
            ..Inputs::default()
        },
        imported,
    )
}

pub fn of_child(block: &Block, brief: &Brief, workers: &Workers) -> (Inputs, bool) {
    let (mut inputs, mut imported) = of_seed(block, brief.case(), workers, brief.seed());
    let reads = block.reads();
    if let Some(best) = brief.best.as_ref().filter(|_| reads.best_known) {
        inputs.best_known = best.matrix().cloned();
        imported |= best.entry.imported;
    }
    if reads.kept {
        inputs.kept.clone_from(&brief.kept.0);
        imported |= brief.kept.1;
    }
    if let Some((attempt, [find, source])) = brief.inheritance().filter(|_| reads.parent) {
        inputs.parent = Some([find, source].map(|matrix| Kept {
            matrix: matrix.clone(),
            gave: find.ones(),
        }));
        imported |= attempt.entry.imported;
    }
    (inputs, imported)
}
