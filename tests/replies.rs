//! What models are asked, and what becomes of their replies.

use serde_json::json;

use crate::support::*;

#[test]
fn the_code_is_found_in_every_ordinary_form_of_reply() {
    let code = |k: usize| block_with(20 + k, 0);
    let whole_file = format!(
        "use evolve_blocks::prelude::*;\nuse std::collections::BTreeSet;\nconst M: usize = 1;\nconst N: usize = 1;\n{}fn main() {{}}\n",
        code(7)
    );
    let forms = [
        json!(fenced(&code(0))),
        json!(format!("```rs\n{}```", code(1))),
        json!(format!("Look:\n```Rust\n{}```", code(2)).replace('\n', "\r\n")),
        json!(format!("```\n{}```", code(3))),
        json!(format!(
            "```sh\ncargo run\n```\n{}\n```rust\nlet x = 1;\n```",
            fenced(&code(4))
        )),
        json!(format!(
            "Before:\n{}\nAfter:\n{}",
            fenced(&code(0)),
            fenced(&code(5))
        )),
        json!(fenced(&format!(
            "// EVOLVE-BLOCK-START\n{}// EVOLVE-BLOCK-END\nfn outside() {{ ? }}\n",
            code(6)
        ))),
        json!(fenced(&whole_file)),
        json!(format!(
            "<think>{}</think>{}",
            fenced(&code(0)),
            fenced(&code(8))
        )),
        json!([{"type": "thinking", "text": "```"}, {"type": "text", "text": "```rust\n"}, {"type": "text", "text": code(9) + "```"}]),
    ];
    let (desk, server) = (Desk::new(), Server::playing(forms.map(says).into()));
    let summary = desk.json(&server.run("--iterations 10"));
    let attempts = desk.attempts("run");
    for (k, attempt) in attempts[1..].iter().enumerate() {
        assert_eq!(
            (&attempt["ones"], text(&attempt["mutator"])),
            (&(20 + k).into(), "scripted")
        );
    }
    assert_eq!(
        (&summary["best"]["ones"], &attempts[10]["score"]),
        (&29.into(), &116.5.into())
    );
}

#[test]
fn a_reply_without_usable_code_keeps_its_reason_and_its_cost() {
    let good = fenced(&block_with(30, 0));
    let finished = |reason: &str| {
        let mut body = completion(good.clone());
        body["choices"][0]["finish_reason"] = reason.into();
        status(200, body)
    };
    let mut filtered = completion("");
    filtered["choices"][0] = json!({"finish_reason": "content_filter"});
    let edit = |old: &str| {
        says(format!(
            "<<<<<<< SEARCH\n{old}\n=======\nx\n>>>>>>> REPLACE"
        ))
    };
    let script = [
        (says(json!(null)), "empty"),
        (says(" "), "empty"),
        (finished("length"), "cut off"),
        (finished("repetition"), "repetition"),
        (status(200, filtered), "content_filter"),
        (
            says(format!("```rust\n{}", block_with(30, 0))),
            "never closed",
        ),
        (says(block_with(30, 0)), "no code fence"),
        (edit("use evolve_blocks::prelude::*;"), "matches nowhere"),
        (edit("Matrix"), "matches twice"),
    ];
    let desk = Desk::new();
    let server = Server::playing(script.iter().map(|(reply, _)| reply.clone()).collect());
    let summary = desk.json(&server.run("--iterations 9"));
    assert!((summary["cost_usd"].as_f64().unwrap() - 0.09).abs() < 1e-9);
    for (id, (_, reason)) in (1..).zip(script) {
        let shown = desk.json(&format!("show run {id}"));
        assert!(
            shown["outcome"] == "no-code" && text(&shown["message"]).contains(reason),
            "{shown}"
        );
        assert_eq!(shown["calls"][0]["cost_usd"], 0.01);
    }
}

#[test]
fn a_model_that_gives_nothing_valid_is_pointed_out_once() {
    let server = Server::playing(vec![says("Only prose.")]);
    let ran = Desk::new().run(&server.run("--iterations 12")).ok();
    assert_eq!(
        ran.stderr.matches("To see why: evolve show run 10").count(),
        1
    );
}

#[test]
fn an_oversized_reply_is_no_code() {
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![says("x".repeat(5 << 20))]),
    );
    desk.json(&server.run("--iterations 1"));
    assert!(text(&desk.json("show run 1")["message"]).contains("limit of 4 MiB"));
}

#[test]
fn an_edit_applies_whatever_its_indentation() {
    let edit = "<<<<<<< SEARCH\n\t\tfor k in 0..20 { g.set(k / N, k % N, true); }\n=======\n\t\tfor k in 0..N { g.set(0, k, true); }\n>>>>>>> REPLACE";
    let (desk, server) = (Desk::new(), Server::playing(vec![says(edit)]));
    desk.write("start.rs", block_with(20, 0));
    desk.write("evolve.toml", "mutations = { edit = 1 }");
    assert_eq!(
        desk.json(&server.run("--iterations 1 --start start.rs"))["best"]["ones"],
        22
    );
    assert!(asked(&server.bodies()[0]).contains("<<<<<<< SEARCH"));
    assert!(text(&desk.json("show run")["diff"]).contains("+    for k in 0..N"));
}

#[test]
fn a_block_that_does_not_compile_gets_one_repair_within_its_iteration() {
    let broken = |k| gives(&block(&format!("g.missing_{k}();")));
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![
            broken(0),
            gives(&block_with(30, 0)),
            broken(1),
            broken(2),
        ]),
    );
    desk.json(&server.run("--iterations 1"));
    desk.json("resume run --iterations 2");
    assert_eq!(desk.outcomes("run"), ["valid", "compile-error"]);
    let bodies = server.bodies();
    assert_eq!(bodies.len(), 4);
    assert!(asked(&bodies[1]).contains("line 3: no method named `missing_0`"));
}

#[test]
fn the_same_syntax_tree_is_not_built_twice() {
    let code = block_with(30, 0);
    let restyled = format!("// Again.\npub {}", code.replace("    ", "\t"));
    let (desk, server) = (
        Desk::new(),
        Server::playing(vec![gives(&code), gives(&restyled)]),
    );
    desk.json(&server.run("--iterations 1"));
    desk.json("resume run --iterations 2");
    assert_eq!(desk.outcomes("run"), ["valid", "duplicate"]);
    assert_eq!(desk.attempts("run")[2]["build_ms"], 0);
}

#[test]
fn later_prompts_show_the_run_so_far_under_an_unchanging_start_and_a_cap() {
    let padded = |k: usize| format!("{}{}", "// Padding.\n".repeat(k * k), block_with(23 + k, k));
    let (desk, server) = (Desk::new(), Server::start(move |k, _| gives(&padded(k))));
    desk.write("evolve.toml", "prompt_tokens = 4850");
    desk.json(&server.run("--iterations 21"));
    let bodies = server.bodies();
    let system = text(&bodies[0]["messages"][0]["content"]);
    assert_eq!(
        desk.run("prompt --case 11x22").stdout,
        format!("{system}\n{}", asked(&bodies[0]))
    );
    for body in &bodies {
        assert_eq!(body["messages"][0]["content"], system);
        assert!(system.len() + asked(body).len() < 4_850 * 7 / 2);
    }
    let all: String = bodies.iter().map(asked).collect();
    for part in [
        "Already tried",
        "a scripted reply. → valid",
        "1111111111111111111111\n",
        "22×1. Column sums",
        "The second parent",
        "SEARCH",
    ] {
        assert!(all.contains(part), "{part}");
    }
}

#[test]
fn a_user_can_replace_a_prompt_and_the_example_configuration_works() {
    let desk = Desk::new();
    desk.write("mine/mutate.md", "Beat {{ best.ones }} in {{ m }} rows.");
    let config =
        format!("\u{feff}prompts = 'mine'\n{}", desk.run("config").stdout).replace('\n', "\r\n");
    desk.write(
        "evolve.toml",
        Vec::from_iter(config.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    assert_eq!(
        desk.json("prompt --case 11x22")["user"],
        "Beat 11 in 11 rows."
    );
    desk.write("mine/mutate.md", "{{ misspelt }}");
    desk.run("prompt --case 11x22").exits(2, "mutate.md");

    let is_setting = |line: &&str| line.starts_with("# [[") || line.split(' ').nth(2) == Some("=");
    let example = desk.run("config").stdout;
    let everything = example.lines().map(|line| {
        Some(line)
            .filter(is_setting)
            .map_or(line, |line| line.trim_start_matches("# "))
    });
    desk.write("evolve.toml", Vec::from_iter(everything).join("\n"));
    desk.write("prompts/system.md", "Mine.");
    assert_eq!(
        desk.json("prompt --case 11x22")["system"],
        "Mine.\nA hint from the user: Try norm graphs.\n"
    );
}
