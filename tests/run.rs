//! The main job, and how it refuses what it cannot do.

use crate::support::*;

#[test]
fn the_main_job_reaches_121_without_a_model() {
    let desk = Desk::new();
    let mut command = desk.command("--lang rust --case 11x22 --seed 1 --jobs 1 --json");
    let ran = Ran::of(command.env("OPENROUTER_API_KEY", KEY)).exits(0, "built-in (not an LLM");
    let summary = ran.json();
    assert_eq!(
        (&summary["best"]["ones"], text(&summary["stop"])),
        (&121.into(), "upper-bound")
    );
    assert_eq!(summary["cost_usd"], 0.0);

    let run = text(&summary["run"]);
    assert_eq!(
        desk.read(&format!("{run}/best.txt")),
        rows(&summary["best"]["matrix"])
    );
    assert_eq!(desk.json(&format!("verify {run}/best.txt"))["valid"], true);
    assert!(
        desk.read(&format!("{run}/crate/src/block.rs"))
            .contains(&desk.read(&format!("{run}/best.rs")))
    );
    assert_eq!(desk.attempts(run)[0]["mutator"], "seed");
    assert_eq!(desk.files("tmp").len(), 0);
}

#[test]
fn the_summary_draws_the_matrix_and_says_what_to_try_next() {
    let printed = Desk::new()
        .run("--case 22×11 --out 'my run' --start circulants")
        .ok()
        .stdout;
    assert_eq!(
        printed.lines().filter(|line| line.contains('█')).count(),
        22
    );
    for words in ["Z(22,11,3,3) ≥ 121", "optimal", "evolve export 'my run'"] {
        assert!(printed.contains(words), "{printed}");
    }
}

#[test]
fn a_seed_repeats_a_run_even_across_a_resumption_and_every_child_is_valid() {
    let desk = Desk::new();
    let case = "--case 14x19 --forbid 4x3 --seed 5 --jobs 1";
    desk.json(&format!("{case} --out a --iterations 24"));
    desk.json(&format!("{case} --out b --iterations 9"));
    assert_eq!(
        desk.json("resume b --jobs 1 --iterations 24")["stop"],
        "iterations"
    );
    let essentials = |run| -> Vec<_> {
        let keys = ["id", "parent", "idea", "ones", "score"];
        desk.attempts(run)
            .iter()
            .map(|attempt| keys.map(|key| attempt[key].clone()))
            .collect()
    };
    assert_eq!(essentials("a"), essentials("b"));
    assert_eq!(desk.read("a/best.txt"), desk.read("b/best.txt"));
    assert_eq!(desk.outcomes("a"), ["valid"; 24]);
    assert!(desk.path("a/checkpoints/000020/best.rs").exists());
}

#[test]
fn a_run_stops_at_its_target_or_its_time() {
    let desk = Desk::new();
    assert_eq!(desk.json("--case 20x27 --target 150")["stop"], "target");
    assert_eq!(desk.json("--case 20x27 --time 1s")["stop"], "time");
}

#[test]
fn bad_usage_is_refused_with_its_cause_and_leaves_nothing() {
    let desk = Desk::new();
    desk.write("mine/notes.txt", "precious");
    desk.write("typo.toml", "iteratons = 5");
    desk.write("nested.toml", "[[model]]\nname = 'a'\ntemprature = 1");
    desk.write("broken.rs", block("nonsense"));
    for (arguments, words) in [
        ("--lang python --case 11x22", "`rust`"),
        ("--case 11", "like 11x22"),
        ("--case 65x3", "1 to 64"),
        ("--case 9x9 --forbid 7x2", "2 to 6"),
        ("--case 9x9 --time soon", "like 90s"),
        ("--case 9x9 --out mine", "nothing is overwritten"),
        (
            "--case 9x9 --start nowhere",
            "neither a file nor a stock block",
        ),
        ("--case 9x9 --start broken.rs", "the starting block failed"),
        ("--case 9x9 --config typo.toml", "iteratons"),
        ("--case 9x9 --config nested.toml", "temprature"),
        (
            "--case 9x9 --model a=0 --api-base http://127.0.0.1:1",
            "weights",
        ),
        ("--case 9x9 --model a --api-base localhost", "not a URL"),
        ("resume mine", "not a run's folder"),
        ("sweep --cases 9x9 --out mine", "nothing is overwritten"),
        ("table mine", "not a sweep's folder"),
    ] {
        desk.run(arguments).exits(2, words);
    }
    assert_eq!(desk.files("mine"), [desk.path("mine/notes.txt")]);
    assert_eq!(desk.files(".").len(), 4);
}

#[test]
fn a_missing_or_unfit_toolchain_is_named_with_its_cure_before_any_call() {
    let (desk, server) = (Desk::new(), Server::playing(vec![says("unused")]));
    desk.script("old/rustc", "echo rustc 1.70.0");
    desk.script("broken/cc", "exit 1");
    let rustc = format!("{}/bin", desk.sysroot());
    for (path, words) in [
        (desk.path("none").display().to_string(), "rustup.rs"),
        (desk.path("old").display().to_string(), "rustup update"),
        (rustc.clone(), "Install a C compiler"),
        (
            format!("{}:{rustc}", desk.path("broken").display()),
            "even the seed block fails",
        ),
    ] {
        Ran::of(desk.command(&server.run("")).env("PATH", path)).exits(3, words);
    }
    assert!(server.requests().is_empty() && !desk.path("run").exists());
}

#[test]
fn bounds_come_with_their_sources() {
    let desk = Desk::new();
    let exact = desk.json("bounds --case 22X11");
    assert_eq!(
        (&exact["lower"], &exact["upper"]),
        (&121.into(), &121.into())
    );
    assert_eq!(exact["upper_provenance"]["peer_reviewed"], true);
    let printed = desk.run("bounds --case 16x19").ok().stdout;
    assert!(
        printed.starts_with("142 ≤ Z(16,19,3,3) ≤ 143") && printed.contains("not peer-reviewed"),
        "{printed}"
    );
    assert!(
        desk.run("bounds --case 40x40")
            .stdout
            .contains("does not list this case")
    );
}

#[test]
fn shell_completions_know_the_commands() {
    assert!(
        Desk::new()
            .run("completions bash")
            .ok()
            .stdout
            .contains("--forbid")
    );
}

#[test]
fn a_toolchain_that_breaks_during_a_run_stops_it_and_loses_no_reply() {
    let desk = Desk::new();
    let (broken, path) = (
        desk.path("tools/bin/broken"),
        std::env::var("PATH").unwrap(),
    );
    desk.script(
        "tools/bin/cc",
        &format!("test ! -e {broken:?} && PATH={path:?} exec cc \"$@\""),
    );
    let server = Server::start(move |_, _| {
        std::fs::write(&broken, "").unwrap();
        gives(&block_with(30, 0))
    });
    let mut command = desk.command(&server.run("--iterations 1"));
    command.env(
        "PATH",
        format!("{}:{path}", desk.path("tools/bin").display()),
    );
    Ran::of(&mut command).exits(3, "even the seed block fails");
    assert_eq!(desk.json("resume run")["best"]["ones"], 30);
    assert_eq!(server.requests().len(), 1);
}
