//! Servers that stream, refuse part of a request, or need more in it.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::support::*;

fn refusing(message: &str) -> ResponseTemplate {
    status(400, json!({"error": {"message": message}}))
}

#[test]
fn each_awkward_server_and_reply_gives_its_block() {
    let (desk, folder) = (
        Desk::new(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/replies"),
    );
    desk.write("start.rs", include_str!("fixtures/replies/start.rs"));
    for file in desk
        .files(folder)
        .iter()
        .filter(|file| !file.ends_with("start.rs"))
    {
        let case: Value = serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
        let server = Server::start(move |_, body| {
            let rule = &case["refuse"];
            let has_role = items(&body["messages"])
                .iter()
                .any(|message| message["role"] == rule["role"]);
            let has_field = rule["field"]
                .as_str()
                .is_some_and(|field| body[field].as_u64() > rule["above"].as_u64());
            match case["reply"].as_str() {
                _ if has_role || has_field => status(400, case["refusal"].clone()),
                Some(events) => {
                    ResponseTemplate::new(200).set_body_raw(events, "text/event-stream")
                }
                None => status(200, case["reply"].clone()),
            }
        });
        let summary = desk.json(
            &server
                .run("--iterations 1 --start start.rs")
                .replace("--out run", ""),
        );
        assert_eq!(summary["best"]["ones"], 30, "{file:?}");
    }
}

#[test]
fn what_a_server_refuses_is_changed_once_and_announced() {
    let server = Server::start(|k, body| match () {
        () if body.get("stream_options").is_some() => refusing("Extra inputs: stream_options"),
        () if body.get("stream").is_some() => refusing("You must be verified to stream"),
        () if body.get("temperature").is_some() => refusing("`temperature` is deprecated"),
        () if body["max_tokens"].as_u64() > Some(2_048) => {
            refusing("max_tokens is too large: 2048 at most")
        }
        () => gives(&block_with(30, k)),
    });
    let desk = Desk::new();
    desk.write(
        "evolve.toml",
        "[[model]]\nname = 'scripted'\ntemperature = 0.5",
    );
    let ran = desk.run(&server.run("--iterations 3")).ok();
    assert_eq!(
        (
            ran.stderr.matches("from now on").count(),
            server.requests().len()
        ),
        (4, 7)
    );
    let bodies = server.bodies();
    assert_eq!(bodies[0]["messages"], bodies[4]["messages"]);
}

#[test]
fn a_limit_that_thinking_uses_up_is_raised_and_stays_so() {
    let server = Server::start(|k, body| match body["max_tokens"].as_u64() < Some(30_000) {
        true => status(
            200,
            json!({"choices": [{"message": {"reasoning": "hm"}, "finish_reason": "length"}], "usage": {"cost": 0.16}}),
        ),
        false => gives(&block_with(30, k)),
    });
    let desk = Desk::new();
    let summary = desk.json(&server.run("--iterations 2"));
    assert_eq!(
        (desk.outcomes("run"), server.requests().len()),
        (vec!["valid".to_owned(); 2], 3)
    );
    assert!((summary["cost_usd"].as_f64().unwrap() - 0.18).abs() < 1e-9);
}

#[test]
fn a_raised_limit_stays_within_the_budget_of_a_model_with_no_listed_price() {
    let server = Server::start(|_, body| {
        let usage = json!({"completion_tokens": body["max_tokens"], "cost": body["max_tokens"].as_f64().unwrap() * 60e-6});
        status(
            200,
            json!({"choices": [{"finish_reason": "length"}], "usage": usage}),
        )
    });
    let summary = Desk::new().json(&server.run("--budget 5"));
    assert!(
        (4.0..=5.0 + 1e-9).contains(&summary["cost_usd"].as_f64().unwrap()),
        "{summary}"
    );
}

#[test]
fn a_context_that_is_too_small_is_named_whether_the_server_says_so_or_not() {
    let mut cut = completion("none");
    cut["usage"]["prompt_tokens"] = 2_048.into();
    let server = Server::playing(vec![
        status(200, cut),
        refusing("request exceeds the available context size (2048 tokens)"),
    ]);
    let desk = Desk::new();
    desk.run(&server.run("--iterations 1"))
        .exits(0, "OLLAMA_CONTEXT_LENGTH");
    desk.run("resume run --iterations 2")
        .exits(3, "too small for the prompt");
}

#[test]
fn azures_url_headers_fields_and_claudes_cache_mark_are_sent() {
    let (desk, server) = (Desk::new(), Server::playing(vec![says("none")]));
    let config = format!(
        "[[model]]\nname = 'anthropic/claude-x'\nprovider = 'openrouter'\napi_base = '{}?api-version=2026-01-01'\n\
         extra = {{ enable_thinking = false }}\nheaders = {{ X-Team = 'lab', X-Token = '$EVOLVE_API_KEY' }}\n",
        server.url()
    );
    desk.write("evolve.toml", &config);
    desk.json("--case 9x9 --iterations 1 --trust");
    let (request, body) = (&server.requests()[0], &server.bodies()[0]);
    assert_eq!(request.url.query(), Some("api-version=2026-01-01"));
    assert_eq!(
        ["api-key", "x-team", "x-token"].map(|name| &request.headers[name]),
        [KEY, "lab", KEY]
    );
    assert_eq!(body["enable_thinking"], false);
    let fixed = &body["messages"][0]["content"][0];
    assert_eq!(
        (&fixed["type"], &fixed["cache_control"]),
        (&json!("text"), &json!({"type": "ephemeral"}))
    );
    desk.write("evolve.toml", config.replace("$EVOLVE_API_KEY", "plain"));
    desk.run("--case 9x9").exits(2, "must name a variable");
}

#[test]
fn nothing_in_the_settings_is_ignored_in_silence() {
    let desk = Desk::new();
    desk.write(
        "evolve.toml",
        desk.run("config").stdout + "prompts = 'mine'\n",
    );
    desk.write("mine/system.md", "Mine.");
    desk.write("mine/mutation.md", "Misnamed.");
    let ran = desk
        .run("prompt --case 9x9")
        .exits(0, "mutation.md is ignored");
    assert!(ran.stdout.starts_with("Mine."));
    desk.write("evolve.toml", "[[model]]\nname = 'a'\nbudget = 1");
    desk.run("prompt --case 9x9")
        .exits(2, "above the first [[model]]");
}

/// Serves one request with a stream that has these events, a tenth of a second apart.
fn streaming(events: impl Iterator<Item = String> + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/v1", listener.local_addr().unwrap());
    std::thread::spawn(move || -> std::io::Result<()> {
        let (mut socket, _) = listener.accept()?;
        socket.read_exact(&mut [0])?;
        socket.write_all(b"HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\n\r\n")?;
        for event in events {
            write!(socket, "{event}\n\n")?;
            std::thread::sleep(Duration::from_millis(100));
        }
        socket.read_to_end(&mut Vec::new()).map(drop)
    });
    url
}

#[test]
fn a_stream_lasts_for_as_long_as_it_grows_and_no_longer() {
    let desk = Desk::new();
    desk.write(
        "evolve.toml",
        "request_timeout = '3s'\nrequest_deadline = '3s'\nretries = 0",
    );
    let run = |url| {
        desk.run(&format!(
            "--case 11x22 --iterations 1 --model a --api-base {url} --json"
        ))
    };
    let delta = |delta| format!("data: {}", json!({"choices": [{"delta": delta}]}));
    let thought = delta(json!({"reasoning": "hm"}));
    let answer = [
        delta(json!({"content": fenced(&block_with(30, 0))})),
        "data: [DONE]".to_owned(),
    ];
    let slow = streaming(std::iter::repeat_n(thought, 40).chain(answer));
    assert_eq!(run(slow).ok().json()["best"]["ones"], 30);
    run(streaming(std::iter::repeat(": alive".to_owned()))).exits(3, "no answer");
}
