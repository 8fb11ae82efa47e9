//! Counting dollars, and staying within the budget.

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
