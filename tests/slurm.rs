//! Submitting sweeps, with scripts in place of Slurm's commands. `outside` tries the real ones.

use crate::support::*;

const SWEEP: &str = "sweep --cases 9-11x18 --out 'my $sweep'";

/// A desk whose `sbatch` answers with job 42 of another cluster, and whose `squeue` runs this.
fn cluster(squeue: &str) -> Desk {
    let desk = Desk::new();
    desk.script(
        "bin/sbatch",
        "echo \"$@\" >> submitted; echo '42;far'; echo 'Thank you.'",
    );
    desk.script("bin/squeue", squeue);
    desk
}

fn run(desk: &Desk, arguments: &str) -> Ran {
    let path = format!(
        "{}:{}",
        desk.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    Ran::of(
        desk.command(arguments)
            .env("PATH", path)
            .env("SQUEUE_PARTITION", "other"),
    )
}

#[test]
fn the_batch_script_has_the_options_and_a_share_of_the_budget_but_no_key() {
    let desk = cluster("");
    let command = format!(
        "{SWEEP} --slurm 3 --model a --api-base http://127.0.0.1:1/v1 --budget 6 --partition main --jobs 4 --sbatch=--mem=8G"
    );
    let script = run(&desk, &format!("{command} --dry-run")).ok().stdout;
    assert!(!desk.path("my $sweep").exists());
    run(&desk, &format!("{command} --detach")).ok();
    for option in [
        "--array=0-2",
        "--partition=main",
        "--cpus-per-task=4",
        "--mem=8G",
        "--export=ALL",
    ] {
        assert!(script.contains(&format!("#SBATCH {option}\n")), "{script}");
        assert!(desk.read("submitted").contains(option));
    }
    let orders = desk.read("my $sweep/slurm/tasks.json");
    assert!(script.contains("my $sweep' ") && !(script + &orders).contains(KEY));
    assert_eq!(orders.matches("\"budget_usd\": 2.0").count(), 3);

    let manifest = desk.read("my $sweep/sweep.json");
    run(
        &desk,
        &format!("{} --dry-run", command.replace("9-11x18", "5x5")),
    )
    .ok();
    run(&desk, &format!("{command} --account 'lab\nreboot'")).exits(2, "cannot pass");
    assert_eq!(
        (
            desk.read("my $sweep/sweep.json"),
            desk.read("my $sweep/slurm/tasks.json")
        ),
        (manifest, orders)
    );
}

#[test]
fn a_live_job_is_seen_in_a_hidden_partition_of_another_cluster_whatever_the_users_filters() {
    let desk = cluster(
        "case \"$SQUEUE_PARTITION $*\" in ' --clusters=far'*--all*) echo 'CLUSTER: far'; echo 42;; esac",
    );
    run(&desk, &format!("{SWEEP} --slurm 1 --detach")).ok();
    run(&desk, &format!("{SWEEP} --slurm 1 --detach")).exits(0, "still going");
    run(&desk, SWEEP).exits(2, "in use by Slurm job 42");
    assert_eq!(desk.read("submitted").lines().count(), 1);

    Ran::of(desk.program("cp").args(["-r", "my $sweep", "copy"])).ok();
    run(&desk, "sweep --cases 4x4 --margin 0 --out copy").ok();
}

#[test]
fn a_queue_that_cannot_be_read_lets_no_second_sweep_start() {
    let desk = cluster("echo 'Socket timed out' >&2; exit 1");
    run(&desk, &format!("{SWEEP} --slurm 1 --detach")).ok();
    run(&desk, SWEEP).exits(3, "Socket timed out");
    run(&desk, &format!("{SWEEP} --slurm 1")).exits(3, "Socket timed out");
    assert!(!desk.path("my $sweep/cells").exists());
}
