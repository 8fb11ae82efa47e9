//! What the built-in mutator finds, and how soon. Name parts to run only those.
//!
//!     cargo bench --bench strength -- main paper table squares random

#[path = "../support/mod.rs"]
mod support;

use std::time::Instant;

use serde_json::Value;
use support::*;

fn main() {
    let parts: [(&str, fn()); 5] = [
        ("main", main_job),
        ("paper", paper),
        ("table", table),
        ("squares", squares),
        ("random", random),
    ];
    run_parts(&parts);
}

/// A command's result from an empty folder, and the seconds that it took.
fn timed(arguments: &str) -> (Value, f64) {
    let desk = Desk::new();
    let started = Instant::now();
    (desk.json(arguments), started.elapsed().as_secs_f64())
}

fn main_job() {
    let runs = (1..=10).map(|seed| timed(&format!("--case 11x22 --seed {seed}")));
    let mut times: Vec<f64> = runs
        .filter(|(run, _)| run["best"]["ones"] == 121)
        .map(|(_, time)| time)
        .collect();
    times.sort_by(f64::total_cmp);
    println!(
        "11x22: {} of 10 seeds reach 121, in {times:.2?} s",
        times.len()
    );
}

fn paper() {
    for (case, ones) in [
        ("11x22", 121),
        ("12x22", 132),
        ("11x21", 116),
        ("9x22", 100),
        ("16x16", 128),
        ("8x23", 94),
        ("16x15", 123),
    ] {
        let (run, time) = timed(&format!(
            "--case {case} --target {ones} --time 30s --seed 1"
        ));
        println!("{case}: {} of {ones} in {time:.2} s", run["best"]["ones"]);
    }
    let (result, _) = timed("eval circulants --case 11x22");
    println!(
        "circulant enumeration: {} in {} ms",
        result["ones"], result["run_ms"]
    );
}

fn sweep(cases: &str, time: &str) {
    for seed in 1..=3 {
        let (sweep, time) = timed(&format!(
            "sweep --cases {cases} --time {time} --until published --seed {seed} --out sweep"
        ));
        let cells = items(&sweep["cells"]);
        let reached = cells
            .iter()
            .filter(|cell| cell["ones"].as_u64() >= cell["published_lower"].as_u64());
        println!(
            "{cases}, seed {seed}: {} of {} cells in {time:.1} s",
            reached.count(),
            cells.len()
        );
    }
}

fn table() {
    sweep("8-16x16-23", "5m");
}

fn squares() {
    sweep("17-23x17-23", "10m");
}

/// Forty cells with both sides from 8 to 22, drawn from the whole table of bounds.
fn random() {
    let fields =
        |line: &str| Vec::from_iter(line.split(',').map_while(|field| field.parse::<u64>().ok()));
    let mut cells: Vec<_> = include_str!("../../harness/problem/data/bounds.csv")
        .lines()
        .skip(1)
        .map(fields)
        .collect();
    cells.retain(|cell| cell[2..4].iter().all(|side| (8..=22).contains(side)));
    fastrand::Rng::with_seed(1).shuffle(&mut cells);
    let reaches = |cell: &&Vec<u64>| {
        let [s, t, m, n, lower, ..] = cell[..] else {
            return false;
        };
        let (run, time) = timed(&format!(
            "--case {m}x{n} --forbid {s}x{t} --target {lower} --time 30s --seed 1"
        ));
        println!(
            "Z({m},{n},{s},{t}): {} of {lower} in {time:.1} s",
            run["best"]["ones"]
        );
        run["best"]["ones"].as_u64() >= Some(lower)
    };
    println!(
        "{} of 40 reach the published value",
        cells[..40].iter().filter(reaches).count()
    );
}
