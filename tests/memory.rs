//! What an attempt shows of its own work, and what it leaves for later ones.

use std::sync::mpsc;

use crate::support::*;

const SEARCH: &str = "g = g.tabu(300_000, &mut Rng::new(1));";

fn playing(blocks: &[String]) -> Server {
    Server::playing(blocks.iter().map(|block| gives(block)).collect())
}

#[test]
fn a_blocks_own_find_is_told_from_a_copy_and_only_a_find_is_a_parent() {
    let server = playing(&[
        block(SEARCH),
        block(
            "let own = g.fill(&mut Rng::new(1)); g = if own.ones() > best_known().ones() { own } else { best_known() };",
        ),
        block("let best = best_known(); g = Matrix::from_fn(M, N, |i, j| best.get(M - 1 - i, j));"),
        block("g = best_known().tabu(1_000, &mut Rng::new(2));"),
        block("g.set(0, 0, true);"),
    ]);
    let desk = Desk::new();
    let best =
        desk.json(&server.run("--iterations 9").replace("11x22", "21x25"))["best"]["ones"].clone();
    let attempts = desk.attempts("run");
    assert!(attempts[1..5].iter().all(|attempt| attempt["ones"] == best));
    assert_eq!(attempts[1]["own_ones"], best);
    let own = attempts[2]["own_ones"].as_u64().unwrap();
    assert!((80..best.as_u64().unwrap()).contains(&own));
    assert!(attempts[3]["own_ones"].is_null() && attempts[4]["own_ones"].is_null());
    for attempt in &attempts[2..] {
        assert!(
            [1, 2, 5].contains(&attempt["parent"].as_u64().unwrap()),
            "{attempt}"
        );
    }
    let prompt = asked(&server.bodies()[4]).to_owned();
    assert!(
        prompt.contains(&format!("given that; its own search reached {own}"))
            && prompt.contains("no more than its input"),
        "{prompt}"
    );
}

#[test]
fn notes_and_tries_are_stored_capped_and_shown_to_the_model() {
    // The symmetry is a poor one, since a find at the upper bound would end the run.
    let noisy = block(
        "for k in 0..10_000 { note!(\"<b>{k}</b> {{{{ m }}}}\"); }\n    let mut rng = Rng::new(1);\n    \
         let _ = best_of(100_000, || g.rip_up_under(&Symmetry::cycles(&[7], &[7, 7]), 1..2, 2_000, &mut rng));",
    );
    let (desk, server) = (
        Desk::new(),
        playing(&[noisy, block("note!(\"before\"); panic!(\"after\");")]),
    );
    desk.json(&server.run("--iterations 3"));
    let shown = desk.json("show run 1");
    let (notes, searches) = (text(&shown["notes"]), text(&shown["searches"]));
    assert!(
        notes.starts_with("<b>0</b> {{ m }}\n")
            && notes.ends_with("<b>9999</b> {{ m }}")
            && notes.len() < 1_280
    );
    assert!(
        searches.contains("line 5, best_of: ") && searches.contains(" tries at 11×22"),
        "{searches}"
    );
    assert!(
        searches.contains("orbits of up to 7 cells, on rows 7+1×4 and columns 7×2+1×8"),
        "{searches}"
    );
    let bodies = server.bodies();
    assert!(
        asked(&bodies[1]).contains("<b>9999</b> {{ m }}")
            && asked(&bodies[1]).contains("best_of: ")
    );
    assert!(
        asked(&bodies[2]).contains("line 3: after\n  before"),
        "{}",
        asked(&bodies[2])
    );
    assert!(!desk.read("run/report.html").contains("<b>9999"));
}

#[test]
fn a_find_that_is_not_returned_becomes_the_best_and_is_exported() {
    let server = playing(&[block(
        "let _ = hadamard(12).resize(M, N, &mut Rng::new(1));",
    )]);
    let desk = Desk::new();
    assert_eq!(
        desk.json(&server.run("--iterations 1"))["best"]["ones"],
        121
    );
    assert_eq!(desk.json("export run --out export")["reproduced"], true);
    let mut generator = desk.program(desk.path("export/bin/generator"));
    Ran::of(generator.args(["--case", "9x9"])).exits(2, "serves only --case 11x22");
}

#[test]
fn a_kept_matrix_is_checked_and_reaches_later_blocks_exports_and_other_runs() {
    let server = playing(&[
        block("keep(&hadamard(12)); keep(&Matrix::zeros(9, 9).complement()); g.set(0, 0, true);"),
        block(
            "assert_eq!(kept().len(), 1); g = kept()[0].densest(M, N, 10_000, &mut Rng::new(1));",
        ),
    ]);
    let desk = Desk::new();
    desk.json(&server.run("--iterations 1 --records records"));
    assert!(text(&desk.json("show run 1")["searches"]).contains("9×9 matrix has a violation"));
    assert_eq!(desk.json("resume run --iterations 2")["best"]["ones"], 121);
    assert!(asked(&server.bodies()[1]).contains("12×22, 132 ones, 7920 symmetries"));
    assert_eq!(desk.json("export run --out generator")["reproduced"], true);

    desk.write(
        "far.rs",
        block("assert!(neighbours().iter().any(|g| g.ones() == 132));"),
    );
    desk.json("--case 16x8 --records records --start far.rs --iterations 0");
}

#[test]
fn a_later_block_calls_an_earlier_helper_and_still_stands_alone() {
    let helper = "const WIDTH: usize = N;\n// Fills rows.\nfn stripes(count: usize) -> Matrix { Matrix::from_fn(M, WIDTH, |i, _| i < count) }\n";
    let server = playing(&[
        format!("{helper}{}", block("g = stripes(1);")),
        block("g = stripes(2);"),
        block("g = no_such_helper();"),
    ]);
    let desk = Desk::new();
    desk.write("evolve.toml", "repairs = 0");
    assert_eq!(desk.json(&server.run("--iterations 3"))["best"]["ones"], 44);
    assert_eq!(desk.json("eval run/best.rs --case 11x22")["ones"], 44);
    assert!(
        text(&desk.json("show run 3")["message"]).contains("the helpers that the prompt lists")
    );
    let listed = |body| asked(body).contains("fn stripes(count: usize) -> Matrix");
    assert!(server.bodies()[1..].iter().all(listed));
}

#[test]
fn lessons_are_asked_for_and_survive_a_resumption() {
    let server = Server::start(|k, body| {
        let lessons = if asked(body).contains("`Lessons:`") {
            "\n**Lessons:** Rows pay.\n- Try <columns>."
        } else {
            ""
        };
        says(fenced(&block_with(20 + k, 0)) + lessons)
    });
    let desk = Desk::new();
    desk.json(&server.run("--iterations 4 --hint 'Think {{ big }}.'"));
    desk.json("resume run --iterations 5");
    let bodies = server.bodies();
    let asks = Vec::from_iter(bodies.iter().map(|body| asked(body).contains("`Lessons:`")));
    assert_eq!(asks, [false, false, false, true, false]);
    assert!(asked(&bodies[4]).starts_with("Lessons so far:\nRows pay.\n- Try <columns>.\n"));
    assert!(text(&bodies[4]["messages"][0]["content"]).ends_with("Think {{ big }}.\n"));
    assert!(desk.read("run/report.html").contains("Rows pay."));
}

#[test]
fn an_edit_restates_the_idea_and_a_block_is_new_when_its_inputs_are() {
    let grow = block("g = best_known(); let k = g.ones(); g.set(k / N, k % N, true);");
    let edit = "Idea: the new one.\n<<<<<<< SEARCH\n0..20\n=======\n0..21\n>>>>>>> REPLACE";
    let (desk, server) = (Desk::new(), Server::playing(vec![says(edit), gives(&grow)]));
    desk.write(
        "start.rs",
        format!("// Idea: the old one.\n{}", block_with(20, 0)),
    );
    assert_eq!(
        desk.json(&server.run("--iterations 3 --start start.rs"))["best"]["ones"],
        23
    );
    assert!(text(&desk.json("show run 1")["block"]).starts_with("// Idea: the new one.\n"));
}

#[test]
fn several_starts_are_all_seeds_and_cost_no_iteration() {
    let desk = Desk::new();
    desk.write("mine.rs", block_with(30, 0));
    let summary =
        desk.json("--case 16x23 --out run --start diagonal --start mine.rs --iterations 2");
    assert_eq!(summary["iterations"], 2);
    let attempts = desk.attempts("run");
    let mutators = Vec::from_iter(attempts.iter().map(|attempt| text(&attempt["mutator"])));
    assert_eq!(mutators, ["seed", "seed", "builtin", "builtin"]);
}

#[test]
fn only_a_value_published_for_the_case_is_called_the_best() {
    let desk = Desk::new();
    let system =
        |case: &str| text(&desk.json(&format!("prompt --case {case}"))["system"]).to_owned();
    assert!(system("16x23").contains("The best published matrix has 163 ones"));
    for case in ["55x41", "55x41 --preset paper"] {
        assert!(system(case).contains("a floor of") && !system(case).contains("best published"));
    }
    assert!(desk.run("prompt --case 64x64").stdout.len() < 4 * 3_500);
}

#[test]
fn the_built_in_mutator_assists_while_a_model_thinks_and_uses_none_of_its_iterations() {
    let (release, released) = mpsc::channel::<()>();
    let released = std::sync::Mutex::new(released);
    let server = Server::start(move |k, _| {
        if k == 1 {
            released.lock().unwrap().recv().unwrap();
        }
        gives(&block(&format!("{SEARCH} let _variant = {k};")))
    });
    let desk = Desk::new();
    let run = desk.spawn(
        &server
            .run("--iterations 2 --assist --json")
            .replace("11x22", "25x27"),
    );
    let goes_on_from_the_model = || {
        let attempts = desk.run("list run --json");
        let attempts =
            serde_json::from_str(&attempts.stdout).unwrap_or(Vec::<serde_json::Value>::new());
        attempts.iter().any(|attempt| {
            attempt["mutator"] == "builtin" && attempt["assists"] == true && attempt["parent"] == 1
        })
    };
    wait_until(goes_on_from_the_model);
    release.send(()).unwrap();
    assert_eq!(
        Ran::from(run.wait_with_output().unwrap()).ok().json()["iterations"],
        2
    );
    assert_eq!(desk.attempts("run --mutator scripted").len(), 2);
}

#[test]
fn every_recipe_of_the_built_in_mutator_gives_a_valid_block_at_the_limits() {
    let desk = Desk::new();
    desk.write("evolve.toml", "learning = false");
    for (case, forbid) in [("64x63", "2x3"), ("7x64", "5x6")] {
        desk.json(&format!("--case {case} --forbid {forbid} --out {case} --records records --seed 1 --iterations 30 --timeout 9s"));
        let outcomes = desk.outcomes(case);
        assert!(
            outcomes.iter().all(|outcome| outcome == "valid"),
            "{outcomes:?}"
        );
    }
}
