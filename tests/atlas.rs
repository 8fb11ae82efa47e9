//! evolve's own matrices, the atlas, and the counts that the docs take from it.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::*;

/// The rows that a cell's construction gives, by the steps in the manual.
fn rebuild(cell: &Value) -> String {
    #[derive(serde::Deserialize)]
    struct Form {
        rows: usize,
        columns: usize,
        generators: Vec<[Vec<usize>; 2]>,
        base: Vec<[usize; 2]>,
        delete_rows: Vec<usize>,
        delete_columns: Vec<usize>,
        clear: Vec<[usize; 2]>,
        set: Vec<[usize; 2]>,
    }
    let mut form: Form = serde_json::from_value(cell["construction"].clone()).unwrap();
    let mut ones = [[false; 64]; 64];
    while let Some([i, j]) = form.base.pop() {
        if !std::mem::replace(&mut ones[i][j], true) {
            form.base
                .extend(form.generators.iter().map(|[p, q]| [p[i], q[j]]));
        }
    }
    let kept = |all, deleted: &[usize]| Vec::from_iter((0..all).filter(|k| !deleted.contains(k)));
    let (rows, columns) = (
        kept(form.rows, &form.delete_rows),
        kept(form.columns, &form.delete_columns),
    );
    let [m, n] = ["m", "n"].map(|side| cell[side].as_u64().unwrap() as usize);
    let digit = |i: usize, j: usize| {
        let in_orbit = rows
            .get(i)
            .zip(columns.get(j))
            .is_some_and(|(&i, &j)| ones[i][j]);
        let is_one = form.set.contains(&[i, j]) || in_orbit && !form.clear.contains(&[i, j]);
        if is_one { '1' } else { '0' }
    };
    (0..m)
        .flat_map(|i| (0..n).map(move |j| digit(i, j)).chain(['\n']))
        .collect()
}

#[test]
fn the_atlas_has_every_case_and_the_docs_have_its_counts() {
    let desk = Desk::new();
    desk.write("atlas/atlas.json", r#"{"evolve_atlas":1,"cells":[]}"#);
    let printed = desk.run("atlas").ok().stdout;
    let manual = include_str!("../docs/atlas.md");
    let (counts, _) = printed.split_once("\n\n").unwrap();
    assert!(
        counts
            .lines()
            .all(|line| manual.contains(&format!("    {line}\n"))),
        "{counts}"
    );

    let table: Value = serde_json::from_str(&desk.read("atlas/atlas.json")).unwrap();
    for (key, words) in [
        ("cases", "cases to side 30"),
        ("at_published", "reach the published lower bound"),
        ("above_published", "pass it"),
        ("below_published", "have a proof below"),
        ("settled_by_proof", "that the table leaves open are settled"),
    ] {
        let phrase = format!("{} {words}", table["counts"][key]);
        assert!(
            include_str!("../README.md")
                .replace([',', '*'], "")
                .contains(&phrase),
            "{phrase}"
        );
    }
    assert_eq!(table["counts"]["contradictions"], 0);

    let (cells, csv) = (items(&table["cells"]), desk.read("atlas/atlas.csv"));
    assert_eq!([cells.len(), csv.lines().count() - 1], [9_180; 2]);
    for (cell, line) in cells.iter().zip(csv.lines().skip(1)) {
        let start =
            ["m", "n", "s", "t", "best_lower", "best_upper"].map(|key| cell[key].to_string());
        assert!(line.starts_with(&start.join(",")), "{line}");
        assert_eq!(cell["ones"], rows(&cell["matrix"]).matches('1').count());
    }
    let constructed = Vec::from_iter(cells.iter().filter(|cell| !cell["construction"].is_null()));
    for cell in &constructed {
        assert_eq!(rebuild(cell), rows(&cell["matrix"]), "{cell}");
    }
    let is_raised = |cell: &&&Value| cell["ones"].as_u64() > cell["published_lower"].as_u64();
    assert!(constructed.iter().filter(is_raised).count() >= 1_100);
    let bytes = desk
        .files("atlas")
        .into_iter()
        .map(|file| fs::metadata(file).unwrap().len());
    assert!(bytes.sum::<u64>() < 20_000_000);
}

#[test]
fn the_atlas_overwrites_nobodys_files_and_needs_the_records_that_it_is_given() {
    let desk = Desk::new();
    desk.write(
        "site/atlas.json",
        r#"{"mine": "a file of some other program"}"#,
    );
    desk.run("atlas --out site")
        .exits(2, "site exists and is not an empty folder");
    desk.run("atlas --records missing")
        .exits(2, "cannot read missing");
    assert_eq!(desk.files("site").len(), 1);
    assert!(!desk.path("atlas").exists());
}

#[test]
fn every_bundled_matrix_is_valid_and_has_the_ones_that_it_claims() {
    let desk = Desk::new();
    for file in desk.files(Path::new(env!("CARGO_MANIFEST_DIR")).join("problem/data/matrices")) {
        let checks = Ran::of(desk.command("verify --json").arg(&file))
            .ok()
            .stdout;
        let claims = fs::read_to_string(&file).unwrap().matches("z(").count();
        assert_eq!(checks.matches(r#""valid":true"#).count(), claims);
    }
}

#[test]
fn bounds_prints_a_matrix_for_any_case_and_nothing_past_side_30_is_above_the_table() {
    let desk = Desk::new();
    for (case, standing) in [
        ("30x29 --forbid 3x3", "above"),
        ("22x11 --forbid 3x3", "tight"),
        ("2x64 --forbid 3x4", "tight"),
        ("31x30 --forbid 5x2", "unlisted"),
    ] {
        let bounds = desk.json(&format!("bounds --case {case}"));
        desk.write(
            "held.txt",
            desk.run(&format!("bounds --matrix --case {case}"))
                .ok()
                .stdout,
        );
        let check = desk.json(&format!(
            "verify held.txt --forbid {}x{}",
            bounds["s"], bounds["t"]
        ));
        assert_eq!(
            [&check["m"], &check["ones"]],
            [&bounds["m"], &bounds["held_ones"]]
        );
        assert_eq!(check["standing"], standing, "{case}");
    }
}

#[test]
fn a_run_reads_our_matrices_only_once_they_are_imported_and_says_that_it_equalled_one() {
    let desk = Desk::new();
    desk.write("copy.rs", block("g = best_known();"));
    let run = "--case 30x30 --records records --start copy.rs --iterations 0";
    assert_eq!(desk.json(run)["best"]["ones"], 0);

    desk.run("import --bundled 29-30x30 --records records").ok();
    desk.write(
        "copy.rs",
        block("g = neighbours().into_iter().max_by_key(Matrix::ones).unwrap();"),
    );
    let summary = desk.run(run).ok().stdout;
    assert!(
        summary.contains("It only equals a matrix that evolve already holds"),
        "{summary}"
    );
    assert!(summary.contains("import"), "{summary}");
}
