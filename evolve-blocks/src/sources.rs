//! This crate as text: the runner compiles it for the user's CPU and copies it into exports.

macro_rules! files {
    ($($path:literal),* $(,)?) => { &[$(($path, include_str!($path))),*] };
}

macro_rules! blocks {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../stock/", $name, ".rs")))),*] };
}

/// Each file of the DSL, by its path under `src/`.
pub const FILES: &[(&str, &str)] = files![
    "lib.rs",
    "catalogue.rs",
    "clock.rs",
    "combinatorics.rs",
    "context.rs",
    "design.rs",
    "designs.rs",
    "estimate.rs",
    "field.rs",
    "findings.rs",
    "findings/kept.rs",
    "findings/notes.rs",
    "findings/tries.rs",
    "frame.rs",
    "graphs.rs",
    "kernel.rs",
    "kernel/board.rs",
    "kernel/cost_table.rs",
    "kernel/validity.rs",
    "layout.rs",
    "matrix.rs",
    "origin.rs",
    "popcount.rs",
    "rng.rs",
    "row_sets.rs",
    "row_sets/vectors.rs",
    "row_sets/x86.rs",
    "search.rs",
    "search/anneal.rs",
    "search/best.rs",
    "search/best_near.rs",
    "search/climb.rs",
    "search/cycles.rs",
    "search/densest.rs",
    "search/greedy.rs",
    "search/orbits.rs",
    "search/packing.rs",
    "search/race.rs",
    "search/reasons.rs",
    "search/resize.rs",
    "search/restarts.rs",
    "search/rip_up.rs",
    "search/step_limit.rs",
    "search/tabu.rs",
    "search/tally.rs",
    "search/tenure.rs",
    "search/tolerance.rs",
    "search/walk.rs",
    "space.rs",
    "symmetry.rs",
    "symmetry/action.rs",
    "symmetry/automorphism.rs",
    "symmetry/cosets.rs",
    "symmetry/families.rs",
    "symmetry/fields.rs",
    "symmetry/group.rs",
    "symmetry/line_sets.rs",
    "symmetry/order.rs",
    "symmetry/permutation.rs",
    "tactics.rs",
];

/// Each stock block, by name. Its first line says what it does.
pub const STOCK: &[(&str, &str)] = blocks![
    "diagonal",
    "circulants",
    "residues",
    "rip-up",
    "anneal",
    "tabu",
    "groups",
    "orbits",
    "geometries",
    "transfer",
    "portfolio",
    "universal",
];
