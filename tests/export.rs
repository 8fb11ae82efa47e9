//! Crates and binaries that stand on their own.

use std::fs;

use crate::support::*;

/// Exports a run's best, deletes the run, and checks that the binary prints the recorded matrix.
fn assert_exports(desk: &Desk, run: &str) {
    let recorded = desk.read(&format!("{run}/best.txt"));
    assert_eq!(
        desk.json(&format!("export {run} --out generator"))["reproduced"],
        true
    );
    desk.json(&format!("inspect {run} --out candidate"));
    fs::remove_dir_all(desk.path(run)).unwrap();
    let mut generator = desk.program(desk.path("generator/bin/generator"));
    assert_eq!(
        Ran::of(generator.env_clear()).exits(0, "reproduced").stdout,
        recorded
    );
    assert!(
        desk.read("generator/README.md")
            .contains(&format!("≥ {}", recorded.matches('1').count()))
    );

    // Moved, and beside a workspace that does not list them.
    desk.write("moved/Cargo.toml", "[workspace]");
    for name in ["candidate", "generator"] {
        fs::rename(desk.path(name), desk.path("moved").join(name)).unwrap();
    }
}

fn cargo(desk: &Desk, moved_crate: &str, arguments: &str) {
    let mut cargo = desk.program("cargo");
    cargo
        .args(arguments.split(' '))
        // Optimising the DSL would take most of the time.
        .args(["--offline", "--config=profile.dev.opt-level=0"])
        .current_dir(desk.path("moved").join(moved_crate));
    let built = Ran::of(&mut cargo).ok();
    assert!(!built.stderr.contains("warning"), "{}", built.stderr);
}

#[test]
fn a_winner_of_the_built_in_mutator_stands_alone() {
    let desk = Desk::new();
    desk.json("--case 11x22 --out run --seed 1");
    assert_exports(&desk, "run");
    cargo(&desk, "candidate", "build");
    cargo(&desk, "generator", "test");
}

#[test]
fn a_scripted_winner_that_inherits_and_runs_out_of_time_stands_alone() {
    let search = block("g = best_known().tabu(u64::MAX, &mut Rng::new(1));");
    let (desk, server) = (Desk::new(), Server::playing(vec![gives(&search)]));
    let summary = desk.json(
        &server
            .run("--iterations 1 --timeout 2s")
            .replace("11x22", "24x24"),
    );
    assert_eq!(summary["best"]["id"], 1);
    assert_exports(&desk, "run");
    cargo(&desk, "candidate", "check");
    cargo(&desk, "generator", "check");
}

#[test]
fn a_cell_of_a_sweep_stands_alone() {
    let desk = Desk::new();
    desk.json("sweep --cases 8x9-10 --forbid 2x3 --out sweep --until published");
    assert_exports(&desk, "sweep/cells/8x10");
}

#[test]
fn a_block_that_reads_the_clock_is_never_passed_off_as_reproduced() {
    let desk = Desk::new();
    let clock = "let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_nanos(); g = g.fill(&mut Rng::new(now as u64));";
    desk.write("clock.rs", block(clock));
    desk.json("--case 11x22 --out run --start clock.rs --iterations 0");
    assert_eq!(
        desk.run("export run --out generator --json")
            .exits(1, "NOT REPRODUCED")
            .json()["reproduced"],
        false
    );
    assert!(desk.read("generator/README.md").contains("Not reproduced"));
    Ran::of(&mut desk.program(desk.path("generator/bin/generator"))).exits(1, "NOT REPRODUCED");
    desk.run("export run --out generator")
        .exits(2, "nothing is overwritten");
}

#[test]
fn a_matrix_is_written_in_each_format_and_reads_back() {
    let desk = Desk::new();
    desk.json("--case 11x22 --out run --start circulants");
    for format in ["txt", "csv", "json", "npy", "latex"] {
        desk.json(&format!("export run --format {format} --out best.{format}"));
        assert_eq!(desk.json(&format!("verify best.{format}"))["ones"], 121);
    }
    assert_eq!(
        desk.run("export run --format svg")
            .ok()
            .stdout
            .matches("<rect")
            .count(),
        242
    );
    desk.run("export run --format csv --out best.csv")
        .exits(2, "nothing is overwritten");
}
