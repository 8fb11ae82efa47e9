//! What the harness itself costs, against a scripted server. Name parts to run only those.
//!
//!     cargo bench --bench throughput -- loop latency growth

#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::time::{Duration, Instant};

use support::*;

fn main() {
    run_parts(&[
        ("loop", against_rustc),
        ("latency", slow_replies),
        ("growth", growth),
    ]);
}

fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

fn arguments(server: &Server, more: &str) -> String {
    format!(
        "--case 11x22 --jobs 2 --budget 999 --model scripted --api-base {} {more}",
        server.url()
    )
}

/// The loop with instant replies, in turns with bare builds of a library that uses no DSL.
fn against_rustc() {
    const COUNT: usize = 200;
    let (desk, server) = (Desk::new(), Server::start(|k, _| gives(&block_with(20, k))));
    let rustc = format!(
        "{}/bin/rustc",
        Ran::of(desk.program("rustc").arg("--print=sysroot"))
            .stdout
            .trim()
    );
    desk.write(
        "bare.rs",
        "#[no_mangle] pub extern \"C\" fn ones(n: usize) -> usize { 2 * n }",
    );
    let build = |job: usize| {
        let flags = [
            "bare.rs",
            "--crate-type=cdylib",
            "-Copt-level=2",
            "-Ccodegen-units=1",
            "-Cstrip=symbols",
        ];
        (0..COUNT / 2).for_each(|_| {
            drop(
                Ran::of(
                    desk.program(&rustc)
                        .args(flags)
                        .arg(format!("--out-dir={job}")),
                )
                .ok(),
            )
        });
    };
    for _ in 0..3 {
        let bare = seconds(|| {
            std::thread::scope(|scope| drop([0, 1].map(|job| scope.spawn(move || build(job)))))
        });
        let ours =
            seconds(|| drop(desk.json(&arguments(&server, &format!("--iterations {COUNT}")))));
        let rate = |time: f64| COUNT as f64 / time;
        println!(
            "bare rustc {:.1}/s, loop {:.1}/s: {:.0}%",
            rate(bare),
            rate(ours),
            100.0 * bare / ours
        );
    }
}

fn slow_replies() {
    let server = Server::start(|k, _| gives(&block_with(20, k)).set_delay(Duration::from_secs(2)));
    let desk = Desk::new();
    let time = seconds(|| drop(desk.json(&arguments(&server, "--iterations 100 --requests 16"))));
    println!("100 iterations with 2 s replies and 16 in flight: {time:.1} s");
}

/// Time, memory and disk over 3,000 builds; then, with duplicates, reading 10,000 attempts.
fn growth() {
    let (desk, server) = (
        Desk::new(),
        Server::start(|k, _| {
            // Free replies, since a run stops paying for duplicates.
            let mut body = completion(fenced(&block_with(20, k.min(3_000))));
            body["usage"]["cost"] = 0.into();
            status(200, body)
        }),
    );
    let mut command = desk.command(&arguments(&server, "--out run --iterations 3000"));
    let mut child = command
        .stdout(std::process::Stdio::null())
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    for iterations in [300, 1_500, 2_980] {
        wait_until(|| {
            desk.path(format!("run/checkpoints/{iterations:06}"))
                .exists()
        });
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        println!(
            "at {iterations}: {}",
            status
                .lines()
                .find(|line| line.starts_with("VmHWM"))
                .unwrap()
        );
    }
    assert!(child.wait().unwrap().success());
    let attempts = desk.attempts("run");
    for end in [300, 1_500, 3_000] {
        let age = |id: usize| attempts[id]["elapsed_ms"].as_f64().unwrap();
        println!(
            "iterations {} to {end}: {:.1} ms each",
            end - 300,
            (age(end) - age(end - 300)) / 300.0
        );
    }
    let bytes: u64 = desk
        .files("run")
        .iter()
        .map(|file| fs::metadata(file).unwrap().len())
        .sum();
    println!(
        "folder, prompts included: {:.1} KB an iteration",
        bytes as f64 / 3e6
    );

    desk.json("resume run --iterations 10000");
    for command in ["list run", "report run"] {
        println!(
            "`{command}` with 10,000 attempts: {:.2} s",
            seconds(|| drop(desk.run(command).ok()))
        );
    }
    let kept = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("report-10000.html");
    fs::copy(desk.path("run/report.html"), &kept).unwrap();
    println!("its report: {}", kept.display());
}
