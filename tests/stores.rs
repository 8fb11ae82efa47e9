//! Stores that are damaged, moved, copied or killed, and what exports say of them.

use std::fs;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::Value;

use crate::support::*;

#[test]
fn a_damaged_record_is_replaced_by_the_next_good_one() {
    let desk = Desk::new();
    desk.write("matrix.txt", "110\n011\n101\n");
    desk.run("import matrix.txt --records records").ok();
    let record = desk.files("records").remove(0);
    let sound = fs::read(&record).unwrap();
    fs::write(&record, "").unwrap();
    desk.run("import matrix.txt --records records")
        .exits(0, "a good record replaces it");
    assert_eq!(fs::read(&record).unwrap(), sound);
}

#[test]
fn nothing_is_reported_as_saved_unless_it_was_synced() {
    let desk = Desk::new();
    desk.write("matrix.txt", "110\n011\n101\n");
    desk.json("--case 4x4 --out run --iterations 0");
    with_failing_calls(&[libc::SYS_fsync, libc::SYS_fdatasync], libc::EIO, || {
        for command in [
            "import matrix.txt --records records",
            "export run --format txt --out best.txt",
            "inspect run --out crate",
            "prove --case 4x4 --out proof.jsonl",
            "sweep --cases 4x4 --out sweep",
            "--case 4x4 --out other",
        ] {
            desk.run(command).exits(3, "");
        }
    });
}

#[test]
fn a_moved_or_copied_sweep_writes_only_inside_its_new_place() {
    let desk = Desk::new();
    desk.json("sweep --cases 24x25 --margin 0 --out old --iterations 0 --seed 1");
    fs::rename(desk.path("old"), desk.path("new")).unwrap();
    let before = desk.files("new/records");
    desk.json("resume new/cells/24x25 --iterations 1");
    assert!(!desk.path("old").exists() && desk.files("new/records") != before);

    Ran::of(desk.program("cp").args(["-r", "new/cells/24x25", "alone"])).ok();
    fs::remove_dir_all(desk.path("new/records/3x3")).unwrap();
    desk.run("resume alone --iterations 2")
        .exits(0, "this run has moved");
    assert!(desk.files("new/records").is_empty());
}

#[test]
fn a_sweep_keeps_its_seed_and_an_export_cites_the_one_that_made_its_matrix() {
    let desk = Desk::new();
    let seed_of = |ran: Ran| {
        ran.ok()
            .stderr
            .split_once("Seed ")
            .unwrap()
            .1
            .split(',')
            .next()
            .unwrap()
            .to_owned()
    };
    let [first, second] =
        [(); 2].map(|()| seed_of(desk.run("sweep --cases 4x4 --margin 0 --out sweep")));
    assert_eq!(first, second);

    let talkative =
        block("println!(\"0110\"); print!(\"1\"); for j in 0..N { g.set(0, j, true); }");
    let server = Server::playing(vec![gives(&talkative)]);
    desk.json(&server.run("--iterations 1 --timeout 9s"));
    desk.json("resume run --seed 777 --timeout 1s");
    assert_eq!(desk.json("export run --out generator")["reproduced"], true);
    assert!(
        desk.read("generator/README.md")
            .contains("seed 1 and at most 9s")
    );
    let printed = Ran::of(&mut desk.program(desk.path("generator/bin/generator"))).ok();
    assert_eq!(printed.stdout, desk.read("run/best.txt"));
}

#[test]
fn a_programs_mutator_in_format_1_is_not_taken_for_a_model() {
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![gives(&block_with(30, 0))]),
    );
    desk.json(&server.run("--iterations 1"));
    // Without its calls, the run is as `Search` stored it.
    let store = rusqlite::Connection::open(desk.path("run/run.db")).unwrap();
    store.execute("DELETE FROM calls", []).unwrap();
    desk.run("resume run --iterations 2")
        .exits(2, "not a model");
    assert_eq!(server.requests().len(), 1);
    desk.json("resume run --iterations 2 --offline");
}

/// The ones that each size's best record has, once all records have been verified.
fn records(desk: &Desk, folder: &str) -> std::collections::BTreeMap<String, u64> {
    let mut files = desk.files(folder);
    files.retain(|file| file.extension().is_some_and(|end| end == "txt"));
    let checks = Ran::of(desk.command("verify --json").args(files))
        .ok()
        .stdout;
    let mut checks = Vec::from_iter(
        checks
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap()),
    );
    checks.sort_by_key(|check| check["ones"].as_u64());
    checks
        .iter()
        .map(|check| {
            (
                format!("{}x{}", check["m"], check["n"]),
                check["ones"].as_u64().unwrap(),
            )
        })
        .collect()
}

/// Kills a command at a hundred random moments. `run` is a run that it works on.
fn assert_kills_lose_nothing(command: &str, run: &str, folder: &str) {
    let desk = Desk::new();
    let server = Server::start(|k, _| {
        let keep = format!(
            "keep(&Matrix::from_fn(30, 31 + {}, |i, j| i == 0 && j <= {}));",
            k % 3,
            k / 20
        );
        gives(
            &block_with(25 + k / 8 % 25, k)
                .replace("let _variant", &format!("{keep} let _variant")),
        )
    });
    let flags = format!(
        "--jobs 2 --budget 999 --model scripted --api-base {}",
        server.url()
    );
    desk.json(&format!("{command} {flags} --iterations 1"));
    let command = if run == "run" { "resume run" } else { command };
    let kept = || {
        let store = rusqlite::Connection::open(desk.path(run).join("run.db")).unwrap();
        let query = "SELECT count(*) FROM attempts WHERE json_array_length(work, '$.kept') > 0";
        store
            .query_row(query, [], |row| row.get::<_, usize>(0))
            .unwrap()
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut attempts, mut on_record, mut matrices) =
        (desk.attempts(run), records(&desk, folder), kept());
    for _ in 0..100 {
        let (before, child) = (
            server.requests().len(),
            desk.spawn(&format!("{command} {flags} --iterations 9999")),
        );
        // While it starts, while it calls, or after it has stored an attempt.
        match rng.u8(..4) {
            0 => {}
            1 => wait_until(|| desk.attempts(run).len() > attempts.len()),
            _ => wait_until(|| server.requests().len() > before),
        }
        std::thread::sleep(Duration::from_millis(rng.u64(..300)));
        assert_eq!(stop(child, Signal::KILL).code, -1);
        let now = (desk.attempts(run), records(&desk, folder), kept());
        assert!(attempts.iter().all(|attempt| now.0.contains(attempt)));
        assert!(on_record.iter().all(|(size, ones)| now.1[size] >= *ones) && now.2 >= matrices);
        (attempts, on_record, matrices) = now;
    }
    assert!(
        attempts.len() > 2 && matrices > 1 && on_record.len() > 2,
        "{matrices} {on_record:?}"
    );
    wait_until(|| desk.processes().is_empty());
}

#[test]
#[ignore = "takes minutes"]
fn a_hundred_kills_of_a_run_lose_no_attempt_kept_matrix_or_record() {
    assert_kills_lose_nothing("--case 24x25 --out run --records records", "run", "records");
}

#[test]
#[ignore = "takes minutes"]
fn a_hundred_kills_of_a_sweep_lose_no_attempt_kept_matrix_or_record() {
    assert_kills_lose_nothing(
        "sweep --cases 24x25-26 --margin 0 --out sweep",
        "sweep/cells/24x25",
        "sweep/records",
    );
}
