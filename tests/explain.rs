//! From a matrix to a construction.

use serde_json::Value;

use crate::support::*;

/// The plane of order 5 less two rows and a column, with its lines out of order.
fn cut_plane() -> String {
    let one = |i: usize, j: usize| [1, 5, 11, 24, 25, 27].contains(&((31 + j - i) % 31));
    let row = |i: usize| {
        String::from_iter((1..31).map(|j| {
            if one(i.pow(7) % 31, 3 * j % 31) {
                '1'
            } else {
                '0'
            }
        }))
    };
    (2..31).map(|i| row(i) + "\n").collect()
}

/// Follows the documented meaning of the JSON, with none of evolve's code.
fn rebuilt(explained: &Value) -> String {
    let construction = &explained["construction"];
    let size = |value: &Value| value.as_u64().unwrap() as usize;
    let list = |key: &str| construction[key].as_array().unwrap();
    let cells = |key| {
        Vec::from_iter(
            list(key)
                .iter()
                .map(|cell| (size(&cell[0]), size(&cell[1]))),
        )
    };
    let (mut ones, mut next) = (cells("base"), 0);
    while let Some(&(i, j)) = ones.get(next) {
        for image in list("generators")
            .iter()
            .map(|it| (size(&it[0][i]), size(&it[1][j])))
        {
            if !ones.contains(&image) {
                ones.push(image);
            }
        }
        next += 1;
    }
    let kept = |all, deleted| {
        Vec::from_iter(
            (0..size(&construction[all])).filter(|&k| !list(deleted).contains(&k.into())),
        )
    };
    let (rows, columns) = (
        kept("rows", "delete_rows"),
        kept("columns", "delete_columns"),
    );
    let (clear, set) = (cells("clear"), cells("set"));
    let cell = |i: usize, j: usize| {
        let is_built = rows
            .get(i)
            .zip(columns.get(j))
            .is_some_and(|(&i, &j)| ones.contains(&(i, j)));
        if set.contains(&(i, j)) || (is_built && !clear.contains(&(i, j))) {
            '1'
        } else {
            '0'
        }
    };
    let row = |i| String::from_iter((0..size(&explained["n"])).map(|j| cell(i, j))) + "\n";
    (0..size(&explained["m"])).map(row).collect()
}

#[test]
fn a_cut_and_shuffled_plane_is_named_and_its_json_rebuilds_and_verifies() {
    let desk = Desk::new();
    desk.write("plane.txt", cut_plane());
    let explained = desk.json("explain plane.txt --forbid 2x2");
    assert_eq!(
        explained["part_of"][0],
        "the projective plane PG(2,5), less 2 rows and 1 column"
    );
    assert_eq!(
        (&explained["entries"], &explained["same"]),
        (&4.into(), &true.into())
    );
    assert_eq!(rebuilt(&explained), rows(&explained["matrix"]));
    desk.write("explained.json", explained.to_string());
    assert_eq!(
        desk.json("verify explained.json")["ones"],
        cut_plane().matches('1').count()
    );
    let printed = desk.run("explain plane.txt --forbid 2x2").ok().stdout;
    for words in [
        "is short",
        "symmetric 2-(31,6,1) design",
        "31×31 circulant",
        "Delete rows",
    ] {
        assert!(printed.contains(words), "{printed}");
    }
}

#[test]
fn a_case_of_the_atlas_is_explained_in_either_orientation_and_beyond_its_side() {
    let desk = Desk::new();
    for case in ["30x30", "28x24 --forbid 6x2", "33x5 --forbid 2x3", "1x1"] {
        let explained = desk.json(&format!("explain --case {case}"));
        assert_eq!(rebuilt(&explained), rows(&explained["matrix"]), "{case}");
        assert_eq!(
            explained["ones"],
            desk.json(&format!("bounds --case {case}"))["best_lower"]
        );
    }
}

#[test]
fn a_matrix_with_no_structure_is_listed_and_an_invalid_one_is_refused() {
    let (desk, mut rng) = (Desk::new(), fastrand::Rng::with_seed(1));
    let mut row =
        || String::from_iter((0..64).map(|_| if rng.u8(..8) == 0 { '1' } else { '0' })) + "\n";
    desk.write("random.txt", String::from_iter((0..64).map(|_| row())));
    let ran = desk
        .run("explain random.txt --forbid 5x5 --time 1s --json")
        .exits(0, "");
    let explained = ran.json();
    assert_eq!(
        rebuilt(&explained).matches('1').count(),
        desk.read("random.txt").matches('1').count()
    );
    assert_eq!(
        explained["short"] == false,
        ran.stderr.contains("No short construction")
    );
    assert!(explained["short"] == false || explained["same"] == false);
    let refused = desk
        .run("explain random.txt --forbid 2x2")
        .exits(1, "")
        .stdout;
    assert!(
        refused.contains("INVALID") && refused.contains("are all ones"),
        "{refused}"
    );
    desk.write("two.txt", "Z(2,2,2,2)\n11\n10\nZ(2,2,2,2)\n10\n01\n");
    desk.run("explain two.txt").exits(2, "holds 2 matrices");
    desk.run("explain").exits(2, "required");
}

#[test]
fn a_runs_construction_is_exported_as_a_generator_with_no_matrix_in_it() {
    let desk = Desk::new();
    desk.json("--case 11x22 --out run --start residues --iterations 0");
    let explained = desk.json("explain run");
    desk.run("explain run --forbid 4x4")
        .exits(2, "the run forbids 3x3");
    desk.json("export run --construction --out crate");
    let printed =
        Ran::of(&mut desk.program(desk.path("crate/bin/generator"))).exits(0, "valid: 121 ones");
    assert_eq!(printed.stdout, rows(&explained["matrix"]));
    assert!(
        !desk
            .read("crate/src/main.rs")
            .contains(&printed.stdout[..22])
    );
    assert!(!desk.path("crate/evolve-blocks").exists());
}

#[test]
#[ignore = "needs python3 and pdflatex"]
fn the_python_builds_the_matrix_and_the_latex_compiles() {
    let desk = Desk::new();
    let compile = |document: String| {
        desk.write("paper.tex", document);
        let flags = ["-interaction=nonstopmode", "paper.tex"];
        Ran::of(desk.program("pdflatex").args(flags)).ok();
    };
    for case in [
        "7x7 --forbid 2x2",
        "30x30",
        "24x28 --forbid 2x6",
        "17x19",
        "33x5 --forbid 2x3",
        "1x1",
    ] {
        let explain = |format: &str| {
            desk.run(&format!("explain --case {case} --format {format}"))
                .ok()
                .stdout
        };
        desk.write("build.py", explain("python"));
        let built = Ran::of(desk.program("python3").arg("build.py")).ok().stdout;
        assert_eq!(
            built,
            rows(&desk.json(&format!("explain --case {case}"))["matrix"])
        );
        compile(explain("latex"));
    }
    // By counting, by search, and with nothing to prove.
    for case in ["30x30", "10x10 --forbid 4x5", "2x2"] {
        let argument = format!("prove --case {case} --argument latex");
        compile(desk.run(&argument).ok().stdout);
    }
}

#[test]
fn a_record_keeps_its_source_and_the_shorter_construction_wins_a_tie() {
    let desk = Desk::new();
    let run = |name: &str, result: &str| {
        // Nothing can tell from so deep a cut that it came from a circulant.
        let body = format!(
            "let rng = &mut Rng::new(1);
            let shift = Symmetry::cycles(&[57], &[57]);
            let whole = Walk::new(&Matrix::circulant(57, &[0, 1, 3, 13, 32, 36, 43, 52]), &shift, rng).best();
            let mut lines: Vec<usize> = (0..57).collect();
            rng.shuffle(&mut lines);
            let cut = whole.select(&lines[..M], &lines[57 - N..]);
            g = {result};"
        );
        desk.write("block.rs", block(&body));
        let flags = "--case 40x41 --forbid 2x2 --start block.rs --iterations 0 --records records";
        desk.run(&format!("{flags} --out {name}")).ok().stdout
    };
    let copied = run("copied", "Matrix::from_fn(M, N, |i, j| cut.get(i, j))");
    assert!(copied.contains("no short construction"), "{copied}");
    let record = || {
        let files = desk.files("records/2x2/40x41");
        assert_eq!(files.len(), 1);
        files[0].display().to_string()
    };
    assert!(!desk.read(&record()).contains("source"));

    let cut = run("cut", "cut");
    assert!(
        cut.contains("on 57×57), less 17 rows and 16 columns"),
        "{cut}"
    );
    assert!(
        desk.read(&record())
            .contains("source: 34 entries; 57 columns")
    );
    for subject in ["cut", &record()] {
        let explained = desk.json(&format!("explain '{subject}'"));
        assert!(explained["entries"] == 34 && explained["same"] == true);
    }
    let verified = desk.json(&format!("verify '{}'", record()));
    assert!(!verified["unchecked"].to_string().contains("source"));

    // A damaged source costs the construction, and never the record.
    let damaged = desk.read(&record()).replace("57 columns", "5 columns");
    desk.write(&record(), damaged);
    let explained = desk.json(&format!("explain '{}'", record()));
    assert_eq!(explained["ones"], verified["ones"]);
}
