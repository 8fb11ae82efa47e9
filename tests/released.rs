//! What the users of a release hold keeps working.
//!
//! `fixtures/format-1` was written by the binary of commit `e9756ae`, with a scripted server in a
//! model's place. `library.rs` there runs as a test program of its own. `fixtures/format-1-d25a1b0`
//! has what the binary of that commit added. The files of both never change.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::*;

const FIRST: &str = "format-1";
const SECOND: &str = "format-1-d25a1b0";

/// A desk that holds a copy of a release's fixtures.
fn with_fixtures(release: &str) -> Desk {
    let desk = Desk::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/fixtures/{release}"));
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
    let desk = with_fixtures(FIRST);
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
    let desk = with_fixtures(FIRST);
    assert_prints_as_released(&desk, "table sweep", "table");
    let summary = desk.json("sweep --cases 16x19-20 --margin 0 --iterations 4 --out sweep");
    assert_eq!(summary["iterations"], 8);
    let export = desk.json("export sweep/cells/16x20 2 --out generator");
    assert_eq!(export["reproduced"], true);
}

#[test]
fn records_reach_a_block_and_an_import_stays_marked() {
    let desk = with_fixtures(FIRST);
    let body =
        "assert_eq!(neighbours().len(), 2); g = neighbours()[0].resize(M, N, &mut Rng::new(1));";
    desk.write("start.rs", block(body));
    let ran = desk.run("--case 11x22 --records records --start start.rs --iterations 0 --json");
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    assert_eq!(ran.ok().json()["best"]["imported"], true);
}

#[test]
fn a_configuration_with_its_own_prompts_drives_a_run() {
    let desk = with_fixtures(FIRST);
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
fn blocks_that_use_the_whole_prelude_build_and_find_the_optimum() {
    for release in [FIRST, SECOND] {
        let result = with_fixtures(release).json("eval prelude.rs --case 9x10");
        assert_eq!(result["ones"], 54, "{result}");
    }
}

#[test]
fn a_run_with_kept_matrices_opens_whole_resumes_and_exports() {
    let desk = with_fixtures(SECOND);
    let is_whole = || {
        assert_prints_as_released(&desk, "show run 0", "show-0");
        assert_prints_as_released(&desk, "show run 4", "show-4");
        assert_prints_as_released(&desk, "list run --limit 5", "list");
    };
    is_whole();
    assert_eq!(desk.json("resume run --iterations 6")["iterations"], 6);
    is_whole();
    // This attempt reads the matrix that its parent's find was cut from.
    assert_eq!(desk.json("export run 4 --out out")["reproduced"], true);
}

#[test]
fn a_fills_records_reach_a_block_and_another_fill() {
    let desk = with_fixtures(SECOND);
    let body = "assert_eq!(neighbours().len(), 4); g = *neighbours().iter().find(|g| (g.m(), g.n()) == (M, N)).unwrap();";
    desk.write("start.rs", block(body));
    let case = "9x12 --forbid 3x4 --records records";
    let best = &desk.json(&format!("--case {case} --start start.rs --iterations 0"))["best"];
    assert_keeps(best, &json!({"ones": 72, "imported": false}));

    let ran = desk.run(&format!("fill --cases {case} --json"));
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    assert_keeps(&ran.ok().json(), &json!({"at_upper": 1, "imported": false}));
    assert!(desk.path("records/3x4/9x12/72-e69777710ca0.txt").exists());
}

#[test]
fn proofs_still_prove_their_bounds() {
    let desk = with_fixtures(SECOND);
    let verdicts = |file: &str| {
        let ran = desk.run(&format!("verify {file} --json")).ok();
        let verdict = |line| {
            let verdict: Value = serde_json::from_str(line).unwrap();
            json!(["m", "n", "upper", "valid", "unconditional"].map(|field| &verdict[field]))
        };
        Value::from_iter(ran.stdout.lines().map(verdict))
    };
    assert_eq!(
        verdicts("proof.jsonl"),
        json!([
            [10, 15, 81, true, true],
            [11, 11, 70, true, true],
            [13, 14, 98, true, true],
            [15, 15, 120, true, true]
        ])
    );
    assert_eq!(
        verdicts("assumed.jsonl"),
        json!([[13, 18, 116, true, false]])
    );
}

/// Each line of `flags.txt` has a command, and then its flags and their values.
#[test]
fn every_flag_is_still_offered() {
    let desk = with_fixtures(SECOND);
    for line in desk.read("flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = desk.run(&format!("{command} --help")).ok().stdout;
        let words = Vec::from_iter(help.split(|c: char| !c.is_alphanumeric() && c != '-'));
        for flag in flags.split(' ') {
            assert!(words.contains(&flag), "{command} {flag}");
        }
    }
}

/// In `fields.txt`, a command or a file that one wrote is followed by a line of `pointer:type`.
#[test]
fn every_json_field_is_still_printed() {
    let desk = with_fixtures(SECOND);
    let listing = desk.read("fields.txt");
    for [source, fields] in Vec::from_iter(listing.lines()).as_chunks().0 {
        let printed = match source.ends_with(".json") {
            true => serde_json::from_str(&desk.read(source)).unwrap(),
            false => desk.json(source),
        };
        for field in fields.split_whitespace() {
            let (pointer, released) = field.split_once(':').unwrap();
            let now = match printed.pointer(pointer) {
                None => "missing",
                Some(_) if released == "any" => "any",
                Some(Value::Null) => "null",
                Some(Value::Bool(_)) => "bool",
                Some(Value::Number(_)) => "number",
                Some(Value::String(_)) => "string",
                Some(Value::Array(_)) => "array",
                Some(Value::Object(_)) => "object",
            };
            assert_eq!(now, released, "{source}: {pointer}");
        }
    }
}
