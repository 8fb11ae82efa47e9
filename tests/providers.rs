//! How providers fail, and what the run does about it.

mod failures;
mod keys;

use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::json;
use wiremock::ResponseTemplate;

use crate::support::*;

#[test]
fn passing_failures_are_retried_and_cost_no_iteration() {
    let broken_off = |reason: &str| {
        let mut body = completion("```rust\nfn");
        body["choices"][0]["finish_reason"] = reason.into();
        status(200, body)
    };
    let failures = [
        status(
            429,
            json!({"error": {"code": 429, "message": "numeric code"}}),
        ),
        status(
            429,
            json!([{"error": {"code": 429, "message": "in an array"}}]),
        ),
        ResponseTemplate::new(429).set_body_string("plain text"),
        status(
            529,
            json!({"type": "error", "error": {"type": "overloaded_error", "message": "overloaded"}}),
        ),
        status(
            200,
            json!({"error": {"code": 502, "message": "inside a 200"}}),
        ),
        ResponseTemplate::new(200).set_body_string("<html>"),
        broken_off("error"),
        broken_off("abort"),
    ];
    let server = Server::start(move |k, _| {
        let mut body = completion(fenced(&block_with(20, k)));
        body["choices"][0]["finish_reason"] = "eos".into();
        failures.get(k).cloned().unwrap_or(status(200, body))
    });
    let desk = Desk::new();
    desk.write(
        "evolve.toml",
        "[[model]]\nname = 'scripted'\nprice = { input = 1, output = 1 }",
    );
    let ran = desk
        .run(
            &server
                .run("--iterations 8")
                .replace("--requests 1", "--requests 8"),
        )
        .ok();
    assert_eq!(desk.outcomes("run"), ["valid"; 8]);
    assert_eq!(server.requests().len(), 16);
    for words in [
        "numeric code",
        "in an array",
        "plain text",
        "overloaded",
        "inside a 200",
        "broke off",
    ] {
        assert!(ran.stderr.contains(words), "{}", ran.stderr);
    }
}

#[test]
fn retry_after_is_obeyed_within_the_deadline() {
    let busy =
        |seconds| status(429, json!({"error": "slow down"})).insert_header("Retry-After", seconds);
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![busy("2"), says("none"), busy("7200")]),
    );
    let started = Instant::now();
    desk.json(&server.run("--iterations 1"));
    assert!(started.elapsed() >= Duration::from_secs(2));
    desk.run("resume run --iterations 2").exits(3, "slow down");
    assert_eq!(server.requests().len(), 3);
}

#[test]
fn credit_that_is_only_held_by_calls_in_flight_is_waited_for() {
    let held = status(
        402,
        json!({"error": {"message": "Held", "metadata": {"reason": "in_flight_budget_exhausted"}}}),
    );
    let server = Server::playing(vec![
        held.insert_header("Retry-After", "0"),
        gives(&block_with(30, 0)),
    ]);
    assert_eq!(
        Desk::new().json(&server.run("--iterations 1"))["best"]["ones"],
        30
    );
}

#[test]
fn a_refusal_stops_the_run_at_once_and_resumably_in_the_providers_words() {
    for (code, body) in [
        (
            401,
            json!({"error": {"message": format!("No such key: {KEY}"), "code": "invalid_api_key"}}),
        ),
        (
            402,
            json!({"error": {"message": "No such credit", "code": 402}}),
        ),
        (
            404,
            json!({"object": "error", "message": "No such model", "code": 404}),
        ),
        (
            429,
            json!({"error": {"message": "No such quota", "type": "insufficient_quota"}}),
        ),
        (
            400,
            json!([{"error": {"message": "No such API key", "code": 400}}]),
        ),
        (
            200,
            json!({"error": {"message": "No such funds", "code": 402}}),
        ),
    ] {
        let (desk, server) = (
            Desk::new(),
            Server::playing(vec![status(code, body), gives(&block_with(30, 0))]),
        );
        let ran = desk
            .run(&server.run("--iterations 2 --json"))
            .exits(3, "No such");
        assert_eq!(
            (text(&ran.json()["stop"]), &ran.json()["iterations"]),
            ("model-unavailable", &0.into())
        );
        assert!(!ran.stderr.contains(KEY) && !ran.stdout.contains(KEY));
        assert_eq!(server.requests().len(), 1);
        let resumed = desk.json("resume run");
        assert_eq!(resumed["iterations"], 2);
        assert_eq!(resumed["spending"]["calls"], 2);
    }
}

#[test]
fn a_dead_or_silent_endpoint_uses_no_iteration() {
    let desk = Desk::new();
    // A client's own port refuses connections, and no other test's server can take it.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let closed = client.local_addr().unwrap();
    let ran = desk.run(&format!(
        "--case 11x22 --out run --model a --api-base http://{closed}/v1 --json"
    ));
    assert_eq!(ran.exits(3, "evolve resume run").json()["iterations"], 0);

    let silent = Server::playing(vec![says("late").set_delay(Duration::from_secs(600))]);
    desk.write(
        "short.toml",
        "request_timeout = '300ms'\nrequest_deadline = '2s'",
    );
    let ran = desk.run(&format!(
        "resume run --api-base {} --config short.toml --json",
        silent.url()
    ));
    let summary = ran.exits(3, "no answer").json();
    assert_eq!(summary["iterations"], 0);
    assert!(summary["spending"]["unanswered_calls"].as_u64() >= Some(2));
}

#[test]
fn ctrl_c_ends_a_backoff_and_a_request() {
    let waits = [
        status(503, json!({})).insert_header("Retry-After", "600"),
        says("").set_delay(Duration::from_secs(600)),
    ];
    for response in waits {
        let (desk, server) = (Desk::new(), Server::playing(vec![response]));
        let child = desk.spawn(&server.run("--json"));
        wait_until(|| !server.requests().is_empty());
        assert_eq!(
            stop(child, Signal::INT)
                .exits(130, "evolve resume run")
                .json()["stop"],
            "interrupted"
        );
    }
}

#[test]
fn a_small_context_gets_smaller_requests() {
    let server = Server::start(|_, body| match body["max_tokens"].as_u64() > Some(4_000) {
        true => status(
            400,
            json!({"error": {"code": 400, "message": "This model's maximum context length is 8192"}}),
        ),
        false => gives(&block_with(30, 0)),
    });
    assert_eq!(
        Desk::new().json(&server.run("--iterations 1"))["best"]["ones"],
        30
    );
}

#[test]
fn each_provider_gets_the_fields_that_it_takes() {
    let (desk, server) = (Desk::new(), Server::playing(vec![says("none")]));
    for provider in ["openai", "openrouter", "anthropic", "gemini", "ollama"] {
        desk.json(&format!(
            "--case 9x9 --iterations 1 --provider {provider} --model coder:7b=2 --api-base {}/",
            server.url()
        ));
        let body = server.bodies().pop().unwrap();
        let limit = if provider == "openai" {
            "max_completion_tokens"
        } else {
            "max_tokens"
        };
        assert_eq!(
            Vec::from_iter(body.as_object().unwrap().keys()),
            [limit, "messages", "model", "stream", "stream_options"]
        );
        assert_eq!(body["model"], "coder:7b");
    }
    let model = format!(
        "[[model]]\nname = 'a'\nprovider = 'anthropic'\napi_base = '{}'\ntemperature = 0.5\n",
        server.url()
    );
    desk.write("evolve.toml", &model);
    desk.json("--case 9x9 --iterations 1 --trust");
    assert_eq!(server.bodies().pop().unwrap()["temperature"], 0.5);
    desk.write("evolve.toml", model + "top_p = 0.9");
    desk.run("--case 9x9").exits(2, "set only one");
    assert_eq!(
        desk.json("--case 9x9 --offline")["best"]["mutator"],
        "builtin"
    );
}

#[test]
fn a_key_goes_to_its_own_server_and_nowhere_else() {
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![says(format!("You sent {KEY}."))]),
    );
    let others = [
        ("OPENAI_API_KEY", "dummy-other"),
        ("OPENAI_ORG_ID", "dummy-other"),
        ("OPENROUTER_API_KEY", "dummy-other"),
    ];
    let mut command = desk.command(&server.run("--iterations 1"));
    let ran = Ran::of(
        command
            .envs(others)
            .env("EVOLVE_API_KEY", format!(" {KEY}\n")),
    )
    .ok();
    Ran::of(
        desk.command("resume run --iterations 2")
            .envs(others)
            .env_remove("EVOLVE_API_KEY"),
    )
    .ok();

    let requests = server.requests();
    assert_eq!(
        requests[0].headers["authorization"],
        format!("Bearer {KEY}")
    );
    assert!(!requests[1].headers.contains_key("authorization"));
    assert!(
        requests
            .iter()
            .all(|request| request.headers.values().all(|value| value != "dummy-other"))
    );
    assert!(!ran.stderr.contains(KEY));
    assert_eq!(
        desk.json("show run 1")["calls"][0]["reply"],
        "You sent [key]."
    );
}

#[test]
fn a_base_url_without_its_path_gets_a_hint() {
    let server = Server::playing(vec![says("unused")]);
    Desk::new()
        .run(&server.run("").replace("/v1", ""))
        .exits(3, "usually ends in /v1");
}

#[test]
fn a_redirect_is_not_followed() {
    let elsewhere = Server::playing(vec![says("none")]);
    let moved = ResponseTemplate::new(307)
        .insert_header("Location", format!("{}/chat/completions", elsewhere.url()));
    Desk::new()
        .run(&Server::playing(vec![moved]).run(""))
        .exits(3, "307");
    assert!(elsewhere.requests().is_empty());
}

#[test]
fn a_socks_proxy_is_used() {
    use std::io::{Read, Write, copy};
    let server = Server::playing(vec![gives(&block_with(30, 0))]);
    let (proxy, behind) = (TcpListener::bind("127.0.0.1:0").unwrap(), *server.address());
    let url = format!("socks5://{}", proxy.local_addr().unwrap());
    // It agrees to no authentication and to an IPv4 address, and then relays to the server.
    std::thread::spawn(move || -> std::io::Result<u64> {
        let (mut client, _) = proxy.accept()?;
        client.read_exact(&mut [0; 3])?;
        client.write_all(&[5, 0])?;
        client.read_exact(&mut [0; 10])?;
        client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
        let mut server = TcpStream::connect(behind)?;
        let (mut from, mut to) = (server.try_clone()?, client.try_clone()?);
        std::thread::spawn(move || copy(&mut from, &mut to));
        copy(&mut client, &mut server)
    });
    // Only the proxy leads from this address to the server.
    let arguments = server
        .run("--iterations 1 --json")
        .replace("127.0.0.1", "127.0.0.2");
    let ran = Ran::of(Desk::new().command(&arguments).env("ALL_PROXY", url));
    assert_eq!(ran.ok().json()["best"]["ones"], 30);
}
