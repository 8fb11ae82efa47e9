//! Counts the classes of extremal matrices that the atlas shows, and compares them with the bundle.
//!
//!     cargo bench --bench classes
//!
//! With `UPDATE=1` it bundles, for each s, t and m, the counts up to the first that takes too long.

#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeSet;

use support::*;

const CLASSES: &str = include_str!("../../harness/problem/data/classes.csv");
const SIDE: u64 = 30;

fn main() {
    let desk = Desk::new();
    let classes = |[s, t, m, n]: [u64; 4], time: &str| {
        let case = format!("--case {m}x{n} --forbid {s}x{t}");
        let listed = desk.json(&format!("enumerate {case} --time {time} --jobs 1"));
        let _ = std::fs::remove_dir_all(desk.path("proof-work"));
        listed["classes"]
            .as_u64()
            .filter(|_| listed["complete"] == true)
    };
    if std::env::var_os("UPDATE").is_some() {
        return update(|case| classes(case, "200ms"));
    }
    let mut checked = 0;
    for line in CLASSES.lines().skip(1) {
        let numbers = Vec::from_iter(line.split([',', ' ']).map(|it| it.parse().unwrap()));
        let (&[s, t, m, first_n], counts) = numbers.split_first_chunk().unwrap();
        for (n, &count) in (first_n..).zip(counts) {
            assert_eq!(classes([s, t, m, n], "1m"), Some(count), "{m}x{n}, {s}x{t}");
            checked += 1;
        }
    }
    println!("all {checked} counts hold");
}

fn update(classes: impl Fn([u64; 4]) -> Option<u64>) {
    let (mut table, mut counted) = ("s,t,m,first_n,classes\n".to_owned(), BTreeSet::new());
    for (s, t) in (2..=6).flat_map(|s| (s..=6).map(move |t| (s, t))) {
        for m in s..=SIDE {
            let first_n = if s == t { m } else { t };
            // With a row more, a case is no easier.
            let is_in_reach = |n: &u64| m == s || counted.contains(&[s, t, m - 1, *n]);
            let sides = (first_n..=SIDE).take_while(is_in_reach);
            let counts = Vec::from_iter(sides.map_while(|n| classes([s, t, m, n])));
            counted.extend((first_n..).take(counts.len()).map(|n| [s, t, m, n]));
            if !counts.is_empty() {
                let counts = Vec::from_iter(counts.iter().map(u64::to_string)).join(" ");
                table += &format!("{s},{t},{m},{first_n},{counts}\n");
            }
        }
    }
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/problem/data/classes.csv");
    std::fs::write(file, table).unwrap();
    println!("bundled {} counts", counted.len());
}
