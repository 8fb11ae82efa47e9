//! Filling a table with one block.

use rustix::process::Signal;

use crate::support::*;

#[test]
fn a_fill_reaches_the_published_values_and_stores_matrices_that_verify() {
    let desk = Desk::new();
    let fill =
        "fill --cases 2-10x2-11 --forbid 2-3x3 --until published --records records --seed 1 --json";
    let filled = desk.run(fill).exits(0, "No model is called").json();
    assert_eq!([&filled["cases"], &filled["at_published"]], [81 + 44; 2]);
    assert_eq!(filled["imported"], false);

    let record = &desk.files("records/3x3/10x11")[0];
    let check = Ran::of(desk.command("verify --json").arg(record))
        .ok()
        .json();
    assert_eq!(check["ones"], 64);
    assert!(
        std::fs::read_to_string(record)
            .unwrap()
            .starts_with("# evolve record 1: found\n# fill: ")
    );

    let stored = desk.files("records");
    assert_eq!(desk.run(fill).ok().json()["at_published"], filled["cases"]);
    assert_eq!(desk.files("records"), stored);
}

#[test]
fn what_a_fill_builds_on_an_import_is_marked() {
    let desk = Desk::new();
    desk.run("import --bundled 12x22 --records records").ok();
    let filled = desk.json("fill --cases 11x22 --until published --records records");
    assert_eq!(filled["imported"], true);
    let record = std::fs::read_to_string(&desk.files("records/3x3/11x22")[0]).unwrap();
    assert!(record.starts_with("# evolve record 1: built on an import"));
}

#[test]
fn a_table_shows_what_a_fill_found_in_its_folder() {
    let desk = Desk::new();
    desk.json("sweep --cases 12x9 --forbid 4x3 --margin 0 --iterations 0 --out sweep --seed 7");
    desk.json("fill --cases 8-9x12 --forbid 3x4 --until published --records sweep --seed 1");
    let table = desk.json("table sweep");
    let sizes = items(&table["cells"]).iter().map(|cell| {
        let check = desk.json(&format!("verify {} --forbid 4x3", text(&cell["witness"])));
        let size = ["m", "n", "ones"].map(|key| cell[key].as_u64().unwrap());
        assert_eq!(["m", "n", "ones"].map(|key| &check[key]), size);
        assert!(cell["imported"] == false && cell["run"].is_null(), "{cell}");
        size
    });
    assert_eq!(Vec::from_iter(sizes), [[12, 8, 64], [12, 9, 72]]);
    assert!(
        desk.run("table sweep")
            .stdout
            .contains("2 of 2 cells reach")
    );
    assert!(desk.read("sweep/sweep.json").contains(r#""seed": 7"#));

    let record = std::fs::read_to_string(&desk.files("sweep/records/3x4/8x12")[0]).unwrap();
    assert!(record.contains("\n# Z(8,12,3,4) >= 64\n"), "{record}");
}

#[test]
fn no_command_counts_an_import_as_ours() {
    let desk = Desk::new();
    let sweep = "sweep --cases 30x30 --margin 0 --out sweep --seed 1 --iterations";
    desk.json(&format!("{sweep} 0"));
    // evolve's own matrix for this case is above the published value.
    desk.run("import --bundled 30x30 --records sweep").ok();
    let filled = desk.json("fill --cases 30x30 --until published --records sweep");
    let counts = ["at_published", "above_published", "on_import"].map(|key| &filled[key]);
    assert_eq!(counts, [0, 0, 1]);

    for table in [desk.json("table sweep"), desk.json(&format!("{sweep} 1"))] {
        let cell = &table["cells"][0];
        assert!(
            cell["standing"] == "above" && cell["imported"] == true,
            "{cell}"
        );
        assert_eq!(items(&desk.json("table sweep --new")["cells"]).len(), 0);
        assert!(desk.run("table sweep").stdout.contains("0 of 1 cell reach"));
    }
}

#[test]
fn a_fill_stores_its_finds_as_it_goes_and_ends_on_ctrl_c() {
    let desk = Desk::new();
    let child = desk.spawn("fill --cases 25x25 --time 1h --jobs 1 --records records --json");
    wait_until(|| desk.path("records/3x3/25x25").exists());
    assert_eq!(
        stop(child, Signal::INT).exits(130, "").json()["stop"],
        "interrupted"
    );
    Ran::of(desk.command("verify").args(desk.files("records/3x3/25x25"))).ok();
}

#[test]
fn a_fill_runs_any_block_and_stores_only_what_is_valid() {
    let desk = Desk::new();
    let fill = |name| {
        format!("fill --cases 5-6x7 --until published --block {name} --records {name}-records")
    };
    desk.write(
        "bound.rs",
        block("g = g.tabu(100_000, &mut Rng::new(seed())); keep(&g);"),
    );
    assert_eq!(desk.json(&fill("bound.rs"))["at_published"], 2);
    let record = std::fs::read_to_string(&desk.files("bound.rs-records/3x3/6x7")[0]).unwrap();
    assert!(record.contains("# fill: block"), "{record}");

    desk.write("full.rs", block("g = g.complement();"));
    desk.run(&fill("full.rs")).exits(2, "failed on every try");
    assert!(desk.files("full.rs-records").is_empty());
    desk.write("broken.rs", block("g.missing();"));
    desk.run(&fill("broken.rs")).exits(2, "cannot be built");
}

#[test]
fn a_fill_refuses_bad_input_before_it_searches() {
    let desk = Desk::new();
    desk.write("file", "mine");
    desk.run("fill --cases 2x9 --records records")
        .exits(2, "too small");
    desk.run("fill --cases 9x9 --forbid 3x7 --records records")
        .exits(2, "from 2 to 6");
    desk.run("fill --cases 9x9 --records file")
        .exits(3, "cannot write file");
}
