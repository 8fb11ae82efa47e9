//! Whether the evolution beats a fixed program, at equal CPU. Name parts to run only those.
//!
//!     cargo bench --bench evolution -- hard random

#[path = "../support/mod.rs"]
mod support;

use std::cmp::Ordering;

use support::*;

const SECONDS: u64 = 30;
const CORES: u64 = 2;

fn main() {
    run_parts(&[("hard", hard), ("random", random)]);
}

fn evolved(case: &str, seed: u64, config: &str) -> u64 {
    let desk = Desk::new();
    desk.write("evolve.toml", config);
    let run = desk.json(&format!(
        "{case} --time {SECONDS}s --jobs {CORES} --seed {seed}"
    ));
    run["best"]["ones"].as_u64().unwrap()
}

/// The best of `universal` on each core, with no limit but time.
fn fixed(case: &str) -> u64 {
    let desk = Desk::new();
    let block = desk.run("blocks universal").ok().stdout;
    assert!(block.contains("400_000_000") && block.contains("Rng::new(1)"));
    let start = |core| {
        let block = block
            .replace("400_000_000", "u64::MAX")
            .replace("Rng::new(1)", &format!("Rng::new({core})"));
        desk.write(&format!("{core}.rs"), block);
        // Searches stop when a tenth of the timeout is left.
        desk.spawn(&format!(
            "eval {core}.rs {case} --timeout {}ms --json",
            SECONDS * 10_000 / 9
        ))
    };
    let ones = |child: std::process::Child| {
        Ran::from(child.wait_with_output().unwrap()).ok().json()["ones"]
            .as_u64()
            .unwrap()
    };
    Vec::from_iter((1..=CORES).map(start))
        .into_iter()
        .map(ones)
        .max()
        .unwrap()
}

/// Eight cases that tell search methods apart, against format 1's `universal` and its best from any source.
fn hard() {
    let (mut matched, mut reached, mut passed) = (0, 0, 0);
    for line in include_str!("hard-cases.csv").lines().skip(1) {
        let fields = Vec::from_iter(line.split(',').map(|field| field.parse::<f64>().unwrap()));
        let [m, n, s, t, universal, best_seen] = fields[..] else {
            panic!("{line}");
        };
        let [a, b] = [1, 2]
            .map(|seed| evolved(&format!("--case {m}x{n} --forbid {s}x{t}"), seed, "") as f64);
        println!("Z({m},{n},{s},{t}): {a} and {b}; universal {universal}, best seen {best_seen}");
        matched += u32::from((a + b) / 2.0 >= universal);
        reached += u32::from(a.max(b) >= best_seen);
        passed += u32::from(a.max(b) > best_seen);
    }
    println!(
        "the mean matches universal in {matched}; the better seed reaches the best seen in {reached}, and passes it in {passed}"
    );
}

/// Eight cases drawn from `DRAW`, or else from 1.
fn random() {
    let mut rng =
        fastrand::Rng::with_seed(std::env::var("DRAW").map_or(1, |seed| seed.parse().unwrap()));
    let mut results = Vec::new();
    for _ in 0..8 {
        let (m, n, s, t) = (
            rng.u32(24..=60),
            rng.u32(24..=60),
            rng.u32(2..=6),
            rng.u32(2..=6),
        );
        let case = format!("--case {m}x{n} --forbid {s}x{t}");
        let ones = [
            evolved(&case, 1, ""),
            fixed(&case),
            evolved(&case, 1, "memory = false\nlearning = false"),
        ];
        println!(
            "Z({m},{n},{s},{t}): evolution {}, universal {}, without memory and learning {}",
            ones[0], ones[1], ones[2]
        );
        results.push(ones);
    }
    for (rival, name) in [(1, "universal"), (2, "itself without memory and learning")] {
        let count = |order| {
            results
                .iter()
                .filter(|ones| ones[0].cmp(&ones[rival]) == order)
                .count()
        };
        let [won, tied, lost] = [Ordering::Greater, Ordering::Equal, Ordering::Less].map(count);
        println!("against {name}: won {won}, tied {tied}, lost {lost}");
    }
}
