//! What the users of a release hold keeps working.
//!
//! `fixtures/format-1` was written by the binary of commit `e9756ae`, with a scripted server in a
//! model's place. Its files never change. `library.rs` there runs as a test program of its own.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::*;

/// A desk that holds a copy of the fixtures.
fn with_fixtures() -> Desk {
    let desk = Desk::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/format-1");
    for file in desk.files(&source) {
        let name = file.strip_prefix(&source).unwrap().to_str().unwrap();
        desk.write(name, fs::read(&file).unwrap());
    }
    desk
}

/// Checks that `now` has every field of `released`, with the same value.
#[track_caller]
fn assert_keeps(now: &Value, released: &Value) {
    match released {
        Value::Object(fields) => {
            (fields.iter()).for_each(|(name, value)| assert_keeps(&now[name], value))
        }
        Value::Array(values) => {
            assert_eq!(items(now).len(), values.len());
            (items(now).iter().zip(values)).for_each(|(now, value)| assert_keeps(now, value));
        }
        value => assert_eq!(now, value),
    }
}

fn assert_prints_as_released(desk: &Desk, command: &str, file: &str) {
    let released = serde_json::from_str(&desk.read(&format!("printed/{file}.json"))).unwrap();
    assert_keeps(&desk.json(command), &released);
}

#[test]
fn a_run_with_model_calls_opens_whole_resumes_and_exports() {
    let desk = with_fixtures();
    let is_whole = || {
        assert_prints_as_released(&desk, "show run 2", "show");
        assert_prints_as_released(&desk, "list run --limit 5", "list");
    };
    is_whole();
    let server = Server::start(|k, _| gives(&block_with(30, k)));
    let resumed = desk.json(&format!(
        "resume run --iterations 6 --api-base {}",
        server.url()
    ));
    assert_eq!(desk.outcomes("run")[4], "valid");
    let cents = resumed["cost_usd"].as_f64().unwrap() * 100.0;
    assert_eq!(cents.round() as usize, 5 + server.requests().len());
    is_whole();

    assert_eq!(desk.json("export run --out generator")["reproduced"], true);
    desk.json("inspect run 4 --out crate");
    let mut cargo = desk.program("cargo");
    cargo.args(["check", "--offline"]);
    Ran::of(cargo.current_dir(desk.path("crate"))).ok();
    desk.json("report run");
}

#[test]
fn a_sweep_opens_goes_on_and_exports() {
    let desk = with_fixtures();
    assert_prints_as_released(&desk, "table sweep", "table");
    let summary = desk.json("sweep --cases 16x19-20 --margin 0 --iterations 4 --out sweep");
    assert_eq!(summary["iterations"], 8);
    let export = desk.json("export sweep/cells/16x20 2 --out generator");
    assert_eq!(export["reproduced"], true);
}

#[test]
fn records_reach_a_block_and_an_import_stays_marked() {
    let desk = with_fixtures();
    let body =
        "assert_eq!(neighbours().len(), 2); g = neighbours()[0].resize(M, N, &mut Rng::new(1));";
    desk.write("start.rs", block(body));
    let ran = desk.run("--case 11x22 --records records --start start.rs --iterations 0 --json");
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    assert_eq!(ran.ok().json()["best"]["imported"], true);
}

#[test]
fn a_configuration_with_its_own_prompts_drives_a_run() {
    let desk = with_fixtures();
    let server = Server::start(|k, _| match k {
        0 => gives(&block("g.missing();")),
        k => gives(&("// Padding.\n".repeat(1 << k) + &block_with(20 + k, 0))),
    });
    let summary = desk.json(&format!(
        "--case 11x22 --out configured --config config/evolve.toml --api-base {}",
        server.url()
    ));
    assert_eq!(summary["iterations"], 5);
    let sent: String = server.bodies().iter().map(Value::to_string).collect();
    for part in [
        "Z(11,22,3,3) is from 121 to 121. Listed: True. Searches: True. Neighbours: True. Seconds: 20.0.",
        "fn tabu(",
        "Mend for 11 rows: fn construct_graphs",
        "Change: crossover. Target: 100 of 121.",
        "Parent (valid, 11 ones; score 44.50; ",
        "Mate (valid, ",
        "Example (valid, ",
        "Tried: a scripted reply. → valid, 21 ones",
        "Best: 22, 1111111111111111111111, 22 0 0 0 0 0 0 0 0 0 0, 1",
        "\"reasoning_effort\":\"low\"",
    ] {
        assert!(sent.contains(part), "{part}");
    }
}

#[test]
fn a_block_that_uses_the_whole_prelude_builds_and_finds_the_optimum() {
    assert_eq!(
        with_fixtures().json("eval prelude.rs --case 9x10")["ones"],
        54
    );
}
