//! Older kernels, and the toolchains and disks of clusters.

use crate::support::*;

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
        let mut command = desk.command("eval block.rs --case 9x9 --json");
        if version <= 2 {
            // The DSL is compiled afresh, since the first version lacks a right that this takes.
            command.env("EVOLVE_CACHE_DIR", desk.path(format!("cache-{version}")));
        }
        let ran = Ran::of(command.env("EVOLVE_LANDLOCK_ABI", version.to_string()));
        assert_eq!(ran.ok().json()["ones"], 1);
    }
    desk.json("--case 4x4 --out run --iterations 0");
    Ran::of(
        desk.command("export run --out generator")
            .env("EVOLVE_LANDLOCK_ABI", "1"),
    )
    .ok();
}

#[test]
fn a_compiler_from_a_module_gets_its_libraries_and_the_folders_that_the_user_lists() {
    let desk = Desk::new();
    let real = Ran::of(desk.program("sh").args(["-c", "command -v cc"]))
        .ok()
        .stdout;
    desk.write("runtime/lib/needed", "yes\n");
    desk.write("licence/needed", "yes\n");
    desk.script(
        "module/bin/cc",
        &format!(
            "read a < \"$LD_LIBRARY_PATH/needed\" && read b < {:?} && exec {} \"$@\"",
            desk.path("licence/needed"),
            real.trim()
        ),
    );
    desk.write(
        "block.rs",
        block("g.set(0, 0, std::env::vars().count() == 0);"),
    );
    let mut command = desk.command("eval block.rs --case 9x9 --json");
    let path = format!(
        "{}:{}",
        desk.path("module/bin").display(),
        std::env::var("PATH").unwrap()
    );
    command
        .env("PATH", path)
        .env("LD_LIBRARY_PATH", desk.path("runtime/lib"));
    assert_ne!(Ran::of(&mut command).code, 0);
    command.env("EVOLVE_TOOLCHAIN_PATH", desk.path("licence"));
    assert_eq!(Ran::of(&mut command).ok().json()["ones"], 1);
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
