//! Failures that need not stop a run: a refused prompt, a full context, a change of our own.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::support::*;

fn failing(code: u16, error: Value) -> ResponseTemplate {
    status(code, json!({"error": error}))
}

fn streaming(events: &str) -> ResponseTemplate {
    ResponseTemplate::new(200).set_body_raw(events, "text/event-stream")
}

fn limits(server: &Server) -> Vec<u64> {
    let limit = |body: &Value| body["max_tokens"].as_u64().unwrap();
    server.bodies().iter().map(limit).collect()
}

#[test]
fn a_refused_prompt_costs_its_iteration_and_changes_no_setting() {
    for refusal in [
        failing(
            400,
            json!({"code": "content_filter", "message": "No: mind your temperature"}),
        ),
        failing(
            403,
            json!({"code": 403, "message": "No: it was flagged for violence"}),
        ),
        failing(
            500,
            json!("No: prediction aborted, token repeat limit reached"),
        ),
        failing(422, json!({"message": "No, for a reason of our own"})),
        failing(
            400,
            json!({"message": "No such talk of temperature in this system"}),
        ),
    ] {
        let refused = Mutex::new(None);
        let server = Server::start(move |k, body| {
            let prompt = items(&body["messages"]).last().unwrap()["content"]
                .as_str()
                .unwrap();
            let mut refused = refused.lock().unwrap();
            match k > 0 && prompt.ends_with(&**refused.get_or_insert(prompt.to_owned())) {
                true => refusal.clone(),
                false => gives(&block_with(20 + k, k)),
            }
        });
        let desk = Desk::new();
        desk.write(
            "evolve.toml",
            "[[model]]\nname = 'scripted'\ntemperature = 0.5",
        );
        desk.json(&server.run("--iterations 3"));
        assert_eq!(desk.outcomes("run"), ["valid", "no-code", "valid"]);
        assert!(text(&desk.json("show run 2")["message"]).contains("refused this prompt: No"));
        let last = server.bodies().pop().unwrap();
        assert_eq!(
            (&last["temperature"], items(&last["messages"]).len()),
            (&json!(0.5), 2)
        );
    }
}

#[test]
fn a_provider_that_refuses_every_prompt_stops_the_run() {
    for (error, requests) in [
        (json!({"message": "No", "code": "invalid_prompt"}), 21),
        (json!({"message": "No"}), 4),
    ] {
        let server = Server::playing(vec![gives(&block_with(20, 0)), failing(400, error)]);
        Desk::new().run(&server.run("")).exits(3, "No (status 400)");
        assert_eq!(server.requests().len(), requests);
    }
}

#[test]
fn a_full_context_gets_smaller_requests_however_it_is_reported() {
    for refusal in [
        failing(
            500,
            json!({"type": "exceed_context_size_error", "message": "No room"}),
        ),
        failing(503, json!("The KV cache is full")),
        streaming("event: error\ndata: {\"message\": \"Beyond the context window of 12288\"}\n\n"),
        streaming(
            "error: {\"code\": 400, \"message\": \"Over the available context size\"}\n\ndata: [DONE]\n\n",
        ),
    ] {
        let server =
            Server::start(
                move |k, body| match body["max_tokens"].as_u64() > Some(11_000) {
                    true => refusal.clone(),
                    false => gives(&block_with(30, k)),
                },
            );
        let desk = Desk::new();
        desk.json(&server.run("--iterations 2"));
        assert_eq!(
            (desk.outcomes("run"), limits(&server).len()),
            (vec!["valid".to_owned(); 2], 3)
        );
    }
}

#[test]
fn a_server_that_fails_under_several_requests_gets_fewer_and_no_smaller_ones() {
    const REPLY: Duration = Duration::from_millis(400);
    for refusal in [
        failing(500, json!("The slots have used up the context size")),
        failing(503, json!("All workers are busy")),
        failing(429, json!("One at a time, please")),
    ] {
        let free_at = Mutex::new(Instant::now());
        let server = Server::start(move |_, _| {
            let mut free_at = free_at.lock().unwrap();
            if Instant::now() < *free_at {
                return refusal.clone();
            }
            *free_at = Instant::now() + REPLY;
            says("No code.").set_delay(REPLY)
        });
        let desk = Desk::new();
        desk.write(
            "evolve.toml",
            "retries = 3\n[[model]]\nname = 'scripted'\nprice = { input = 0, output = 0 }",
        );
        desk.json(
            &server
                .run("--iterations 6")
                .replace("--requests 1", "--requests 3"),
        );
        let limits = limits(&server);
        assert!(
            limits.len() <= 8 && limits.iter().all(|&limit| limit == 16_000),
            "{limits:?}"
        );
    }
}

#[test]
fn a_raised_limit_that_is_refused_is_taken_back() {
    for (refusal, tries) in [
        (failing(402, json!("Your balance covers 21000 tokens")), 1),
        (
            failing(429, json!("This request is too large for your tier")),
            1,
        ),
        (failing(400, json!("We cannot do that")), 1),
        (failing(429, json!("Quota of tokens a minute")), 2),
    ] {
        let server = Server::start(move |k, body| match k {
            0 => status(
                200,
                json!({"choices": [{"finish_reason": "length"}], "usage": {"cost": 0.01}}),
            ),
            _ if body["max_tokens"].as_u64() > Some(21_000) => refusal.clone(),
            k => gives(&block_with(30, k)),
        });
        let desk = Desk::new();
        desk.write("evolve.toml", "retries = 1");
        desk.json(&server.run("--iterations 2"));
        assert_eq!(desk.outcomes("run"), ["valid"; 2]);
        assert_eq!(
            limits(&server),
            [vec![16_000], vec![32_000; tries], vec![16_000; 2]].concat()
        );
    }
}

#[test]
fn the_doctor_passes_what_a_run_can_use_and_soon_gives_up_on_what_it_cannot() {
    let doctor =
        |server: &Server| Desk::new().run(&format!("doctor --model m --api-base {}", server.url()));
    for (least, words, expected) in [
        (1_024, "Too few tokens to think in", &[64, 16_000][..]),
        (
            20_000,
            "max_tokens has to exceed the thinking budget",
            &[64, 16_000, 32_000],
        ),
    ] {
        let server =
            Server::start(
                move |_, body| match body["max_tokens"].as_u64() <= Some(least) {
                    true => failing(400, words.into()),
                    false => says("OK"),
                },
            );
        doctor(&server).ok();
        assert_eq!(limits(&server), expected);
    }
    let server = Server::playing(vec![failing(400, json!("Neither max_tokens nor its like"))]);
    doctor(&server).exits(3, "");
    assert_eq!(server.requests().len(), 3);
}

#[test]
fn an_effort_that_anthropic_would_ignore_gets_a_warning() {
    let (desk, server) = (Desk::new(), Server::playing(vec![says("unused")]));
    desk.write(
        "evolve.toml",
        "[[model]]\nname = 'scripted'\nreasoning_effort = 'high'",
    );
    desk.run(&server.run("--iterations 0 --provider anthropic"))
        .exits(0, "ignores the reasoning_effort");
}
