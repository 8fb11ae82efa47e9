//! Counting dollars, and staying within the budget.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::support::*;

fn using(usage: Value) -> wiremock::ResponseTemplate {
    let mut body = completion("none");
    body["usage"] = usage;
    status(200, body)
}

#[test]
fn a_listed_price_covers_thinking_that_shows_only_in_the_total() {
    let server = Server::playing(vec![using(
        json!({"prompt_tokens": 1000, "completion_tokens": 100, "total_tokens": 3000}),
    )]);
    let arguments = server
        .run("--iterations 1")
        .replace("scripted", "claude-opus-4-6");
    assert_eq!(Desk::new().json(&arguments)["cost_usd"], 0.055);
}

#[test]
fn the_budget_counts_calls_in_flight_and_carries_across_a_resumption() {
    let full_length = json!({"prompt_tokens": 2000, "completion_tokens": 16000});
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![
            using(full_length).set_delay(Duration::from_millis(200)),
        ]),
    );
    let arguments = server
        .run("--budget 1 --json")
        .replace("scripted", "anthropic/claude-sonnet-5.5");
    let summary = desk
        .run(&arguments.replace("--requests 1", "--requests 16"))
        .exits(0, "Budget: $1.00")
        .json();
    // Each call costs $0.164.
    assert_eq!(
        (text(&summary["stop"]), server.requests().len()),
        ("budget", 6)
    );
    assert_eq!(desk.json("resume run")["iterations"], 6);
    let printed = desk.run("resume run --budget 2").ok().stdout;
    assert_eq!(server.requests().len(), 12);
    assert!(
        printed.contains("Spent: $1.97") && printed.contains("anthropic/claude-sonnet-5.5      1"),
        "{printed}"
    );
}

#[test]
fn a_call_that_a_kill_cuts_off_still_counts_against_the_budget() {
    let silence = says("late").set_delay(Duration::from_secs(600));
    let (desk, server) = (Desk::new(), Server::playing(vec![silence]));
    // A call can cost $0.164, so there is room for one.
    let arguments = server.run("--budget 0.3");
    let child = desk.spawn(&arguments.replace("scripted", "anthropic/claude-sonnet-5.5"));
    wait_until(|| !server.requests().is_empty());
    stop(child, Signal::KILL);
    let summary = desk.json("resume run --time 1m");
    assert_eq!(summary["stop"], "budget");
    assert_eq!(summary["spending"]["unanswered_calls"], 1);
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn a_model_with_no_listed_price_is_probed_with_one_call() {
    let dear = using(json!({"cost": 0.6})).set_delay(Duration::from_millis(300));
    let (desk, server) = (Desk::new(), Server::playing(vec![dear]));
    let summary = desk.json(
        &server
            .run("--budget 1")
            .replace("--requests 1", "--requests 16"),
    );
    assert_eq!(
        (text(&summary["stop"]), &summary["cost_usd"]),
        ("budget", &0.6.into())
    );
    assert_eq!(desk.json("resume run")["stop"], "budget");
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn an_unknown_price_is_never_shown_as_zero() {
    let (desk, server) = (Desk::new(), Server::playing(vec![using(Value::Null)]));
    let ran = desk
        .run(&server.run("--iterations 2"))
        .exits(0, "the budget cannot cover it");
    assert!(ran.stdout.contains("Spent: unknown") && ran.stderr.contains("Budget: $5.00"));
    assert_eq!(desk.json("resume run")["cost_usd"], Value::Null);
}

#[test]
fn no_call_is_sent_that_the_time_limit_would_cut_off() {
    // The run's clock starts before the first request, so a reply of over half the limit leaves too
    // little for a second, however slow the machine is.
    let slow = says("none").set_delay(Duration::from_secs(4));
    let (desk, server) = (Desk::new(), Server::playing(vec![slow]));
    let summary = desk.json(&server.run("--time 7900ms"));
    assert_eq!(
        (text(&summary["stop"]), server.requests().len()),
        ("time", 1)
    );
}

#[test]
fn with_the_users_own_key_the_providers_bill_is_added_to_the_routers_fee() {
    let server = Server::playing(vec![using(
        json!({"cost": 0.0625, "is_byok": true, "cost_details": {"upstream_inference_cost": 0.5}}),
    )]);
    let ran = Desk::new().run(&server.run("--iterations 1")).ok();
    assert!(
        ran.stdout.contains("$0.5625 is the provider's own figure"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_cell_that_is_resumed_alone_shares_its_sweeps_budget() {
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![using(json!({"cost": 0.2}))]),
    );
    desk.json(&format!("sweep --cases 24x25-26 --margin 0 --out sweep --budget 1 --jobs 1 --requests 1 --model a --api-base {}", server.url()));
    assert_eq!(desk.json("resume sweep/cells/24x25")["stop"], "budget");
    assert_eq!(server.requests().len(), 5);
}

#[test]
fn going_offline_still_builds_a_repair_that_was_paid_for() {
    let slow = block(
        "for j in 0..N { g.set(0, j, true); } std::thread::sleep(std::time::Duration::from_secs(4));",
    );
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![gives(&block("broken();")), gives(&slow)]),
    );
    let child = desk.spawn(&server.run("--iterations 1"));
    wait_until(|| {
        desk.processes()
            .iter()
            .any(|process| process.contains("Load"))
            && server.requests().len() == 2
    });
    stop(child, Signal::KILL);
    assert_eq!(desk.json("resume run --offline")["best"]["ones"], 22);
}

#[test]
fn what_is_billed_is_reported_and_stays_within_the_budget_through_failures_and_kills() {
    let billed = Arc::new(Mutex::new(0.0));
    let bill = billed.clone();
    let server = Server::start(move |k, _| {
        let mut rng = fastrand::Rng::with_seed(k as u64);
        let (cost, kind) = (rng.f64() * 0.16, rng.u8(..9));
        let (usage, error) = (
            json!({"cost": cost}),
            json!({"message": "failed", "code": 502}),
        );
        *bill.lock().unwrap() += if kind == 0 { 0.0 } else { cost };
        let response = match kind {
            0 => status(429, json!({})),
            1 => status(200, json!({"error": error, "usage": usage})),
            2 => status(200, json!({"error": error})),
            3 => status(504, json!({})),
            4 => wiremock::ResponseTemplate::new(200)
                .set_body_string("data: {\"choices\": [{\"delta\": {\"content\": \"a\"}}]}\n\n"),
            5 => using(Value::Null),
            _ => using(usage),
        };
        response.set_delay(Duration::from_millis(rng.u64(..80)))
    });
    let desk = Desk::new();
    desk.write("evolve.toml", "request_deadline = '10s'");
    desk.json(
        &server
            .run("--iterations 0 --budget 5")
            .replace("scripted", "claude-sonnet-5.5"),
    );
    for kill in 1..=6 {
        let mut child = desk.spawn("resume run --iterations 999 --requests 3");
        wait_until(|| server.requests().len() >= 4 * kill || child.try_wait().unwrap().is_some());
        let _ = child.kill();
        child.wait().unwrap();
    }
    let reported = desk.run("resume run --json").json()["cost_usd"]
        .as_f64()
        .unwrap();
    let billed = *billed.lock().unwrap();
    assert!(
        1.0 < billed && billed <= reported && reported <= 5.0 + 1e-9,
        "{billed} {reported}"
    );
}

#[test]
fn paid_replies_that_give_no_new_block_get_a_warning_and_then_stop_the_run() {
    let same = block_with(30, 0);
    for (replies, cause) in [
        (
            vec![says(Value::Null), says("I would rather not.")],
            "no-code",
        ),
        (
            vec![gives(&same), gives(&format!("// Anew.\n{same}"))],
            "duplicate",
        ),
        (vec![gives(&block("let = ;"))], "compile-error"),
    ] {
        let server = Server::start(move |k, _| match k {
            // One new block among them starts the count again.
            0 | 8 => gives(&block_with(30, k)),
            k => replies[k % replies.len()].clone(),
        });
        let desk = Desk::new();
        desk.write("evolve.toml", "repairs = 0");
        let ran = desk.run(&server.run("--iterations 33 --json"));
        let ran = ran.exits(3, "warning: 10 replies in a row");
        let reason = text(&ran.json()["reason"]).to_owned();
        assert!(
            reason.contains("20 replies in a row") && reason.contains(cause),
            "{reason}"
        );
        assert_eq!(server.requests().len(), 29);
        assert_eq!(desk.json("resume run")["stop"], "iterations");
    }
}

#[test]
fn a_paid_model_with_no_known_price_is_counted_at_a_cautious_one_until_it_has_its_own() {
    let usage = json!({"prompt_tokens": 4000, "completion_tokens": 9000});
    let (desk, server) = (Desk::new(), Server::playing(vec![using(usage)]));
    let arguments = server.run("--provider gemini --budget 3 --json");
    let ran = desk.run(&arguments.replace("--requests 1", "--requests 6"));
    let summary = ran.exits(0, "price = {").json();
    // Each call is counted at $0.49, and sets aside about $0.85.
    assert_eq!(
        (text(&summary["stop"]), server.requests().len()),
        ("budget", 5)
    );
    desk.write(
        "priced.toml",
        "[[model]]\nname = 'scripted'\nprice = { input = 1, output = 1 }",
    );
    let resumed = desk
        .run("resume run --config priced.toml --iterations 9 --json")
        .ok();
    assert!(!resumed.stderr.contains("price = {"));
    assert!((resumed.json()["cost_usd"].as_f64().unwrap() - 2.502).abs() < 1e-9);
}

#[test]
fn a_cheap_unlisted_model_can_use_a_small_budget_where_the_provider_reports_the_cost() {
    let server = Server::playing(vec![using(json!({"cost": 0.03}))]);
    let arguments = server.run("--provider openrouter --budget 0.2");
    let summary = Desk::new().json(&arguments.replace("--requests 1", "--requests 6"));
    assert_eq!(
        (text(&summary["stop"]), server.requests().len()),
        ("budget", 6)
    );
}
