//! Other routes to a model: a command, a pasted reply; and checking a route before a run.

use serde_json::json;

use crate::support::*;

/// A desk with a script that notes each prompt, and replies with a block of its own each time.
fn with_script() -> Desk {
    let desk = Desk::new();
    desk.write("reply", fenced(&block_with(30, 777)));
    desk.script("model", "cat >> prompts; sed s/777/$$/ reply");
    desk
}

#[test]
fn a_command_drives_a_run_a_resumption_and_a_sweep_and_is_never_stored() {
    let desk = with_script();
    let command = "--model-command './model # mark-of-the-command'";
    let summary = desk.json(&format!(
        "--case 11x22 --out run --iterations 1 --hint '$(touch hacked)' {command}"
    ));
    assert_eq!(
        (&summary["best"]["ones"], &summary["cost_usd"]),
        (&json!(30), &json!(null))
    );
    assert!(desk.read("prompts").contains("$(touch hacked)") && !desk.path("hacked").exists());
    desk.run("resume run --iterations 2")
        .exits(2, "--model-command");
    desk.json(&format!("resume run --iterations 2 {command}"));
    assert_eq!(desk.outcomes("run"), ["valid"; 2]);
    desk.json(&format!(
        "sweep --cases 11x22 --margin 0 --iterations 3 --out sweep {command}"
    ));
    assert!(
        desk.attempts("sweep/cells/11x22")
            .iter()
            .any(|attempt| attempt["mutator"] == "model-command")
    );
    for file in [desk.files("run"), desk.files("sweep")].concat() {
        assert!(
            !String::from_utf8_lossy(&std::fs::read(file).unwrap()).contains("mark-of-the-command")
        );
    }
}

#[test]
fn a_command_comes_only_from_a_file_that_is_named() {
    let desk = with_script();
    desk.write("evolve.toml", "model_command = './model'");
    desk.run("--case 11x22 --iterations 1")
        .exits(2, "--config evolve.toml");
    assert!(!desk.path("prompts").exists());
    assert_eq!(
        desk.json("--case 11x22 --iterations 1 --config evolve.toml")["best"]["ones"],
        30
    );
}

#[test]
fn a_command_that_fails_or_hangs_stops_the_run_with_its_words_and_leaves_no_process() {
    let desk = Desk::new();
    desk.write("evolve.toml", "retries = 0");
    desk.run("--case 9x9 --model-command 'echo Please log in >&2; exit 7'")
        .exits(3, "Please log in");
    desk.write("evolve.toml", "retries = 0\nrequest_timeout = '1s'");
    desk.run("--case 9x9 --model-command 'tail -f /dev/null \"$TMPDIR\"'")
        .exits(3, "no answer");
    wait_until(|| desk.processes().is_empty());
}

#[test]
fn eval_takes_a_reply_pasted_from_a_chat() {
    let desk = Desk::new();
    let draft = fenced(&block_with(12, 0));
    desk.write(
        "reply.md",
        format!(
            "<think>{draft}</think>Here's how:\n{}",
            fenced(&block_with(30, 0))
        ),
    );
    assert_eq!(desk.json("eval reply.md --case 11x22")["ones"], 30);
    desk.write(
        "edit.md",
        "Try:\n<<<<<<< SEARCH\n0..30\n=======\n0..31\n>>>>>>> REPLACE",
    );
    assert_eq!(
        desk.json("eval edit.md --start reply.md --case 11x22")["ones"],
        31
    );
}

#[test]
fn the_doctor_makes_one_small_call_estimates_the_cost_and_says_what_to_mend() {
    let wrong_key = status(401, json!({"error": {"message": "No such key"}}));
    let (desk, server) = (Desk::new(), Server::playing(vec![says("OK"), wrong_key]));
    let command = format!(
        "doctor --model claude-sonnet-5.5 --iterations 10 --api-base {}",
        server.url()
    );
    let estimate = desk.json(&command)["estimate_usd"][0].as_f64().unwrap();
    assert!((0.1..0.3).contains(&estimate) && server.bodies()[0]["max_tokens"] == 64);
    let ran = Ran::of(desk.command(&command).env("RUSTC", "absent")).exits(3, "");
    assert!(ran.stdout.contains("Check the key") && ran.stdout.contains("Install Rust"));
    assert_eq!(server.requests().len(), 2);
}
