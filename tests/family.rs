//! One block for many cases: `eval --family`, a family's run, and the generator that it exports.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::*;

/// 96 cases. The blocks here never look at the clock, so the time decides nothing.
const FAMILY: &str = "--family 8-11x8-15 --forbid 2x3-5 --each 1s --sample 12";

/// A general block that runs `body`, in which `g` starts with `ones` ones in its first row.
fn general(ones: usize, body: &str) -> String {
    format!(
        "fn construct_graphs() -> (Matrix, Matrix) {{\n    let (m, n, s, t) = case();\n    \
         let mut g = Matrix::from_fn(m, n, |i, j| i == 0 && j < {ones});\n    {body}\n    (g, g)\n}}\n"
    )
}

fn run_of(server: &Server, flags: &str) -> String {
    let model = format!("--model scripted --api-base {}", server.url());
    format!("{FAMILY} --start first.rs --out run --seed 1 {model} {flags}")
}

fn tally(value: &Value) -> [u64; 3] {
    ["won", "tied", "lost"].map(|key| value[key].as_u64().unwrap())
}

fn cases_in(text: &str) -> BTreeSet<String> {
    let cases = text.split("Z(").filter_map(|rest| rest.split_once(')'));
    cases.map(|(case, _)| case.to_owned()).collect()
}

#[test]
fn a_general_block_is_built_once_and_any_other_once_for_each_case() {
    let desk = Desk::new();
    desk.write(
        "general.rs",
        general(3, "g.set(1, 0, t == 3); if t == 4 { g.set(0, 0, false); }"),
    );
    desk.write("bound.rs", block("for j in 0..3 { g.set(0, j, true); }"));
    let result = desk.json(&format!("eval general.rs {FAMILY} --against bound.rs"));
    assert_eq!((tally(&result), &result["builds"]), ([4, 4, 4], &13.into()));
    for cell in items(&result["cells"]) {
        let matrix = items(&cell["matrix"]);
        assert!(cell["m"] == matrix.len() && cell["n"] == text(&matrix[0]).len());
        assert!(cell["ones"] == rows(&cell["matrix"]).matches('1').count() && cell["against"] == 3);
    }
}

#[test]
fn a_failure_loses_its_own_case_and_no_other() {
    let desk = Desk::new();
    let failures = "match t {
        2 => panic!(\"no luck\"),
        3 => loop { std::hint::black_box(0); },
        4 => g = g.complement(),
        5 => std::process::abort(),
        _ => {}
    }";
    desk.write("block.rs", general(8, failures));
    desk.write("rival.rs", general(1, ""));
    let ran =
        desk.run("eval block.rs --family 9x9 --forbid 2x2-6 --each 50ms --against rival.rs --json");
    let result = ran.exits(1, "").json();
    let outcomes = Vec::from_iter(
        items(&result["cells"])
            .iter()
            .map(|cell| text(&cell["outcome"])),
    );
    assert_eq!(outcomes, ["panic", "timeout", "invalid", "crash", "valid"]);
    assert_eq!(tally(&result), [1, 0, 4]);
}

#[test]
fn time_spent_waiting_is_not_counted() {
    let desk = Desk::new();
    let body =
        "std::thread::sleep(std::time::Duration::from_millis(700)); g.set(0, 0, !out_of_time());";
    desk.write("block.rs", general(0, body));
    let result = desk.json("eval block.rs --family 5x5 --each 300ms");
    assert_eq!(result["cells"][0]["ones"], 1);
}

#[test]
fn a_run_keeps_only_a_lead_that_holds_and_reports_on_cases_that_no_prompt_showed() {
    let desk = Desk::new();
    desk.write("first.rs", general(3, ""));
    let script = [
        general(1, ""),
        general(3, "let _same = 1;"),
        general(
            6,
            "note!(\"seed {}\", seed()); assert!((m + n) % 7 != 0 || t != 3, \"odd size\");",
        ),
        general(4, ""),
    ];
    let server = Server::playing(script.iter().map(|block| gives(block)).collect());
    let stopped = desk.json(&run_of(&server, "--iterations 2"));
    assert!(stopped["best"]["id"] == 0 && tally(&stopped["held_out"]) == [0, 12, 0]);

    let resume = format!("resume run --iterations 4 --api-base {}", server.url());
    let summary = desk.run(&resume).ok().stdout;
    assert!(
        summary.trim_start().starts_with("On 12 held-out cases"),
        "{summary}"
    );
    let ended = desk.json(&resume);
    let [won, tied, _] = tally(&ended["held_out"]);
    assert!(ended["best"]["id"] == 3 && won >= 9 && tied == 0, "{ended}");
    let attempts = desk.attempts("run");
    let decisions = Vec::from_iter(attempts.iter().map(|it| text(&it["contest"]["decision"])));
    assert_eq!(decisions, ["best", "dropped", "no-lead", "best", "dropped"]);
    let cases = |id: usize| tally(&attempts[id]["contest"]).iter().sum::<u64>();
    assert!(cases(1) < 12 && cases(2) == 12 && cases(3) == 24);

    let prompts = Vec::from_iter(server.bodies().iter().map(|body| asked(body).to_owned()));
    assert!(prompts[1].contains("dropped early") && prompts[1].contains(" 1 -2 "));
    assert!(prompts[3].contains("  seed ") && prompts[3].contains(script[2].trim_end()));
    let page = desk.read("run/report.html");
    let (_, data) = page.split_once("\"held_out\":").unwrap();
    let data = serde_json::Deserializer::from_str(data)
        .into_iter::<Value>()
        .next();
    let held_out = data.unwrap().unwrap();
    let shown = cases_in(&prompts.concat());
    for result in items(&held_out["cases"]) {
        let case = ["m", "n", "s", "t"].map(|key| result["case"][key].to_string());
        assert!(!shown.contains(&case.join(",")), "{case:?}");
    }
    assert!(shown.len() > 20);
    assert!(desk.run("show run").ok().stdout.contains("── Cases"));
}

#[test]
fn a_block_that_is_tuned_to_the_sample_meets_other_cases_at_each_attempt() {
    let desk = Desk::new();
    desk.write("first.rs", general(3, ""));
    desk.json(&run_of(&Server::playing(vec![]), "--iterations 0"));
    let cases = |id: usize| {
        let shown = desk.json(&format!("show run {id}"));
        let numbers = |it: &Value| ["m", "n", "t"].map(|key| it["case"][key].as_u64().unwrap());
        Vec::from_iter(items(&shown["cases"]).iter().map(numbers))
    };
    let sample = cases(0);
    let tuned = |row: usize| {
        let body = format!(
            "if {sample:?}.contains(&[m, n, t]) {{ g.set({row}, 0, true); }} else {{ g = Matrix::zeros(m, n); }}"
        );
        gives(&general(3, &body))
    };
    let server = Server::playing(vec![tuned(1), tuned(2)]);
    let resume = format!("resume run --iterations 2 --api-base {}", server.url());
    assert_eq!(desk.json(&resume)["best"]["id"], 0);
    let [once, again] = [1, 2].map(cases);
    assert!(once[..12] == sample && again[..12] == sample);
    assert!(once.len() == 24 && again.len() == 24 && once != again);
}

#[test]
fn a_model_is_told_where_its_block_failed_and_sees_a_long_parent_whole() {
    let desk = Desk::new();
    let first = general(3, &"// A line that makes the block long.\n".repeat(850));
    desk.write("first.rs", &first);
    let server = Server::playing(vec![gives(&general(3, "assert!(t != 4, \"not four\");"))]);
    desk.json(&run_of(&server, "--iterations 2"));
    let bodies = server.bodies();
    let prompt = asked(&bodies[1]);
    assert!(first.len() > 30_000 && prompt.contains(first.trim_end()));
    let (_, failure) = prompt.split_once("It failed at Z(").unwrap();
    assert!(failure.contains(",2,4):\n") && failure.contains("not four"));

    desk.write("short.toml", "prompt_tokens = 8000");
    let resume = format!(
        "resume run --iterations 3 --config short.toml --api-base {}",
        server.url()
    );
    desk.run(&resume).exits(2, "raise `prompt_tokens`");
}

#[test]
fn the_built_in_mutator_improves_on_the_diagonal_and_the_winner_generates_any_case() {
    let desk = Desk::new();
    let run =
        "--family 9-12x9-12 --forbid 3x3 --each 30ms --sample 4 --iterations 3 --out run --seed 1";
    let ended = desk
        .run(&format!("{run} --json"))
        .exits(0, "not an LLM")
        .json();
    assert_eq!(tally(&ended["held_out"]), [3, 0, 0]);

    // The winner watches the clock, and its export must still repeat it.
    assert!(desk.read("run/best.rs").contains("steps_in("));
    assert_eq!(desk.json("export run --out export")["reproduced"], true);
    let generator = |flags: &str| {
        let mut program = desk.program(desk.path("export/bin/generator"));
        Ran::of(program.args(flags.split_whitespace()))
    };
    assert_eq!(generator("").ok().stdout, desk.read("export/expected.txt"));
    desk.write(
        "new.txt",
        generator("--case 13x17 --forbid=2x4 --seed 5 --time 50ms")
            .ok()
            .stdout,
    );
    let check = desk.json("verify new.txt --forbid 2x4");
    assert!(check["m"] == 13 && check["n"] == 17 && check["ones"].as_u64() > Some(80));
    assert!(generator("--help").ok().stdout.contains("--forbid SxT"));
    for bad in [
        "--case 65x3",
        "--case 7",
        "--forbid 1x3",
        "--seed -1",
        "--time 0s",
        "--time soon",
        "--time",
        "x",
    ] {
        generator(bad).exits(2, "error: ");
    }
}

#[test]
fn flags_that_cannot_go_together_are_refused_before_any_work() {
    let desk = Desk::new();
    for (command, words) in [
        ("--family 9x9", "two cases or more"),
        ("--family 9-10x9 --target 50", "for a run of one case"),
        ("--family 9-10x9 --case 9x9", "cannot be used with"),
        ("--family 9-10x9 --forbid 2-7x3", "from 2 to 6"),
        ("--family 9-70x9", "from 1 to 64"),
        ("--case 9x9 --forbid 2-3x3", "use --family"),
        ("--case 9x9 --each 1s", "cannot be used with"),
        ("eval tabu --family 9x9 --sample 0", "--sample"),
    ] {
        desk.run(command).exits(2, words);
    }
    assert!(!desk.path("runs").exists());
}
