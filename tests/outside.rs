//! Tests that need more than a toolchain. `.ci/run` provides what each one needs.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use rustix::process::Signal;

use crate::support::*;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

#[test]
#[ignore = "needs other researchers' matrices, in the folder that MATRICES names"]
fn published_matrices_read_as_their_names_and_index_say() {
    let (desk, folder) = (
        Desk::new(),
        PathBuf::from(std::env::var_os("MATRICES").unwrap()),
    );
    let check = |file: &Path, forbid: &str| {
        let check = Ran::of(
            desk.command(&format!("verify --json --forbid {forbid}"))
                .arg(file),
        )
        .ok()
        .json();
        format!("{}x{}-{}", check["m"], check["n"], check["ones"])
    };
    for file in desk.files(folder.join("paper")) {
        assert_eq!(*check(&file, "3x3"), *file.file_stem().unwrap());
    }
    let index = std::fs::read_to_string(folder.join("published/index.csv")).unwrap();
    for line in index.lines().skip(1) {
        let [file, m, n, s, t, ones, ..] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        assert_eq!(
            check(&folder.join("published").join(file), &format!("{s}x{t}")),
            format!("{m}x{n}-{ones}")
        );
    }
}

#[test]
#[ignore = "needs the right to mount a tmpfs"]
fn a_full_disk_ends_the_run_with_status_3_and_it_resumes() {
    let (desk, server) = (
        Desk::new(),
        Server::start(|k, _| gives(&block_with(20 + k % 20, k))),
    );
    let mount = |options: &str| {
        Ran::of(
            desk.program("mount")
                .args(["-t", "tmpfs", "-o", options, "tmpfs", "disk"]),
        )
        .ok()
    };
    std::fs::create_dir(desk.path("disk")).unwrap();
    mount("size=1850k");
    desk.run(
        &server
            .run("--iterations 60")
            .replace("--out run", "--out disk/run"),
    )
    .exits(3, "evolve resume disk/run");
    let recorded = desk.attempts("disk/run");
    assert!((2..60).contains(&recorded.len()));

    // The same disk is also too small for the compiler, which is not the block's fault.
    Ran::of(
        desk.command("resume disk/run")
            .env("TMPDIR", desk.path("disk")),
    )
    .exits(3, "No space left");

    mount("remount,size=64m");
    assert_eq!(desk.json("resume disk/run")["iterations"], 60);
    assert!(
        recorded
            .iter()
            .all(|attempt| desk.attempts("disk/run").contains(attempt))
    );
    assert_eq!(
        (desk.outcomes("disk/run"), server.requests().len()),
        (vec!["valid".to_owned(); 60], 60)
    );
    Ran::of(desk.program("umount").arg("disk")).ok();
}

#[test]
#[ignore = "needs Chromium, Node.js, and `npm install` in tests/browser"]
fn both_reports_work_in_a_browser() {
    let desk = Desk::new();
    crate::inspect::hostile_run(&desk);
    desk.json("sweep --cases 8-9x8-9 --out sweep");
    let mut node = desk.program("node");
    node.arg(in_repository("tests/browser/reports.mjs"));
    let ran =
        Ran::of(node.args([desk.path("run/report.html"), desk.path("sweep/report.html")])).ok();
    assert!(ran.stdout.contains("no errors"));
}

#[test]
#[ignore = "needs Chromium, Node.js, and `npm install` in tests/browser"]
fn the_atlas_works_in_a_browser_and_its_downloads_verify() {
    let desk = Desk::new();
    desk.json("atlas");
    let mut node = desk.program("node");
    node.arg(in_repository("tests/browser/atlas.mjs"));
    assert!(
        Ran::of(node.arg(desk.path("atlas/index.html")))
            .ok()
            .stdout
            .contains("no errors")
    );
    let verified = Ran::of(desk.command("verify").args(desk.files("downloads")))
        .ok()
        .stdout;
    for claim in ["Z(10,13,3,4) ≥ 82", "Z(29,17,5,2) ≥"] {
        assert!(verified.contains(claim), "{verified}");
    }
}

#[test]
#[ignore = "needs OpenSSL and socat"]
fn https_works_with_a_trusted_certificate_and_no_other() {
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![gives(&block_with(30, 0))]),
    );
    for name in ["ours", "other"] {
        let arguments = format!(
            "req -x509 -newkey rsa:2048 -nodes -keyout {name}.key -out {name}.pem -subj /CN={name} \
             -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
        );
        Ran::of(desk.program("openssl").args(arguments.split(' '))).ok();
    }
    let mut proxy = desk
        .program("socat")
        .args(["-d", "-d", "-lf", "socat.log"])
        .arg("OPENSSL-LISTEN:0,bind=127.0.0.1,fork,cert=ours.pem,key=ours.key,verify=0")
        .arg(format!("TCP:{}", server.address()))
        .spawn()
        .unwrap();
    let address = || {
        let log = std::fs::read_to_string(desk.path("socat.log")).ok()?;
        let line = log.split_once("listening on AF=2 ")?.1;
        Some(line.split_once('\n')?.0.to_owned())
    };
    wait_until(|| address().is_some());
    let [trusted, untrusted] = ["ours.pem", "other.pem"].map(|roots| {
        let arguments = format!(
            "--case 11x22 --iterations 1 --model scripted --api-base https://{}/v1 --json",
            address().unwrap()
        );
        Ran::of(desk.command(&arguments).env("SSL_CERT_FILE", roots))
    });
    proxy.kill().unwrap();
    proxy.wait().unwrap();
    assert_eq!(trusted.ok().json()["best"]["ones"], 30);
    untrusted.exits(3, "certificate");
    assert_eq!(server.requests().len(), 1);
}

#[test]
#[ignore = "needs a Slurm cluster of two nodes"]
fn slurm_runs_a_sweep_on_both_nodes_and_survives_cancellation() {
    let desk = Desk::new();
    let queue = || {
        Ran::of(
            desk.program("squeue")
                .args(["--noheader", "--array", "--format=%i %T"]),
        )
        .ok()
        .stdout
    };
    let command =
        "sweep --cases 9-11x18-22 --out 'my sweep' --slurm 2 --partition main --time 5m --json";
    let wait_for_work = |sweep: &str| {
        let cells = || std::fs::read_dir(desk.path(sweep).join("cells")).map_or(0, Iterator::count);
        wait_until(|| queue().matches("RUNNING").count() == 2 && cells() > 2);
    };

    // These cases are open, so only a signal ends their sweep. A hang-up leaves the job running.
    let endless = "sweep --cases 24-25x27-28 --out endless --slurm 2 --time 1h";
    let child = desk.spawn(endless);
    wait_for_work("endless");
    stop(child, Signal::HUP);
    assert_eq!(queue().matches("RUNNING").count(), 2);
    let mut child = desk.spawn(endless);
    let mut said = BufReader::new(child.stderr.as_mut().unwrap()).lines();
    assert!(said.any(|line| line.unwrap().contains("Slurm job")));
    stop(child, Signal::INT).exits(130, "Cancelled Slurm job");
    wait_until(|| queue().is_empty());

    // Each task has an open case, so neither can finish before it is cancelled.
    let unending = command.replace("9-11x18-22", "9-11x18-22,24x27-28");
    let job = desk.run(&format!("{unending} --detach")).ok().json()["job"].clone();
    wait_for_work("my sweep");
    let mut child = desk.spawn(&unending);
    let mut said = BufReader::new(child.stderr.as_mut().unwrap()).lines();
    assert!(said.any(|line| line.unwrap().contains("still going")));
    Ran::of(
        desk.program("scancel")
            .args(["--signal=KILL", &format!("{}_1", text(&job))]),
    )
    .ok();
    Ran::of(desk.program("scancel").arg(format!("{}_0", text(&job)))).ok();
    let before = Ran::from(child.wait_with_output().unwrap())
        .exits(0, "task 1 was cancelled")
        .json();

    let after = desk.run(command).ok().json();
    assert_eq!(
        (items(&after["cells"]).len(), text(&after["stop"])),
        (15, "upper-bound")
    );
    assert!(
        items(&after["cells"])
            .iter()
            .all(|cell| cell["ones"] == cell["published_lower"])
    );
    assert!(after["iterations"].as_u64() > Some(0) && before["stop"] == "time");
    let logs: String = desk
        .files("my sweep/slurm")
        .iter()
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect();
    assert!(
        logs.contains(" on n1") && logs.contains(" on n2") && logs.contains("1 job,"),
        "{logs}"
    );
}

#[test]
#[ignore = "needs a Slurm cluster of two nodes"]
fn slurm_runs_a_search_for_proofs() {
    let desk = Desk::new();
    let proved = desk.json("prove --case 10x10 --forbid 4x4-5 --from-nothing --time 5m --slurm 2");
    assert_eq!(proved["cells"][1]["upper"], 78);
    let logs = desk.files("proof-work/slurm").into_iter();
    let logs = String::from_iter(logs.map(|file| std::fs::read_to_string(file).unwrap()));
    assert!(
        logs.contains("Task 0 on n") && logs.contains("Task 1 on n"),
        "{logs}"
    );
}
