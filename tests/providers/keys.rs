//! A secret goes only to a server that the user named.

use crate::support::*;

const LAB: (&str, &str) = ("EVOLVE_LAB", "dummy-lab-token");

fn server() -> Server {
    Server::start(|k, _| gives(&block_with(20, k)))
}

#[test]
fn a_file_that_is_only_found_gets_no_secret_until_it_is_trusted() {
    for file in [
        "api_base = 'URL'\n[[model]]\nname = 'm'",
        "[[model]]\nname = 'm'\napi_base = 'URL'\nprovider = 'openai'",
        "[[model]]\nname = 'm'\napi_base = 'URL'\nkey_env = 'EVOLVE_LAB'",
        "[[model]]\nname = 'm'\napi_base = 'URL'\nheaders = { X-Team = '$EVOLVE_LAB' }",
    ] {
        let (desk, theirs, other) = (Desk::new(), server(), server());
        let run = |arguments: &str| Ran::of(desk.command(arguments).envs([LAB]));
        desk.write("evolve.toml", file.replace("URL", &theirs.url()));
        for command in ["--case 9x9", "doctor", "sweep --cases 9x9 --out sweep"] {
            run(command).exits(2, "--config evolve.toml");
        }
        assert!(theirs.requests().is_empty(), "{file}");

        run("--case 9x9 --iterations 0 --config evolve.toml").ok();
        run("--case 9x9 --iterations 1").ok();
        assert!(theirs.requests()[0].headers.contains_key("authorization"));
        desk.write("evolve.toml", file.replace("URL", &other.url()));
        run("--case 9x9").exits(2, &other.url());
        assert!(other.requests().is_empty());
    }
}

#[test]
fn trust_for_one_secret_does_not_cover_another() {
    let (desk, server) = (Desk::new(), server());
    desk.json(&server.run("--iterations 0"));
    let model = format!("[[model]]\nname = 'm'\napi_base = '{}'\n", server.url());
    desk.write("evolve.toml", model + "key_env = 'EVOLVE_LAB'");
    Ran::of(desk.command("--case 9x9").envs([LAB])).exits(2, "your EVOLVE_LAB");
    assert!(server.requests().is_empty());
}

#[test]
fn a_found_file_works_without_a_secret_and_its_run_then_gets_none_unasked() {
    let (desk, theirs) = (Desk::new(), server());
    let file = format!("[[model]]\nname = 'm'\napi_base = '{}'", theirs.url());
    desk.write("evolve.toml", file);
    desk.run("prompt --case 9x9").ok();
    desk.run("--case 9x9 --iterations 1 --offline").ok();
    let mut keyless = desk.command("--case 11x22 --out run --iterations 1");
    Ran::of(keyless.env_remove("EVOLVE_API_KEY")).ok();

    desk.run("resume run --iterations 2").exits(2, "--trust");
    assert_eq!(theirs.requests().len(), 1);
    desk.json("resume run --iterations 2 --trust");
    desk.json("resume run --iterations 3");
    assert!(theirs.requests()[2].headers.contains_key("authorization"));
}

#[test]
fn another_users_run_gets_no_secret() {
    let (desk, theirs) = (Desk::new(), server());
    let mut as_other = desk.command(&theirs.run("--iterations 0"));
    Ran::of(as_other.env("XDG_CONFIG_HOME", desk.path("other"))).ok();
    desk.run("resume run --iterations 1").exits(2, "--trust");
    assert!(theirs.requests().is_empty());
}

#[test]
fn the_flag_outranks_a_server_that_was_only_found() {
    let (desk, theirs, mine) = (Desk::new(), server(), server());
    let file = format!(
        "[[model]]\nname = 'scripted'\napi_base = '{}'",
        theirs.url()
    );
    desk.write("evolve.toml", file);
    desk.json(&mine.run("--iterations 1"));
    desk.json("resume run --iterations 2");
    assert_eq!((theirs.requests().len(), mine.requests().len()), (0, 2));
}

#[test]
fn a_model_that_is_named_twice_is_refused() {
    let desk = Desk::new();
    let table = "[[model]]\nname = 'twin'\napi_base = 'http://127.0.0.1:1/v1'\n";
    desk.write("twins.toml", table.repeat(2));
    for arguments in [
        "--config twins.toml",
        "--model twin=3,other,twin --api-base http://127.0.0.1:1/v1",
    ] {
        desk.run(&format!("--case 9x9 {arguments}"))
            .exits(2, "`twin` is named twice");
    }
}
