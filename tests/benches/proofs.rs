//! Proves every case with sides up to 30 from nothing, and checks the proof, the bundled figures
//! and the atlas.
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

    let numbers =
        |cell: &Value| ["s", "t", "m", "n", "upper"].map(|key| cell[key].as_u64().unwrap());
    let mut cells = Vec::from_iter(items(&proved["cells"]).iter().map(numbers));
    cells.retain(|&[s, t, m, n, _]| s <= m && t <= n && (s, m) <= (t, n));
    compare_with_bundle(&cells);
    check_atlas(&desk, &verified);
}

/// Every matrix must verify, and every settled case must have its theorem among those verified.
fn check_atlas(desk: &Desk, theorems: &str) {
    let started = Instant::now();
    desk.json("atlas");
    println!("wrote the atlas in {:.1?}", started.elapsed());
    let table: Value = serde_json::from_str(&desk.read("atlas/atlas.json")).unwrap();
    let cells = items(&table["cells"]);
    let name = |cell: &Value| format!("Z({},{},{},{})", cell["m"], cell["n"], cell["s"], cell["t"]);
    let valid = desk
        .run("verify atlas/atlas.json")
        .ok()
        .stdout
        .matches(" valid: ")
        .count();
    assert_eq!(valid, cells.len());
    let settled = Vec::from_iter(
        cells
            .iter()
            .filter(|cell| cell["state"] == "settled-by-proof"),
    );
    for cell in &settled {
        let theorem = format!("{} ≤ {}. Unconditional", name(cell), cell["ones"]);
        assert!(theorems.contains(&theorem), "no proof of {theorem}");
    }
    assert_eq!(table["counts"]["settled_by_proof"], settled.len());
    println!(
        "verified {valid} matrices, and both sides of {} settled cases",
        settled.len()
    );
}

fn compare_with_bundle(cells: &[[u64; 5]]) {
    let mut rows = BTreeMap::<_, String>::new();
    for &[s, t, m, n, upper] in cells {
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
