//! Both checkers judge the proofs of the bundled bounds. It needs Python and a C compiler.
//!
//!     cargo bench --bench proofs
//!
//! With `SAMPLE=TEXT` it takes as many as it can in most of a minute, in an order drawn from the
//! text. With `UPDATE=DIR` it adds the work that `evolve prove --time` saved there to the bundle.

#[path = "../support/mod.rs"]
mod support;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::Value;
use support::*;

const PROVED: &str = include_str!("../../harness/problem/data/proved.csv");
const SEARCHES: &str = include_str!("../../harness/problem/data/searches.csv");

fn main() {
    let desk = Desk::new();
    if let Ok(seed) = std::env::var("SAMPLE") {
        return check_sample(&desk, &seed);
    }
    let update = std::env::var_os("UPDATE").map(|folder| std::path::absolute(folder).unwrap());
    let mut prove = desk.command("prove --cases 2-30x2-30 --forbid 2-6x2-6 --out all.jsonl");
    prove.args(
        update
            .iter()
            .flat_map(|folder| [Path::new("--save"), folder]),
    );
    timed("wrote the proof", || Ran::of(&mut prove).ok());
    let verified = timed("evolve verify checked it", || {
        desk.run("verify all.jsonl").ok().stdout
    });
    let mut second = desk.program("python3");
    second.args(["all.check.py", "all.jsonl"]);
    let checked = timed("the second checker checked it", || {
        Ran::of(&mut second).ok().stdout
    });
    assert_eq!(verified.matches("Unconditional").count(), 29 * 29 * 25);
    assert_eq!(checked.matches("unconditionally").count(), 29 * 29 * 25);

    let proof = desk.read("all.jsonl");
    println!("it has {:.1} MB", proof.len() as f64 / 1e6);
    let lines = Vec::from_iter(
        proof
            .lines()
            .map(|line| serde_json::from_str(line).unwrap()),
    );
    let (proved, searches) = (bounds_table(&lines), searches_table(&lines));
    if update.is_some() {
        let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("problem/data");
        std::fs::write(data.join("proved.csv"), proved).unwrap();
        std::fs::write(data.join("searches.csv"), searches).unwrap();
        return println!("bundled; run this again without UPDATE, to check the new bundle");
    }
    assert!(
        proved == PROVED && searches == SEARCHES,
        "the bundle differs from the proof"
    );
    check_atlas(&desk);
}

fn timed<T>(what: &str, work: impl FnOnce() -> T) -> T {
    let (started, result) = (Instant::now(), work());
    println!("{what} in {:.1?}", started.elapsed());
    result
}

/// Each bound is proved from the bundled bounds on smaller cases. Were all to pass, all would hold.
fn check_sample(desk: &Desk, seed: &str) {
    let seed = (seed.bytes()).fold(0_u64, |sum, byte| {
        sum.wrapping_mul(31).wrapping_add(byte.into())
    });
    let mut rng = fastrand::Rng::with_seed(seed);
    let fields = |table: &'static str| {
        table
            .lines()
            .skip(1)
            .map(|row| Vec::from_iter(row.split(',')))
    };
    let searched = fields(SEARCHES).filter(|row| !row[5].is_empty());
    let searched =
        searched.map(|row| format!("{}x{} --forbid {}x{}", row[0], row[1], row[2], row[3]));
    let rows = fields(PROVED)
        .map(|row| format!("{}x{}-30 --forbid {}x{}", row[2], row[3], row[0], row[1]));
    let [searched, rows] = [Vec::from_iter(searched), Vec::from_iter(rows)].map(|mut cases| {
        rng.shuffle(&mut cases);
        cases
    });
    let samples = searched
        .iter()
        .zip(&rows)
        .flat_map(|(one, other)| [one, other]);
    let (started, mut bounds, mut searches) = (Instant::now(), 0, 0);
    for (k, cases) in samples.enumerate() {
        if started.elapsed() > Duration::from_secs(40) {
            break;
        }
        let proved = desk.json(&format!(
            "prove --cases {cases} --assume-bundled --out {k}.jsonl"
        ));
        desk.run(&format!("verify {k}.jsonl")).ok();
        let second = Ran::of(
            desk.program("python3")
                .args([format!("{k}.check.py"), format!("{k}.jsonl")]),
        );
        assert!([0, 2].contains(&second.code), "{cases}: {}", second.stderr);
        assert_eq!(second.stdout.lines().count(), items(&proved["cells"]).len());
        bounds += items(&proved["cells"]).len();
        searches += desk
            .read(&format!("{k}.jsonl"))
            .matches("\"search\"")
            .count();
    }
    println!("both checkers accept {bounds} bounds, {searches} of them by search");
    check_atlas(desk);
}

/// Every matrix must verify.
fn check_atlas(desk: &Desk) {
    timed("wrote the atlas", || desk.json("atlas"));
    let table: Value = serde_json::from_str(&desk.read("atlas/atlas.json")).unwrap();
    let verified = desk.run("verify atlas/atlas.json").ok().stdout;
    assert_eq!(
        verified.matches(" valid: ").count(),
        items(&table["cells"]).len()
    );
}

fn numbers<const N: usize>(line: &Value, keys: [&str; N]) -> Option<[u64; N]> {
    let numbers: Option<Vec<u64>> = keys.iter().map(|&key| line[key].as_u64()).collect();
    numbers?.try_into().ok()
}

fn spaced(numbers: impl IntoIterator<Item = u64>) -> String {
    Vec::from_iter(numbers.into_iter().map(|it| it.to_string())).join(" ")
}

fn bounds_table(lines: &[Value]) -> String {
    let bounds = lines
        .iter()
        .filter_map(|line| numbers(line, ["s", "t", "m", "n", "upper"]));
    let mut bounds = Vec::from_iter(bounds.filter(|&[s, t, m, n, _]| s <= m && t <= n));
    bounds.sort_unstable();
    let row = |bounds: &[[u64; 5]]| {
        let [s, t, m, n, _] = bounds[0];
        format!(
            "{s},{t},{m},{n},{}\n",
            spaced(bounds.iter().map(|it| it[4]))
        )
    };
    let rows = bounds.chunk_by(|a, b| a[..3] == b[..3]).map(row);
    "s,t,m,first_n,uppers\n".to_owned() + &String::from_iter(rows)
}

fn searches_table(lines: &[Value]) -> String {
    let searched = lines.iter().filter(|line| line["search"] == true);
    let searched = searched.filter_map(|line| numbers(line, ["s", "t", "m", "n", "upper"]));
    let empty = BTreeSet::from_iter(
        searched.flat_map(|[s, t, m, n, upper]| [[s, t, m, n, upper + 1], [t, s, n, m, upper + 1]]),
    );
    let mut lists = BTreeMap::<_, Vec<u64>>::new();
    for line in lines.iter().filter(|line| line["list"].is_array()) {
        let case = [2, 3, 0, 1].map(|at| line["list"][at].as_u64().unwrap());
        lists.entry(case).or_default().extend(line["ones"].as_u64());
    }
    let row = |([s, t, m, n], ones): ([u64; 4], Vec<u64>)| {
        let empty = spaced(
            ones.iter()
                .copied()
                .filter(|&e| empty.contains(&[s, t, m, n, e])),
        );
        format!("{m},{n},{s},{t},{},{empty}\n", spaced(ones))
    };
    "m,n,s,t,lists,empty\n".to_owned() + &String::from_iter(lists.into_iter().map(row))
}
