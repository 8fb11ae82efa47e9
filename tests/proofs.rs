//! Proving upper bounds, and refusing false proofs.

use serde_json::{Value, json};

use crate::support::*;

fn lines(desk: &Desk, file: &str) -> Vec<Value> {
    desk.read(file)
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Forgeries of a proof of exact values, each with the line at which it must be refused, if one.
fn forgeries(sound: &[Value]) -> Vec<(Vec<Value>, Option<usize>)> {
    let changed = |at: usize, change: &dyn Fn(&mut Value)| {
        let mut lines = sound.to_vec();
        change(&mut lines[at]);
        (lines, Some(at + 1))
    };
    let mut forgeries = Vec::new();
    for at in 0..sound.len() {
        forgeries.push(([&sound[..at], &sound[at + 1..]].concat(), None));
        if at == 0 {
            continue;
        }
        forgeries.push(changed(at, &|line| {
            line["upper"] = (line["upper"].as_u64().unwrap() - 1).into()
        }));
        if sound[at]["multipliers"].is_array() {
            forgeries.extend([
                changed(at, &|line| line["multipliers"] = json!([])),
                changed(at, &|line| line["multipliers"] = json!([["r2", -1]])),
                changed(at, &|line| line["multipliers"][0][0] = "r15(3)".into()),
                changed(at, &|line| line["multipliers"][0][0] = "r5(63)".into()),
                changed(at, &|line| line["multipliers"][0][1] = 1e30.into()),
            ]);
        } else if sound[at]["rests_on"].is_array() {
            forgeries.push(changed(at, &|line| {
                drop(line["rests_on"].as_array_mut().unwrap().pop())
            }));
        }
    }
    forgeries.push((
        [
            &sound[..1],
            &Vec::from_iter(sound[1..].iter().rev().cloned()),
        ]
        .concat(),
        Some(2),
    ));
    forgeries
}

/// `command` makes a checker's command, and `refusal` is what it says before a line's number.
fn assert_forgeries_are_refused(
    desk: &Desk,
    command: &dyn Fn() -> std::process::Command,
    refusal: &str,
) {
    desk.json("prove --cases 2-11x2-11 --forbid 2-4x3-4 --out proof.jsonl");
    Ran::of(command().arg("proof.jsonl")).ok();
    let is_exact = |line: &Value| {
        let [m, n, s, t] = ["m", "n", "s", "t"].map(|key| &line[key]);
        let bounds = include_str!("../harness/data/bounds.csv");
        [
            format!("\n{s},{t},{m},{n},{},", line["upper"]),
            format!("\n{t},{s},{n},{m},{},", line["upper"]),
        ]
        .iter()
        .any(|row| bounds.contains(row))
    };
    let sound = lines(desk, "proof.jsonl");
    let mut forgeries = forgeries(&sound);
    // A bound that is not exact may be true when lowered.
    forgeries.retain(|(lines, at)| {
        at.is_none_or(|at| {
            lines[at - 1]["upper"] == sound[at - 1]["upper"] || is_exact(&sound[at - 1])
        })
    });
    assert!(forgeries.len() > 400, "{}", forgeries.len());
    let mut command = command();
    for (k, (lines, _)) in forgeries.iter().enumerate() {
        desk.write(
            &format!("{k}.jsonl"),
            lines
                .iter()
                .map(|line| format!("{line}\n"))
                .collect::<String>(),
        );
        command.arg(format!("{k}.jsonl"));
    }
    let ran = Ran::of(&mut command);
    assert!(ran.code > 0 && ran.stdout.is_empty(), "{:.500}", ran.stdout);
    assert_eq!(ran.stderr.lines().count(), forgeries.len());
    for (said, (_, at)) in ran.stderr.lines().zip(forgeries) {
        assert!(
            said.contains(&format!(
                "{refusal}{}",
                at.map_or(String::new(), |at| format!("{at}:"))
            )),
            "{said}"
        );
    }
}

#[test]
fn a_proof_is_held_to_the_bound_in_its_name() {
    let desk = Desk::new();
    desk.json("prove --case 10x13 --forbid 3x4 --out proof.jsonl");
    let verify_as = |name: &str| {
        desk.write(name, desk.read("proof.jsonl"));
        Ran::of(desk.command("verify").arg(name))
    };
    for name in [
        "Z(10,13,3,4)<=82.jsonl",
        "Z(13,10,4,3)=82.jsonl",
        "z(3,4,10,13)<84.jsonl",
        "Z10_13_3_4_82.jsonl",
        "10x13-2.jsonl",
        "30x30-3x4.jsonl",
    ] {
        verify_as(name).ok();
    }
    for name in [
        "Z(10,13,3,4)<=81.jsonl",
        "Z(13,10,4,3)<82.jsonl",
        "Z(10,13,3,4)=83.jsonl",
        "Z10_13_3_4_81.jsonl",
    ] {
        verify_as(name).exits(2, "the file's name claims more than is shown");
    }
    for name in ["Z(10,13,4,3)<=82.jsonl", "Z11_13_3_4_82.jsonl"] {
        verify_as(name).exits(2, "which it does not prove");
    }
}

#[test]
fn a_forged_cut_or_reordered_proof_is_refused_with_its_line() {
    let desk = Desk::new();
    assert_forgeries_are_refused(&desk, &|| desk.command("verify"), "REFUSED at line ");
    let text = desk.read("proof.jsonl");
    desk.write("cut.jsonl", &text[..text.len() - 9]);
    desk.run("verify cut.jsonl")
        .exits(2, &format!("line {}:", text.lines().count()));
    desk.run("prove --case 3x3 --out proof.jsonl")
        .exits(2, "nothing is overwritten");
}

#[test]
#[ignore = "needs Python"]
fn the_python_checker_refuses_the_same_forgeries() {
    let desk = Desk::new();
    let python = || {
        let mut python = desk.program("python3");
        python.arg("proof.check.py");
        python
    };
    assert_forgeries_are_refused(&desk, &python, "REFUSED at line ");
}

#[test]
fn a_proof_holds_the_case_as_it_was_asked_and_names_what_it_assumes() {
    let desk = Desk::new();
    let cell = &desk.json("prove --case 21x11 --out ours.jsonl")["cells"][0];
    assert_eq!(
        ["m", "upper", "published_upper"].map(|key| cell[key].as_u64().unwrap()),
        [21, 116, 116]
    );
    assert_eq!(lines(&desk, "ours.jsonl").last().unwrap()["m"], 21);
    assert_eq!(desk.json("verify ours.jsonl")["unconditional"], true);

    let own = desk.json("prove --case 13x19")["cells"][0]["upper"].clone();
    let assuming = desk.json("prove --case 13x19 --assume-published --out theirs.jsonl");
    assert!(assuming["cells"][0]["upper"].as_u64() < own.as_u64());
    let verdict = desk.json("verify theirs.jsonl");
    assert!(
        verdict["unconditional"] == false && verdict["assumes"] == assuming["cells"][0]["assumes"]
    );
    desk.write("forged.jsonl", "{\"evolve_proof\":1,\"cases\":[[11,22,3,3]]}\n{\"m\":11,\"n\":22,\"s\":3,\"t\":3,\"upper\":120,\"assumed\":\"tan22\"}");
    desk.run("verify forged.jsonl")
        .exits(1, "the published bound in our table is 121");
}

#[test]
fn a_run_stops_at_a_proved_bound_and_says_that_it_settles_the_case() {
    let desk = Desk::new();
    let bounds = desk.json("bounds --case 7x9 --forbid 3x5");
    assert!(bounds["best_upper"].as_u64() < bounds["upper"].as_u64());
    let printed = desk.run("--case 7x9 --forbid 3x5 --seed 1").ok().stdout;
    assert!(
        printed.contains("the upper bound is met") && printed.contains("settles the case"),
        "{printed}"
    );
    let command = printed
        .lines()
        .find_map(|line| line.split_once("For the proof: evolve "))
        .unwrap()
        .1;
    assert_eq!(
        desk.json(command)["cells"][0]["upper"],
        bounds["best_upper"]
    );
}
