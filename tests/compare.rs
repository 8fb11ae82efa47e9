//! Repeating a run over seeds, comparing the repeats, and taking a run's data elsewhere.

use serde_json::{Value, json};

use crate::support::*;

/// A scripted model whose blocks have `least` ones and up to 9 more, by a generator with this seed.
fn scripted(least: usize, seed: u64) -> Server {
    Server::start(move |k, _| {
        let mut rng = fastrand::Rng::with_seed(seed << 32 | k as u64);
        gives(&block_with(least + rng.usize(..10), k))
    })
}

/// The arguments for a run of each of these seeds.
fn repeated(server: &Server, seeds: &str, out: &str, more: &str) -> String {
    (server.run(more)).replace(
        "--out run --seed 1",
        &format!("--seeds {seeds} --out '{out}'"),
    )
}

#[test]
fn seeds_share_one_budget_equally_and_the_same_command_goes_on() {
    let (desk, server) = (Desk::new(), Server::playing(vec![says("No code.")]));
    let iterations = |summary: &Value| {
        Vec::from_iter(
            items(&summary["runs"])
                .iter()
                .map(|run| run["iterations"].clone()),
        )
    };
    let summary = desk.json(&repeated(&server, "4-5,9", "arm", "--budget 0.075"));
    assert_eq!(iterations(&summary), [2, 2, 2]);
    assert_eq!(summary["runs"][2]["settings"]["seed"], 9);
    assert_eq!(desk.json("resume arm/seed-5")["iterations"], 2);

    // The run that is left out has spent $0.02 of the budget.
    let summary = desk.json(&repeated(&server, "4-5", "arm", "--budget 0.09"));
    assert_eq!(
        (iterations(&summary), server.requests().len()),
        (vec![json!(3); 2], 8)
    );
    assert!((summary["cost_usd"].as_f64().unwrap() - 0.08).abs() < 1e-9);

    desk.write("mine/notes.txt", "Mine.");
    let again = repeated(&server, "1-10", "arm", "");
    for (arguments, words) in [
        (
            format!("{again} --hint 'Try harder.'"),
            "differs from this run in hint",
        ),
        (again.replace("11x22", "9x9"), "its case"),
        (format!("{again} --seed 1"), "cannot be used with"),
        (
            repeated(&server, "1-2", "mine", ""),
            "nothing is overwritten",
        ),
        (
            repeated(&server, "1-50", "new", "").replace("scripted", "claude-opus-4.6"),
            "none could make a call",
        ),
    ] {
        desk.run(&arguments).exits(2, words);
    }
    assert_eq!(server.requests().len(), 8);
}

#[test]
fn a_better_scripted_model_is_told_from_a_worse_and_one_run_proves_nothing() {
    let (desk, hostile) = (Desk::new(), "<script>worse");
    desk.json(&repeated(
        &scripted(30, 1),
        "1-5",
        "better",
        "--iterations 1",
    ));
    let server = scripted(18, 2);
    let worse = repeated(&server, "1-5", hostile, "--iterations 1 --hint Guess.");
    desk.json(&worse);

    let compared = desk.json(&format!("compare '{hostile}' better/"));
    let (arm, difference) = (&compared["arms"][1], &compared["differences"][0]);
    assert_eq!(
        (&arm["name"], &arm["runs"], &arm["outcomes"]),
        (&json!("better"), &json!(5), &json!({"valid": 1.0}))
    );
    let mut ones = Vec::from_iter((1..=5).map(|seed| {
        desk.json(&format!("show better/seed-{seed}"))["ones"]
            .as_f64()
            .unwrap()
    }));
    ones.sort_by(f64::total_cmp);
    assert_eq!(
        [&arm["low"], &arm["median"], &arm["high"]],
        [ones[0], ones[2], ones[4]].map(Value::from).each_ref()
    );
    assert!((arm["cost_usd"].as_f64().unwrap() - 0.05).abs() < 1e-9);
    assert_eq!(
        (&difference["arms"], &difference["within_noise"]),
        (&json!(["better", hostile]), &json!(false))
    );
    assert_eq!(difference["settings"], json!(["hint"]));
    assert!(!desk.read("compare.html").contains(hostile));

    let printed = |arms: &str| desk.run(&format!("compare {arms}")).ok().stdout;
    assert!(printed("better better").contains("within the noise (p = 1.000)"));
    assert!(printed(&format!("better/seed-1 '{hostile}/seed-1'")).contains("too few runs"));

    desk.json("--case 9x9 --out other --iterations 0");
    desk.write("mine.html", "Mine.");
    desk.run("compare better other").exits(2, "different cases");
    desk.run("compare better absent")
        .exits(2, "neither a run nor a folder of runs");
    desk.run("compare better --out mine.html")
        .exits(2, "name another file");
}

#[test]
#[ignore = "builds 640 blocks"]
fn in_twenty_trials_two_equal_scripted_models_are_called_different_at_most_twice() {
    let desk = Desk::new();
    let is_different = |trial: &u64| {
        for (side, name) in (0..).zip(["a", "b"]) {
            let server = scripted(20, 100 + 2 * trial + side);
            desk.json(&repeated(
                &server,
                "1-8",
                &format!("{name}{trial}"),
                "--iterations 1",
            ));
        }
        desk.json(&format!("compare a{trial} b{trial}"))["differences"][0]["within_noise"] == false
    };
    let different = (0..20).filter(is_different).count();
    println!("{different} of 20 were called different");
    assert!(different <= 2);
}

#[test]
fn a_runs_calls_and_results_come_as_json_lines_that_add_up() {
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![
            gives(&block("broken();")),
            gives(&block("g = g.tabu(1_000, &mut Rng::new(1));")),
            says("Two\nlines, and \u{1b}[2J."),
            status(504, json!({})),
        ]),
    );
    desk.write("evolve.toml", "retries = 0\nlearning = false");
    let run = desk.run(&server.run("--json")).exits(3, "").json();
    assert_eq!(
        (&run["settings"]["learning"], &run["output_tokens"]),
        (&json!(false), &json!(1_500))
    );
    let repaired = &desk.attempts("run")[1];
    assert_eq!(
        (
            &repaired["calls"],
            &repaired["input_tokens"],
            &repaired["cost_usd"]
        ),
        (&json!(2), &json!(2_000), &json!(0.02))
    );
    assert!(repaired["steps"] == run["steps"] && run["steps"].as_u64() > Some(0));
    assert_eq!(desk.json("show run 1")["settings"], run["settings"]);

    let printed = desk.run("list run --jsonl").ok().stdout;
    let lines = Vec::from_iter(
        printed
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap()),
    );
    let column = |name: &str| Value::from_iter(lines.iter().map(|line| line[name].clone()));
    assert_eq!(column("id"), json!([0, 1, 1, 2, 3]));
    assert_eq!(column("is_last"), json!([true, false, true, true, false]));
    assert_eq!(
        column("outcome"),
        json!(["valid", "valid", "valid", "no-code", null])
    );
    assert_eq!(lines[3]["reply"], "Two\nlines, and \u{1b}[2J.");
    for (line, body) in lines[1..].iter().zip(server.bodies()) {
        assert_eq!(line["prompt"], asked(&body));
    }
    let dollars: f64 = lines
        .iter()
        .filter_map(|line| line["cost_usd"].as_f64())
        .sum();
    assert!((dollars - run["cost_usd"].as_f64().unwrap()).abs() < 1e-9);
}

#[test]
fn every_field_of_an_attempt_is_in_the_manual() {
    let desk = Desk::new();
    desk.json("--case 9x9 --out run --iterations 0");
    let line = desk.run("list run --jsonl").ok().json();
    for field in line.as_object().unwrap().keys() {
        assert!(
            include_str!("../docs/runs.md").contains(&format!("`{field}`")),
            "{field}"
        );
    }
}
