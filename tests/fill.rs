//! Filling a table by fixed searches.

use rustix::process::Signal;

use crate::support::*;

#[test]
fn a_fill_reaches_the_published_values_and_stores_matrices_that_verify() {
    let desk = Desk::new();
    let fill =
        "fill --cases 2-10x2-11 --forbid 2-3x3 --until published --records records --seed 1 --json";
    let filled = desk.run(fill).exits(0, "no evolution, and no LLM").json();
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
