//! Older kernels, the toolchains and disks of clusters, and what changes under a run.

use std::process::Command;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::*;

/// Where the PATH has this program.
fn installed(desk: &Desk, name: &str) -> String {
    let ran = Ran::of(
        desk.program("sh")
            .args(["-c", &format!("command -v {name}")]),
    );
    ran.ok().stdout.trim().to_owned()
}

/// `evolve`, with the desk's `module/bin` first on its PATH.
fn with_module(desk: &Desk, arguments: &str) -> Command {
    let (mut command, bin) = (desk.command(arguments), desk.path("module/bin"));
    command.env(
        "PATH",
        format!("{}:{}", bin.display(), std::env::var("PATH").unwrap()),
    );
    command
}

#[test]
fn a_kernel_without_landlock_needs_an_explicit_flag() {
    let desk = Desk::new();
    with_failing_calls(&[libc::SYS_landlock_create_ruleset], libc::ENOSYS, || {
        desk.run("eval diagonal --case 9x9")
            .exits(3, "no Landlock")
            .exits(3, "--unconfined");
        desk.run("eval diagonal --case 9x9 --unconfined").ok();
    });
}

#[test]
fn every_version_of_landlock_builds_and_confines() {
    let desk = Desk::new();
    desk.write("secret", "text");
    let secret = desk.path("secret");
    desk.write("block.rs", block(&format!("g.set(0, 0, std::fs::read({secret:?}).is_err() && std::fs::write({secret:?}, \"\").is_err());")));
    for version in 1..=6 {
        // The DSL is compiled twice, since the first version lacks a right that this takes.
        let cache = if version == 1 { "first" } else { "later" };
        let mut command = desk.with_own_cache(cache, "eval block.rs --case 9x9 --json");
        let ran = Ran::of(command.env("EVOLVE_LANDLOCK_ABI", version.to_string()));
        assert_eq!(ran.ok().json()["ones"], 1);
    }
    desk.json("--case 4x4 --out run --iterations 0");
    Ran::of(
        desk.with_own_cache("first", "export run --out generator")
            .env("EVOLVE_LANDLOCK_ABI", "1"),
    )
    .ok();
}

#[test]
fn a_compiler_from_a_module_gets_its_libraries_and_the_folders_that_the_user_lists() {
    let desk = Desk::new();
    desk.write("runtime/lib/needed", "yes\n");
    desk.write("licence/needed", "yes\n");
    desk.script(
        "module/bin/cc",
        &format!(
            "read a < \"$LD_LIBRARY_PATH/needed\" && read b < {:?} && exec {} \"$@\"",
            desk.path("licence/needed"),
            installed(&desk, "cc")
        ),
    );
    desk.write(
        "block.rs",
        block("g.set(0, 0, std::env::vars().count() == 0);"),
    );
    let mut command = with_module(&desk, "eval block.rs --case 9x9 --json");
    command.env("LD_LIBRARY_PATH", desk.path("runtime/lib"));
    assert_ne!(Ran::of(&mut command).code, 0);
    command.env("EVOLVE_TOOLCHAIN_PATH", desk.path("licence"));
    assert_eq!(Ran::of(&mut command).ok().json()["ones"], 1);
}

#[test]
fn a_compiler_cache_in_the_place_of_cc_does_not_stop_linking() {
    for wrapper in ["ccache", "sccache", "distcc", "a script"] {
        let desk = Desk::new();
        if wrapper == "a script" {
            let real = installed(&desk, "cc");
            desk.script(
                "module/bin/cc",
                &format!("mkdir -p \"${{HOME:?}}/.cache\" && exec {real} \"$@\""),
            );
        } else {
            desk.script(&format!("module/bin/{wrapper}"), "exit 1");
            std::os::unix::fs::symlink(wrapper, desk.path("module/bin/cc")).unwrap();
        }
        let ran = Ran::of(&mut with_module(&desk, "eval diagonal --case 9x9 --json"));
        assert_eq!(ran.ok().json()["ones"], 9, "{wrapper}");
    }
}

#[test]
fn what_changes_under_a_run_is_named_and_the_run_resumes() {
    for (change, words) in [
        ("rm -r tmp/*", "was cleaned"),
        ("find tmp -type f -delete", "was cleaned"),
        ("echo 'exit 1' >module/bin/cc", "cc was updated or removed"),
        ("rm module/bin/rustc", "rustc was updated or removed"),
    ] {
        let desk = Desk::new();
        let cc = installed(&desk, "cc");
        desk.script("module/bin/cc", &format!("exec {cc} \"$@\""));
        desk.wrap_rustc("");
        let folder = desk.path("");
        let server = Server::start(move |k, _| {
            if k == 0 {
                Ran::of(Command::new("sh").args(["-c", change]).current_dir(&folder)).ok();
            }
            gives(&block_with(20, k))
        });
        let run = server.run("--iterations 1 --unconfined");
        let ran = Ran::of(&mut with_module(&desk, &run)).exits(3, words);
        assert!(ran.stderr.contains("evolve resume run") && !ran.stderr.contains("Check that"));
        desk.json(&format!("resume run --api-base {}", server.url()));
        assert_eq!(desk.outcomes("run"), ["valid"], "{change}");
    }
}

#[test]
fn a_candidate_does_not_time_out_while_evolve_is_suspended() {
    let desk = Desk::new();
    desk.write(
        "slow.rs",
        block("std::thread::sleep(std::time::Duration::from_secs(2));"),
    );
    let child = desk.spawn("eval slow.rs --case 9x9 --timeout 4s --json");
    // The seed block is tried first, and does not last.
    wait_until(|| {
        let earlier = desk.processes();
        std::thread::sleep(Duration::from_millis(300));
        (desk.processes().iter())
            .any(|process| process.contains("Load") && earlier.contains(process))
    });
    kill_process(Pid::from_child(&child), Signal::STOP).unwrap();
    std::thread::sleep(Duration::from_millis(4_500));
    assert_eq!(stop(child, Signal::CONT).json()["outcome"], "valid");
}

#[test]
#[ignore = "needs the right to mount a tmpfs"]
fn a_noexec_temporary_folder_is_passed_over() {
    let desk = Desk::new();
    Ran::of(
        desk.program("mount")
            .args(["-t", "tmpfs", "-o", "noexec", "tmpfs", "tmp"]),
    )
    .ok();
    desk.json("--case 4x4 --out tmp/run");
    assert_eq!(
        desk.json("export tmp/run --out tmp/generator")["reproduced"],
        true
    );
    Ran::of(
        desk.command("eval diagonal --case 9x9")
            .env("EVOLVE_CACHE_DIR", desk.path("tmp/cache")),
    )
    .exits(3, "mounted noexec");
    Ran::of(desk.program("umount").arg("tmp")).ok();
}
