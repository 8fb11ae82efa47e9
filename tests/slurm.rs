//! Submitting sweeps and searches, with scripts in place of Slurm's commands. `outside` tries the real ones.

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

fn on_cluster(desk: &Desk, arguments: &str) -> std::process::Command {
    let path = format!(
        "{}:{}",
        desk.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = desk.command(arguments);
    command.env("PATH", path).env("SQUEUE_PARTITION", "other");
    command
}

fn run(desk: &Desk, arguments: &str) -> Ran {
    Ran::of(&mut on_cluster(desk, arguments))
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

/// Each task's dollars and requests.
fn shares(desk: &Desk) -> Vec<(f64, u64)> {
    let orders: serde_json::Value =
        serde_json::from_str(&desk.read("my $sweep/slurm/tasks.json")).unwrap();
    let share = |share: &serde_json::Value| {
        (
            share["budget_usd"].as_f64().unwrap(),
            share["requests"].as_u64().unwrap(),
        )
    };
    items(&orders["shares"]).iter().map(share).collect()
}

#[test]
fn the_tasks_share_the_budget_and_the_requests_and_each_can_make_calls() {
    // A call to this model can cost $0.45.
    let command = format!(
        "{SWEEP} --slurm 3 --detach --model claude-opus-4.6 --api-base http://127.0.0.1:1/v1"
    );
    for (flags, said, expected) in [
        (
            "--budget 9 --requests 7",
            "7 requests",
            &[(3.0, 3), (3.0, 2), (3.0, 2)][..],
        ),
        (
            "--budget 9 --requests 2",
            "2 tasks, not 3",
            &[(4.5, 1), (4.5, 1)],
        ),
        ("--budget 1", "1 task, not 3", &[(1.0, 4)]),
    ] {
        let desk = cluster("");
        run(&desk, &format!("{command} {flags}")).exits(0, said);
        assert_eq!(shares(&desk), expected);
        assert!(
            desk.read("submitted")
                .contains(&format!("--array=0-{}", expected.len() - 1))
        );
    }
    let desk = cluster("");
    for budget in ["0.3", "0"] {
        run(&desk, &format!("{command} --budget {budget}")).exits(2, "could make no call");
    }
    assert!(!desk.path("submitted").exists());
}

#[test]
fn a_task_does_not_inherit_the_cores_of_the_job_that_submits_it() {
    let desk = cluster("");
    desk.script(
        "bin/sbatch",
        "echo \"[$SLURM_CPUS_PER_TASK] $*\" > submitted; echo 42",
    );
    let mut command = on_cluster(&desk, &format!("{SWEEP} --slurm 2 --detach"));
    Ran::of(command.env("SLURM_CPUS_PER_TASK", "48")).ok();
    let submitted = desk.read("submitted");
    assert!(submitted.starts_with("[]") && submitted.contains("--cpus-per-task=1 "));
}

#[test]
fn a_search_is_dealt_out_by_shape_and_its_tasks_work_is_gathered() {
    let desk = cluster("");
    let command = "prove --cases 9-10x10 --forbid 4x4-5 --from-nothing --save 'my $work' --slurm 3";
    run(&desk, command).exits(2, "needs --time");
    let command = format!("{command} --time 5m --memory 1G");
    let script = run(&desk, &format!("{command} --dry-run")).exits(0, "gets 2 tasks, not 3");
    assert!(script.stdout.contains("#SBATCH --array=0-1\n") && !desk.path("my $work").exists());

    desk.script("bin/sbatch", "echo 42");
    run(&desk, &command).exits(3, "every task was killed");
    desk.script(
        "bin/sbatch",
        "for script; do :; done; for k in 0 1; do SLURM_ARRAY_TASK_ID=$k sh \"$script\"; done; echo 43",
    );
    let proved = run(&desk, &format!("{command} --json --out proof.jsonl")).ok();
    let cells = proved.json()["cells"].clone();
    assert!(
        items(&cells)
            .iter()
            .all(|it| it["upper"] == it["best_lower"])
    );
    assert_eq!(cells[3]["upper"], 78);
    desk.run("verify proof.jsonl").ok();
}
