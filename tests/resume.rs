//! Nothing is lost, however a run ends.

use std::fs;
use std::time::Duration;

use rustix::process::Signal;

use crate::support::*;

#[test]
fn fifty_kills_lose_no_attempt_and_leave_no_process() {
    let desk = Desk::new();
    let server = Server::start(|k, _| gives(&block_with(12 + k / 8 % 33, k)));
    desk.json(&server.run("--iterations 1"));
    let (mut rng, mut recorded) = (fastrand::Rng::with_seed(1), desk.attempts("run"));
    for _ in 0..50 {
        let (before, child) = (
            server.requests().len(),
            desk.spawn("resume run --iterations 9999 --jobs 2 --budget 99"),
        );
        // Mostly while it works, and sometimes while it starts.
        if rng.u8(..4) > 0 {
            wait_until(|| server.requests().len() > before);
        }
        std::thread::sleep(Duration::from_millis(rng.u64(..250)));
        assert_eq!(stop(child, Signal::KILL).code, -1);
        let now = desk.attempts("run");
        assert!(recorded.iter().all(|attempt| now.contains(attempt)));
        let best = now
            .iter()
            .filter_map(|attempt| attempt["ones"].as_u64())
            .max();
        let shown = desk.json("verify run/best.txt")["ones"].as_u64().unwrap();
        assert!((12..=best.unwrap()).contains(&shown));
        recorded = now;
    }
    wait_until(|| desk.processes().is_empty());

    let total = recorded.last().unwrap()["id"].as_u64().unwrap() + 10;
    let summary = desk.json(&format!("resume run --iterations {total}"));
    assert_eq!(summary["iterations"], total);
    assert!(
        desk.attempts("run")
            .iter()
            .map(|a| a["id"].as_u64().unwrap())
            .eq(0..=total)
    );
    assert!(
        desk.outcomes("run")
            .iter()
            .all(|outcome| outcome == "valid")
    );
    let [calls, unanswered] =
        ["calls", "unanswered_calls"].map(|key| summary["spending"][key].as_u64().unwrap());
    assert_eq!(calls - unanswered, total);
    assert!(calls >= server.requests().len() as u64);
    assert_eq!(desk.read("run/best.txt"), rows(&summary["best"]["matrix"]));
    assert!(
        desk.files("tmp")
            .iter()
            .all(|file| fs::metadata(file).unwrap().len() == 0)
    );
}

#[test]
fn a_reply_is_paid_for_once_even_if_its_model_has_gone() {
    for (signal, code) in [(Signal::KILL, -1), (Signal::TERM, 130), (Signal::INT, 130)] {
        let slow = block(
            "while !out_of_time() { std::thread::sleep(std::time::Duration::from_millis(10)); }
             g.set(0, 0, true);",
        );
        let (desk, server) = (Desk::new(), Server::playing(vec![gives(&slow)]));
        let child = desk.spawn(&server.run("--iterations 1 --timeout 1h"));
        wait_until(|| {
            !server.requests().is_empty() && desk.processes().iter().any(|p| p.contains("Load"))
        });
        desk.run("resume run")
            .exits(2, "in use by another evolve process");
        assert_eq!(stop(child, signal).code, code);
        wait_until(|| desk.processes().is_empty());

        let summary = desk.json(if signal == Signal::INT {
            "resume run --timeout 2s --offline"
        } else {
            "resume run --timeout 2s"
        });
        assert_eq!(
            (&summary["cost_usd"], server.requests().len()),
            (&0.01.into(), 1)
        );
        let attempt = &desk.attempts("run")[1];
        assert_eq!(
            (text(&attempt["mutator"]), &attempt["ones"]),
            ("scripted", &1.into())
        );
    }
}

#[test]
fn a_candidate_dies_with_its_parent() {
    let desk = Desk::new();
    desk.write(
        "block.rs",
        block("loop { std::thread::sleep(std::time::Duration::from_secs(1)); }"),
    );
    let child = desk.spawn("eval block.rs --case 9x9 --timeout 1h");
    wait_until(|| {
        desk.processes()
            .iter()
            .any(|process| process.contains("\"millis\":3240000"))
    });
    stop(child, Signal::KILL);
    wait_until(|| desk.processes().is_empty());
    assert!(!desk.files("tmp").is_empty());
    desk.json("eval diagonal --case 9x9");
    assert!(desk.files("tmp").is_empty());
}

#[test]
fn a_run_goes_on_with_other_models_and_islands_but_is_never_overwritten() {
    let (desk, server) = (
        Desk::new(),
        Server::start(|k, _| gives(&block_with(20 + k, 0))),
    );
    desk.json(&server.run("--iterations 4"));
    desk.run(&server.run("")).exits(2, "evolve resume run");
    desk.write("other.toml", "[[phase]]\nislands = 2");
    let summary = desk.json("resume run --iterations 6 --model other --config other.toml");
    assert_eq!(
        (&summary["iterations"], text(&summary["best"]["mutator"])),
        (&6.into(), "other")
    );
}

#[test]
fn a_damaged_or_newer_store_is_named_and_left_as_it_is() {
    let desk = Desk::new();
    desk.json("--case 11x22 --out run --start circulants");
    let path = desk.path("run/run.db");
    let sound = fs::read(&path).unwrap();
    let altered = |sql: &str| {
        fs::write(&path, &sound).unwrap();
        rusqlite::Connection::open(&path)
            .unwrap()
            .execute_batch(sql)
            .unwrap();
        fs::read(&path).unwrap()
    };
    for (bytes, words) in [
        (altered("PRAGMA user_version = 2"), "newer version"),
        (altered("UPDATE attempts SET entry = '{'"), "damaged"),
        (
            altered("UPDATE attempts SET entry = json_set(entry, '$.counts.ones', 122)"),
            "damaged",
        ),
        (sound[..sound.len() / 2].to_vec(), "damaged"),
        (b"not a database".repeat(99), "damaged"),
        (Vec::new(), "damaged"),
    ] {
        fs::write(&path, &bytes).unwrap();
        for command in [
            "resume run --iterations 5",
            "show run",
            "export run --out generator",
        ] {
            desk.run(command).exits(2, words);
        }
        assert!(fs::read(&path).unwrap() == bytes, "{words}");
    }
}

#[test]
fn a_damaged_cache_is_rebuilt() {
    let desk = Desk::new();
    let eval = || Ran::of(&mut desk.with_own_cache("cache", "eval diagonal --case 9x9")).ok();
    eval();
    let entry = desk.files("cache").pop().unwrap();
    let mut damaged = fs::read(&entry).unwrap();
    damaged[9_999] ^= 1;
    fs::write(&entry, &damaged).unwrap();
    eval();
    assert!(fs::read(&entry).unwrap() != damaged);
}

/// The fixture is a run against a scripted server, stopped with one reply stored and not built.
#[test]
fn a_stored_run_of_format_1_opens_resumes_and_exports() {
    let desk = Desk::new();
    desk.write("run/run.db", include_bytes!("fixtures/format-1/run.db"));
    assert_eq!(
        desk.outcomes("run"),
        ["valid", "compile-error", "no-code", "valid"]
    );
    assert_eq!(desk.json("show run 2")["calls"][1]["cost_usd"], 0.01);
    let recorded = include_str!("fixtures/format-1/best.txt");
    assert_eq!(desk.json("export run --out generator")["reproduced"], true);
    assert_eq!(
        Ran::of(&mut desk.program(desk.path("generator/bin/generator")))
            .ok()
            .stdout,
        recorded
    );

    assert_eq!(
        desk.json("resume run --offline --iterations 7")["iterations"],
        7
    );
    let attempts = desk.attempts("run");
    assert_eq!(
        [5, 6].map(|id| text(&attempts[id]["mutator"])),
        ["scripted", "builtin"]
    );
    assert_eq!(attempts[5]["outcome"], "valid");
}
