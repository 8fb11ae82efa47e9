//! General blocks: how strong `universal` is, and what many cases cost. Name parts to run only those.
//!
//!     RELEASE=path/to/an/older/evolve DRAW=1 cargo bench --bench family -- universal single fill deadlines overhead
//!
//! `RELEASE` is the rival, built from commit d25a1b0. Its clock is the wall's, so run nothing else meanwhile.

#[path = "../support/mod.rs"]
mod support;

use std::cmp::Ordering;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;
use support::*;

const FAMILY: &str = "--family 16-48x16-48 --forbid 2-6x2-6";
const CORES: usize = 2;

fn main() {
    run_parts(&[
        ("universal", universal),
        ("single", single),
        ("fill", fill),
        ("deadlines", deadlines),
        ("overhead", overhead),
    ]);
}

fn draw() -> u64 {
    std::env::var("DRAW").map_or(1, |seed| seed.parse().unwrap())
}

fn release(desk: &Desk, arguments: &str) -> Command {
    let binary = std::env::var("RELEASE").expect("RELEASE names the older binary");
    let mut command = desk.program(binary);
    command.args(arguments.split_whitespace());
    command
}

/// The 60 cases of the draw, with the block's ones.
fn cells(desk: &Desk, block: &str, each: &str) -> Vec<Value> {
    let eval = format!(
        "eval {block} {FAMILY} --each {each} --sample 60 --seed {} -j {CORES}",
        draw()
    );
    items(&desk.json(&eval)["cells"]).to_vec()
}

fn flags(cell: &Value) -> String {
    format!(
        "--case {}x{} --forbid {}x{}",
        cell["m"], cell["n"], cell["s"], cell["t"]
    )
}

fn ones(result: &Value) -> u64 {
    result["ones"].as_u64().unwrap_or(0)
}

/// A case in which the rival gave no matrix is left out.
fn report(name: &str, ours: &[u64], theirs: &[u64]) {
    let pairs = || ours.iter().zip(theirs).filter(|&(_, &ones)| ones > 0);
    let count = |order| pairs().filter(|(a, b)| a.cmp(b) == order).count();
    let [won, tied, lost] = [Ordering::Greater, Ordering::Equal, Ordering::Less].map(count);
    let gain = pairs().map(|(&a, &b)| a as f64 - b as f64).sum::<f64>() / pairs().count() as f64;
    println!("{name}: won {won}, tied {tied}, lost {lost}; mean gain {gain:.1}");
}

/// The release's `universal` on its own DSL, with no limit but these seconds.
fn released_universal(desk: &Desk, cells: &[Value], seconds: u64) -> Vec<u64> {
    let block = Ran::of(&mut release(desk, "blocks universal")).ok().stdout;
    assert!(block.contains("400_000_000") && block.contains("Rng::new(1)"));
    let seeded = format!("Rng::new({})", draw());
    desk.write(
        "old.rs",
        block
            .replace("400_000_000", "u64::MAX")
            .replace("Rng::new(1)", &seeded),
    );
    let eval = |cell: &Value| {
        // Its searches stop a second before the timeout.
        let eval = format!(
            "eval old.rs {} --timeout {}s --json",
            flags(cell),
            seconds + 1
        );
        ones(&Ran::of(&mut release(desk, &eval)).json())
    };
    let results = std::thread::scope(|scope| {
        let shares = cells.chunks(cells.len().div_ceil(CORES));
        let threads = Vec::from_iter(
            shares.map(|share| scope.spawn(|| Vec::from_iter(share.iter().map(eval)))),
        );
        Vec::from_iter(
            threads
                .into_iter()
                .flat_map(|thread| thread.join().unwrap()),
        )
    });
    println!(
        "the release gave no matrix in {} cases",
        results.iter().filter(|&&ones| ones == 0).count()
    );
    results
}

/// `universal` at 1 s, against the release's and against the block that it was evolved from.
fn universal() {
    let desk = Desk::new();
    let drawn = cells(&desk, "universal", "1s");
    let ours = Vec::from_iter(drawn.iter().map(ones));
    let first = Vec::from_iter(cells(&desk, "portfolio", "1s").iter().map(ones));
    let [short, long] = [1, 8].map(|seconds| released_universal(&desk, &drawn, seconds));
    for (k, cell) in drawn.iter().enumerate() {
        println!(
            "{}: {} against {}, {} and {}",
            flags(cell),
            ours[k],
            short[k],
            long[k],
            first[k]
        );
    }
    report("against the release's at 1 s", &ours, &short);
    report("against the release's at 8 s", &ours, &long);
    report(
        "against `portfolio`, which its evolution began with",
        &ours,
        &first,
    );
}

/// A default run of 30 s on eight cases of the draw, against the release's.
fn single() {
    let desk = Desk::new();
    let mut drawn = cells(&desk, "diagonal", "1s");
    fastrand::Rng::with_seed(draw()).shuffle(&mut drawn);
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for cell in &drawn[..8] {
        let run = format!(
            "{} --time 30s --seed {} --jobs {CORES} --json",
            flags(cell),
            draw()
        );
        let [new, old] = [desk.command(&run), release(&desk, &run)]
            .map(|mut run| ones(&Ran::of(&mut run).ok().json()["best"]));
        println!("{}: {new} against {old}", flags(cell));
        ours.push(new);
        theirs.push(old);
    }
    report("a run of one case against the release's", &ours, &theirs);
}

fn fill() {
    for seed in 1..=10 {
        let fill = format!(
            "fill --cases 17-30x17-30 --forbid 4x5 --time 15s --records records --seed {seed}"
        );
        let filled = Desk::new().json(&fill);
        println!(
            "seed {seed}: {} of {} reach the published value",
            filled["at_published"], filled["cases"]
        );
    }
}

/// Each stock block on the largest sizes and the most oblong, with every forbidden shape.
fn deadlines() {
    let desk = Desk::new();
    for block in items(&desk.json("blocks")) {
        let name = text(&block["name"]);
        let eval = |family: &str| {
            desk.run(&format!("eval {name} --family {family} --sample 99 --json"))
                .json()
        };
        let results = [
            eval("64x64 --forbid 2x2,2x6,3x3,4x4,5x5,5x6,6x6"),
            eval("42x43,64x20,20x64,64x7 --forbid 4x6,6x6"),
        ];
        let cells = || results.iter().flat_map(|result| items(&result["cells"]));
        let slowest = cells().max_by_key(|cell| cell["cpu_ms"].as_u64()).unwrap();
        let failed = cells().filter(|cell| cell["outcome"] != "valid").count();
        println!(
            "{name}: at most {} ms, on {}; {failed} failed",
            slowest["cpu_ms"],
            flags(slowest)
        );
    }
}

/// A block that takes no time, on few cases and on many.
fn overhead() {
    let desk = Desk::new();
    let [few, many] = [30, 3_000].map(|sample| {
        let started = Instant::now();
        desk.run(&format!(
            "eval diagonal {FAMILY} --sample {sample} --jobs 1"
        ))
        .ok();
        started.elapsed().as_secs_f64()
    });
    println!("one more case takes {:.1} ms", (many - few) / 2.97);
    for sample in [30, 3_000] {
        let mut child = desk.spawn(&format!("eval diagonal {FAMILY} --sample {sample} --json"));
        let (status, mut peak) = (format!("/proc/{}/status", child.id()), String::new());
        let mut output = child.stdout.take().unwrap();
        let reader = std::thread::spawn(move || std::io::copy(&mut output, &mut std::io::sink()));
        while child.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(&status).unwrap_or_default();
            let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
            peak = line.map_or(peak, |kilobytes| kilobytes.trim().to_owned());
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        reader.join().unwrap().unwrap();
        println!("peak memory with {sample} cases: {peak}");
    }
}
