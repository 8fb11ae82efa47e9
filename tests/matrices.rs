//! Other people's matrices.

use std::fs::{self, File};

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn verify_gives_a_verdict_for_each_file_and_the_worst_as_its_status() {
    let desk = Desk::new();
    desk.write("good.csv", "1,1,1,0\n1,1,0,1\n1,0,1,1\n");
    desk.write("bad.txt", "0111\n1111\n0000\n0111\n");
    desk.write("broken.txt", "0110\n01x0\n");
    desk.write("huge.txt", vec![b'0'; 17 << 20]);
    let bad = desk.run("verify bad.txt --json").exits(1, "").json();
    assert_eq!(
        (&bad["violations"], &bad["violation"]),
        (&1.into(), &json!({"rows": [0, 1, 3], "columns": [1, 2, 3]}))
    );
    let ran = desk
        .run("verify broken.txt good.csv bad.txt --json")
        .exits(2, "broken.txt: line 2: cell 3 is `x`");
    assert_eq!(ran.stdout.lines().count(), 2);
    desk.run("verify good.csv --forbid 2x2").exits(1, "");
    desk.run("verify huge.txt").exits(2, "limit of 16 MiB");

    let piped = Ran::of(
        desk.command("verify -")
            .stdin(File::open(desk.path("good.csv")).unwrap()),
    )
    .ok();
    assert!(
        piped.stdout.contains("3×4, 9 ones, valid")
            && piped.stdout.contains("Column degrees: 3 2 2 2")
    );
}

#[test]
fn verify_says_what_it_assumed_and_knows_what_a_run_forbids() {
    let desk = Desk::new();
    desk.json("--case 9x12 --forbid 3x4 --out run --start residues --iterations 0");
    assert_eq!(desk.json("verify run/best.txt")["t"], 4);
    desk.write("copy.txt", desk.read("run/best.txt"));
    desk.write("line.txt", "111111111");
    for (arguments, code, note) in [
        ("copy.txt", 1, "3×3 is only the default"),
        (
            "run/best.txt --forbid 4x4",
            0,
            "overrides the file's own 3×4",
        ),
        ("line.txt", 0, "check the shape"),
    ] {
        let printed = desk
            .run(&format!("verify {arguments}"))
            .exits(code, "")
            .stdout;
        assert!(printed.contains(note), "{printed}");
    }
    desk.run("--case 9x12 --start copy.txt")
        .exits(2, "evolve import");
}

#[test]
fn a_run_begins_with_the_record_that_was_imported_into_a_sweeps_folder() {
    let desk = Desk::new();
    desk.json("sweep --cases 3x3 --margin 0 --out sweep --seed 1 --jobs 1");
    desk.write(
        "theirs.txt",
        rows(&desk.json("eval residues --case 12x22")["matrix"]),
    );
    desk.run("import theirs.txt --records sweep")
        .exits(0, "sweep/records/3x3/12x22");
    let best = &desk
        .json("--case 12x22 --out run --records sweep --seed 1 --jobs 1 --iterations 1")["best"];
    assert_eq!(
        (&best["ones"], &best["imported"]),
        (&132.into(), &true.into())
    );
    assert!(desk.run("list run").stdout.contains("(on an import)"));
    desk.run("export run --format csv")
        .exits(0, "not this run's find");
}

#[test]
fn what_rests_on_an_import_is_never_reported_as_our_find() {
    let desk = Desk::new();
    desk.write(
        "theirs.txt",
        rows(&desk.json("eval residues --case 22x12")["matrix"]),
    );
    desk.run("import theirs.txt --records records")
        .exits(0, "Imported");
    let ran = desk
        .run("--case 11x22 --out run --records records --start transfer")
        .ok();
    assert!(ran.stdout.contains("≥ 121") && ran.stdout.contains("builds on an imported matrix"));

    // The mark follows the matrix through the records folder, even without the import.
    fs::remove_dir_all(desk.path("records/3x3/12x22")).unwrap();
    assert_eq!(
        desk.json("--case 11x21 --records records --start transfer")["best"]["imported"],
        true
    );
    assert_eq!(
        desk.json("--case 11x22 --records records --start circulants")["best"]["imported"],
        false
    );
}

#[test]
fn the_import_mark_passes_to_every_child_that_keeps_a_marked_parents_code_or_matrices() {
    let desk = Desk::new();
    // Every draw of the run follows from this matrix, so it must not depend on the clock.
    desk.write(
        "theirs.rs",
        block("g = under_groups(12..40, 2, 3_000_000, &mut Rng::new(1));"),
    );
    desk.write(
        "theirs.txt",
        rows(&desk.json("eval theirs.rs --case 20x26")["matrix"]),
    );
    desk.run("import theirs.txt --records records").ok();
    desk.write(
        "start.rs",
        block("g = neighbours()[0].resize(M, N, &mut Rng::new(1)).tabu(9_000, &mut Rng::new(1));"),
    );
    // Which children a seed gives changes with the DSL, so seeds are tried until one gives such a child.
    let has_such_a_child = |seed| {
        let run = format!("run-{seed}");
        desk.json(&format!(
            "--case 20x27 --out {run} --records records --start start.rs --seed {seed} --jobs 1 --iterations 8"
        ));
        let attempts = desk.attempts(&run);
        let keeps_marked_code = |attempt: &&Value| {
            let parent = &attempts[attempt["parent"].as_u64().unwrap() as usize];
            let block = &desk.json(&format!("show {run} {}", attempt["id"]))["block"];
            (attempt["change"] != "rewrite" || text(block).contains("parent_"))
                && parent["imported"] == true
        };
        let children: Vec<_> = attempts[1..].iter().filter(keeps_marked_code).collect();
        for child in &children {
            assert_eq!(child["imported"], true, "{child}");
        }
        !children.is_empty()
    };
    assert!((1..=10).any(has_such_a_child));
}

#[test]
fn a_damaged_record_is_named_and_left_and_never_used() {
    let desk = Desk::new();
    let (path, all_ones) = ("records/3x3/9x9/81-false.txt", "111111111\n".repeat(9));
    desk.write(path, &all_ones);
    desk.write("count.rs", block("assert!(neighbours().is_empty());"));
    desk.run("--case 9x9 --records records --start count.rs --iterations 0")
        .exits(0, "81-false.txt is damaged");
    assert_eq!(desk.read(path), all_ones);
}
