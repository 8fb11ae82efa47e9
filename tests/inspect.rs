//! Looking into a run.

use rustix::process::Signal;

use crate::support::*;

pub const HOSTILE: &str =
    "</script><!--<img src=x onerror=\"document.title='taken'\">\u{1b}[2J\u{1b}]0;x\u{7}\u{9b}";

/// A run whose replies, blocks and messages all hold markup and terminal escapes.
pub fn hostile_run(desk: &Desk) -> Ran {
    let script = [
        format!("// {HOSTILE}\n{}", block_with(30, 0)),
        block(&format!("panic!({HOSTILE:?});")),
        format!("// {HOSTILE}\n{}", block("g.missing();")),
        block_with(25, 0),
    ];
    let server = Server::playing(
        script
            .map(|code| says(format!("Idea: {HOSTILE}\n```rust\n{code}```")))
            .into(),
    );
    desk.write("evolve.toml", "repairs = 0");
    desk.run(&server.run("--iterations 4")).ok()
}

#[test]
fn a_models_text_stays_text() {
    let desk = Desk::new();
    let commands = [
        "list run",
        "list run --json",
        "show run",
        "show run --json",
        "show run 2",
        "show run 3",
    ];
    for ran in [hostile_run(&desk)]
        .into_iter()
        .chain(commands.map(|command| desk.run(command).ok()))
    {
        assert!(!(ran.stdout + &ran.stderr).contains(['\u{1b}', '\u{7}', '\u{9b}']));
    }
    assert!(text(&desk.json("show run")["block"]).contains(HOSTILE));
    let page = desk.read("run/report.html");
    assert!(
        page.contains("onerror")
            && !page.contains("<img")
            && page.matches("</script>").count() == 2
    );
}

#[test]
fn attempts_are_sorted_filtered_and_shown_whole() {
    let desk = Desk::new();
    hostile_run(&desk);
    let ids = |flags| {
        Vec::from_iter(
            desk.attempts(&format!("run {flags}"))
                .iter()
                .map(|a| a["id"].as_u64().unwrap()),
        )
    };
    assert_eq!(ids("--sort ones --limit 3"), [1, 4, 0]);
    assert_eq!(ids("--outcome panic,compile-error --reverse"), [3, 2]);
    assert_eq!(ids("--improved --mutator scripted"), [1]);
    let shown = desk.run("show run").stdout;
    for section in [
        "Block",
        "Changes from attempt 0",
        "Lineage",
        "Construction",
        "Prospect",
        "Prompt",
        "Reply",
    ] {
        assert!(shown.contains(&format!("── {section}")), "{section}");
    }
    desk.run("show run 99").exits(2, "no attempt 99");
    desk.run("export run 2 --out generator")
        .exits(2, "only a valid one");
    desk.json("inspect run 3 --out failed");
    Ran::of(
        desk.program("cargo")
            .args(["check", "--offline"])
            .current_dir(desk.path("failed")),
    )
    .exits(101, "missing");
}

#[test]
fn a_run_can_be_read_while_it_goes_on() {
    let (desk, server) = (Desk::new(), Server::start(|k, _| gives(&block_with(30, k))));
    let child = desk.spawn(&server.run("--iterations 9999 --budget 99"));
    wait_until(|| desk.path("run/report.html").exists());
    assert!(desk.attempts("run").len() > 10);
    assert_eq!(desk.json("show run")["ones"], 30);
    desk.json("inspect run --out candidate");
    desk.json("report run");
    stop(child, Signal::INT).exits(130, "evolve resume run");
}
