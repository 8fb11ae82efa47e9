//! Proving upper bounds, and refusing false proofs.

use serde_json::{Value, json};

use crate::support::*;

macro_rules! deceptive {
    ($($name:literal $cause:literal $status:literal,)*) => {
        [$(($name, include_str!(concat!("fixtures/proofs/", $name)), $cause, $status)),*]
    };
}

/// Files, each with why `evolve verify` refuses it, and the second checker's exit status.
const DECEPTIVE: [(&str, &str, &str, i32); 5] = deceptive![
    "conditional.jsonl" "in our table is 21" 2,
    "line_is_an_array.jsonl" "must be a JSON object" 1,
    "source_forges_a_verdict.jsonl" "no backslash" 1,
    "source_is_wrong.jsonl" "assumed from roman75" 2,
    "unknown_field.jsonl" "unknown field" 1,
];

fn lines(desk: &Desk, file: &str) -> Vec<Value> {
    desk.read(file)
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Forgeries of a proof, each with the line at which it must be refused, if one.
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
        if let Some(upper) = sound[at]["upper"].as_u64() {
            forgeries.push(changed(at, &|line| line["upper"] = (upper - 1).into()));
        }
        if sound[at]["multipliers"].is_array() {
            forgeries.extend([
                changed(at, &|line| line["multipliers"] = json!([])),
                changed(at, &|line| line["multipliers"] = json!([["r2", -1]])),
                changed(at, &|line| line["multipliers"][0][0] = "r15(3)".into()),
                changed(at, &|line| line["multipliers"][0][0] = "r5(63)".into()),
                changed(at, &|line| line["multipliers"][0][1] = 1e30.into()),
            ]);
        }
        if sound[at]["rests_on"].is_array() {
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
    desk.json("prove --cases 9-10x10 --forbid 3-4x5 --from-nothing --time 5m --out proof.jsonl");
    assert!(desk.read("proof.jsonl").contains("\"search\""));
    Ran::of(command().arg("proof.jsonl")).ok();
    let sound = lines(desk, "proof.jsonl");
    let forgeries = forgeries(&sound);
    assert!(forgeries.len() > 200, "{}", forgeries.len());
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
#[ignore = "needs Python and a C compiler"]
fn the_python_checker_refuses_the_same_forgeries() {
    let desk = Desk::new();
    let python = || {
        let mut python = desk.program("python3");
        python.arg("proof.check.py");
        python
    };
    assert_forgeries_are_refused(&desk, &python, "REFUSED at line ");
    for (name, text, _, status) in DECEPTIVE {
        desk.write(name, text);
        let ran = Ran::of(python().arg(name));
        assert!(
            ran.code == status && !ran.stdout.contains("nconditional"),
            "{name}"
        );
    }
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

    let own = desk.json("prove --case 13x19 --from-nothing")["cells"][0]["upper"].clone();
    let assuming =
        desk.json("prove --case 13x19 --from-nothing --assume-published --out theirs.jsonl");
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
fn a_deceptive_file_is_refused_and_none_of_it_is_printed_as_a_verdict() {
    let desk = Desk::new();
    for (name, text, cause, _) in DECEPTIVE {
        desk.write(name, text);
        let ran = Ran::of(desk.command("verify").arg(name));
        assert!(
            [1, 2].contains(&ran.code) && ran.stdout.is_empty(),
            "{name}"
        );
        assert!(
            ran.stderr.contains(cause) && ran.stderr.lines().count() == 1,
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_search_proves_what_counting_cannot_and_puts_it_into_words() {
    let desk = Desk::new();
    let case = "prove --case 10x10 --forbid 4x5 --from-nothing";
    let upper = |more: &str| desk.json(&format!("{case} {more}"))["cells"][0]["upper"].clone();
    assert_eq!(upper(""), 80);
    assert_eq!(upper("--time 5m --memory 16M --out proof.jsonl"), 78);
    assert_eq!(desk.json("verify proof.jsonl")["unconditional"], true);
    let text = desk.run(&format!("{case} --argument text")).ok().stdout;
    assert!(
        text.starts_with("Theorem. Z(10,10,4,5) ≤ 78") && text.contains("): 0\n"),
        "{text}"
    );
    let latex = desk
        .run("prove --case 7x9 --forbid 3x5 --argument latex")
        .ok()
        .stdout;
    assert!(
        latex.is_ascii() && latex.contains("\\le 48$") && latex.contains(", times $"),
        "{latex}"
    );

    // A damaged line of the saved work is passed over, and never believed.
    for file in desk.files("proof-work") {
        let path = desk.path("proof-work").join(file);
        let saved = std::fs::read_to_string(&path).unwrap();
        std::fs::write(path, saved.replace("m,n,s,t,lists,empty\\n", "")).unwrap();
    }
    assert_eq!(upper(""), 80);
}

#[test]
fn a_search_that_is_killed_twenty_times_ends_with_the_same_bounds() {
    let desk = Desk::new();
    let command = "prove --cases 8-11x8-12 --forbid 4x4-5 --from-nothing --time 10m";
    desk.write("proof-work/notes.txt", "");
    let saved = || desk.files("proof-work").len();
    for _ in 0..20 {
        // Each process is killed as soon as it has begun to save something.
        let (before, mut child) = (saved(), desk.spawn(command));
        wait_until(|| saved() > before || child.try_wait().unwrap().is_some());
        child.kill().unwrap();
        child.wait().unwrap();
    }
    let killed = desk.json(&format!("{command} --out proof.jsonl"));
    assert_eq!(
        killed["cells"],
        desk.json(&format!("{command} --save other"))["cells"]
    );
    assert!(
        items(&killed["cells"])
            .iter()
            .all(|cell| cell["upper"] == cell["best_lower"])
    );
    desk.run("verify proof.jsonl").ok();
}

#[test]
fn ctrl_c_ends_a_search_and_keeps_what_it_has_proved() {
    let desk = Desk::new();
    // The largest of these is out of reach, so only the signal ends the search.
    let command = "prove --cases 4-12x5-19 --forbid 4x5 --from-nothing";
    desk.write("proof-work/notes.txt", "");
    let child = desk.spawn(&format!("{command} --time 1h --jobs 1"));
    let has_searched = |file| std::fs::read_to_string(file).is_ok_and(|it| it.contains("searched"));
    wait_until(|| desk.files("proof-work").into_iter().any(has_searched));
    stop(child, rustix::process::Signal::INT).exits(130, "The same command continues it");
    desk.json(&format!("{command} --out proof.jsonl"));
    assert!(desk.read("proof.jsonl").contains(r#""search":true"#));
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
