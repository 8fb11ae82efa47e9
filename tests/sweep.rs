//! Sweeps on one machine.

use std::time::Duration;

use rustix::process::Signal;
use serde_json::Value;

use crate::support::*;

#[test]
fn a_sweep_fills_its_table_with_witnesses_and_then_spends_nothing_more() {
    let desk = Desk::new();
    let command = "sweep --cases 8-9x8-10,11x22 --out sweep --seed 1";
    let summary = desk.json(command);
    assert_eq!(
        (items(&summary["cells"]).len(), text(&summary["stop"])),
        (7, "upper-bound")
    );
    for cell in items(&summary["cells"]) {
        assert_eq!(cell["ones"], cell["published_lower"]);
        let check = desk.json(&format!("verify {}", text(&cell["witness"])));
        assert_eq!(
            ["m", "n", "ones"].map(|key| &check[key]),
            ["m", "n", "ones"].map(|key| &cell[key])
        );
        assert_eq!(
            desk.json(&format!("show {}", text(&cell["run"])))["ones"],
            cell["ones"]
        );
    }
    assert_eq!(desk.json("table sweep")["cells"], summary["cells"]);
    assert_eq!(desk.json(command)["iterations"], summary["iterations"]);
    for (format, words) in [
        ("text", "121*"),
        ("md", "**121**\\* (121–121)"),
        ("csv", "11,22,3,3,121,121,121,1,0,0"),
        ("latex", "\\mathbf{121}^{*}"),
    ] {
        assert!(
            desk.run(&format!("table sweep --format {format}"))
                .ok()
                .stdout
                .contains(words),
            "{format}"
        );
    }
    desk.write("all.txt", desk.run("table sweep --format matrices").stdout);
    assert_eq!(
        desk.run("verify all.txt --json")
            .ok()
            .stdout
            .lines()
            .count(),
        7
    );
    desk.run(&format!("{command} --forbid 2x2"))
        .exits(2, "--forbid 3x3");
}

#[test]
fn cells_share_their_records_their_winners_and_one_budget() {
    let search = block("assert!(!neighbours().is_empty());");
    let winner = block("g = g.tabu(20_000_000, &mut Rng::new(1));");
    let server = Server::start(move |k, _| gives(if k == 0 { &winner } else { &search }));
    let desk = Desk::new();
    let command = format!(
        "sweep --cases 8-9x9-10 --out sweep --seed 1 --jobs 1 --requests 1 --budget 0.5 \
         --model scripted --api-base {}",
        server.url()
    );
    let summary = desk.json(&command);
    assert!((0.01..=0.5 + 1e-9).contains(&summary["cost_usd"].as_f64().unwrap()));
    let cells = std::fs::read_dir(desk.path("sweep/cells"))
        .unwrap()
        .flatten();
    let attempts: Vec<Vec<Value>> = cells
        .map(|cell| desk.attempts(&format!("sweep/cells/{}", cell.file_name().display())))
        .collect();
    assert!(attempts.len() > 4, "the margin is searched too");
    let attempts = attempts.concat();
    assert!(
        attempts
            .iter()
            .any(|attempt| attempt["change"] == "borrowed" && attempt["mutator"] == "scripted")
    );
    assert!(
        attempts
            .iter()
            .all(|attempt| attempt["outcome"] != "panic" && attempt["mutator"] != "builtin")
    );
    desk.json(&command);
    assert!(server.requests().len() <= 50);
}

#[test]
fn ten_kills_of_a_sweep_lose_nothing() {
    let desk = Desk::new();
    let command = "sweep --cases 24x27-28 --margin 0 --out sweep --timeout 2s --iterations";
    let runs = ["sweep/cells/24x27", "sweep/cells/24x28"];
    desk.json(&format!("{command} 1"));
    let (mut rng, mut recorded) = (
        fastrand::Rng::with_seed(1),
        runs.map(|run| desk.attempts(run)),
    );
    for _ in 0..10 {
        let (child, before) = (
            desk.spawn(&format!("{command} 999")),
            recorded.concat().len(),
        );
        // Each kill comes after new work.
        wait_until(|| runs.map(|run| desk.attempts(run)).concat().len() > before);
        std::thread::sleep(Duration::from_millis(rng.u64(..200)));
        assert_eq!(stop(child, Signal::KILL).code, -1, "it had already ended");
        let now = runs.map(|run| desk.attempts(run));
        assert!(
            recorded
                .iter()
                .zip(&now)
                .all(|(old, new)| old.iter().all(|attempt| new.contains(attempt)))
        );
        recorded = now;
    }
    wait_until(|| desk.processes().is_empty());
    let each = recorded.iter().map(Vec::len).max().unwrap() + 1;
    let summary = desk.json(&format!("{command} {each}"));
    assert_eq!(
        (&summary["iterations"], text(&summary["stop"])),
        (&(2 * each).into(), "iterations")
    );
    for cell in items(&summary["cells"]) {
        assert_eq!(
            desk.read(text(&cell["witness"])).matches('1').count(),
            cell["ones"]
        );
    }
}
