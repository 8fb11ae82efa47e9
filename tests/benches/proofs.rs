//! Proves every case with sides up to 30 from nothing, and checks the proof and the bundled figures.
//!
//!     cargo bench --bench proofs
//!
//! With `UPDATE=1` it rewrites `harness/data/proved.csv`. With `PYTHON=python3` it runs that checker too.

#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

use serde_json::Value;
use support::*;

fn main() {
    let desk = Desk::new();
    let started = Instant::now();
    let proved = desk.json("prove --cases 2-30x2-30 --forbid 2-6x2-6 --out all.jsonl");
    println!(
        "proved in {:.1?}, with at most {} MB",
        started.elapsed(),
        peak_megabytes()
    );
    let started = Instant::now();
    let verified = desk.run("verify all.jsonl").ok().stdout;
    println!(
        "verified {:.1} MB in {:.1?}",
        desk.read("all.jsonl").len() as f64 / 1e6,
        started.elapsed()
    );
    assert_eq!(
        verified.matches("Unconditional").count(),
        items(&proved["cells"]).len()
    );
    if let Some(python) = std::env::var_os("PYTHON") {
        let started = Instant::now();
        let checked = Ran::of(desk.program(python).args(["all.check.py", "all.jsonl"]))
            .ok()
            .stdout;
        println!("checked by Python in {:.1?}", started.elapsed());
        assert_eq!(
            checked.matches("unconditionally").count(),
            items(&proved["cells"]).len()
        );
    }

    let numbers = |cell: &Value| {
        [
            "s",
            "t",
            "m",
            "n",
            "upper",
            "published_lower",
            "published_upper",
            "best_lower",
        ]
        .map(|key| cell[key].as_u64().unwrap())
    };
    let mut cells = Vec::from_iter(items(&proved["cells"]).iter().map(numbers));
    cells.retain(|&[s, t, m, n, ..]| s <= m && t <= n && (s, m) <= (t, n));
    let count = |name: &str, test: fn([u64; 4]) -> bool| {
        let passing = cells
            .iter()
            .filter(|&&[.., ours, lower, upper, best]| test([ours, lower, upper, best]));
        println!("{name}: {}", passing.count());
    };
    count("cases", |_| true);
    count("open in our table", |[_, lower, upper, _]| lower < upper);
    count("below the published upper bound", |[ours, _, upper, _]| {
        ours < upper
    });
    count(
        "open, and closed against a published matrix",
        |[ours, lower, upper, _]| lower < upper && ours == lower,
    );
    count(
        "open, and closed against a matrix of ours",
        |[ours, lower, upper, best]| lower < upper && lower < best && ours == best,
    );
    count(
        "published exact values proved again",
        |[ours, lower, upper, _]| lower == upper && ours == upper,
    );
    count("left with a gap of one", |[ours, lower, upper, _]| {
        ours.min(upper) == lower + 1
    });

    let mut rows = BTreeMap::<_, String>::new();
    for [s, t, m, n, upper, ..] in cells {
        let row = rows.entry([s, t, m]).or_insert(format!("{s},{t},{m},{n},"));
        *row += &format!("{}{upper}", if row.ends_with(',') { "" } else { " " });
    }
    let table = rows
        .into_values()
        .fold("s,t,m,first_n,uppers\n".to_owned(), |table, row| {
            table + &row + "\n"
        });
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("data/proved.csv");
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(&path, &table).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == table,
        "the bundled figures differ from those just proved"
    );
}

fn peak_megabytes() -> i64 {
    // SAFETY: the structure is plain numbers, and the call only fills it.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage.ru_maxrss / 1_024
    }
}
