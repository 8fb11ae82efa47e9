//! Phases, and the paper's protocol.

use std::collections::BTreeSet;

use crate::support::*;

fn paper(server: &Server) -> String {
    format!(
        "--case 11x22 --out run --seed 1 --requests 1 --jobs 1 --preset paper --api-base {}",
        server.url()
    )
}

/// Raises the record with these requests, and otherwise gives no code, for free.
fn raising_at(requests: &'static [usize]) -> Server {
    Server::start(|k, _| match requests.iter().position(|&at| at == k) {
        Some(rank) => gives(&block_with(20 + rank, 0)),
        None => {
            let mut body = completion("No code.");
            body["usage"]["cost"] = 0.into();
            status(200, body)
        }
    })
}

#[test]
fn the_papers_preset_runs_three_phases_with_their_mixes() {
    let (desk, server) = (Desk::new(), raising_at(&[5, 150]));
    let ran = desk
        .run(&format!("{} --json", paper(&server)))
        .exits(0, "successors");
    assert!(ran.stderr.contains("Budget: $30.00"));
    assert_eq!(
        (&ran.json()["iterations"], text(&ran.json()["stop"])),
        (&300.into(), "schedule")
    );

    let attempts = desk.attempts("run");
    for (phase, other, flash_share, islands) in [
        (1, "sonnet-5.5", 60, 4),
        (2, "opus-4.6", 60, 5),
        (3, "opus-4.6", 40, 5),
    ] {
        let attempts = &attempts[100 * phase - 99..=100 * phase];
        let count = |name| {
            attempts
                .iter()
                .filter(|a| a["phase"] == phase && text(&a["mutator"]).ends_with(name))
                .count()
        };
        assert_eq!(count("flash-lite") + count(other), 100);
        assert!(
            count("flash-lite").abs_diff(flash_share) <= 12,
            "phase {phase}: {}",
            count("flash-lite")
        );
        assert_eq!(
            BTreeSet::from_iter(attempts.iter().map(|a| a["island"].as_u64())).len(),
            islands
        );
    }
    for iterations in (10..=300).step_by(10) {
        assert!(
            desk.path(format!("run/checkpoints/{iterations:06}/best.rs"))
                .exists()
        );
    }
    let bodies = server.bodies();
    assert!(
        !asked(&bodies[100]).contains("Aim for") && asked(&bodies[299]).contains("Aim for 121")
    );
    for body in &bodies {
        assert!(!body.to_string().contains("tabu") && !asked(body).contains("SEARCH"));
        assert_eq!(body["max_tokens"], 8192);
    }
}

#[test]
fn the_papers_preset_adds_phases_while_the_last_one_raised_the_record() {
    let (desk, server) = (Desk::new(), raising_at(&[299, 350]));
    assert_eq!(desk.json(&paper(&server))["iterations"], 500);
}

#[test]
fn phases_from_a_file_give_each_model_its_own_server() {
    let (desk, first, second) = (Desk::new(), raising_at(&[]), raising_at(&[]));
    let config = format!(
        "ending = 'stop'\nchoice = 'bandit'\n\
         [[model]]\nname = 'a'\napi_base = '{}'\n[[model]]\nname = 'b'\napi_base = '{}'\n\
         [[phase]]\niterations = 3\nmodels = {{ a = 1 }}\n\
         [[phase]]\niterations = 4\nmodels = {{ b = 1 }}\n\
         [[phase]]\niterations = 1\nmodels = {{ builtin = 1 }}\n",
        first.url(),
        second.url()
    );
    desk.write("evolve.toml", config);
    assert_eq!(desk.json("--case 20x27 --out run --trust")["iterations"], 8);
    assert_eq!((first.requests().len(), second.requests().len()), (3, 4));
    assert_eq!(desk.attempts("run")[8]["mutator"], "builtin");
}

#[test]
fn in_an_independent_run_every_prompt_is_the_first_one() {
    let server = Server::start(|k, _| match k % 3 {
        2 => says("Lessons: none of this is passed on."),
        _ => gives(&(block_with(20 + k / 2, k) + "fn helper() {}\n")),
    });
    let desk = Desk::new();
    desk.write("evolve.toml", "selection = 'independent'");
    desk.write("start.rs", block_with(15, 0));
    let starts = "--start diagonal --start start.rs";
    desk.json(&server.run(&format!("{starts} --iterations 4")));
    assert_eq!(desk.json("resume run --iterations 7")["best"]["ones"], 23);
    let bodies = server.bodies();
    assert!(bodies.len() == 7 && bodies.iter().all(|body| *body == bodies[0]));
    assert!(
        desk.attempts("run")[2..]
            .iter()
            .all(|attempt| attempt["parent"] == 1)
    );
}
