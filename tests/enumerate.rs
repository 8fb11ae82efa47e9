//! Listing the classes of extremal matrices.

use serde_json::json;

use crate::support::*;

#[test]
fn the_counts_for_3x3_are_tans() {
    let desk = Desk::new();
    for side in 3..=14 {
        let listed = desk.json(&format!("enumerate --case {side}x{side}"));
        let classes = match side {
            9 => 7,
            12 => 2,
            _ => 1,
        };
        let said = ["complete", "extremal", "classes_up_to_transposition"].map(|key| &listed[key]);
        assert_eq!(
            said,
            [&json!(true), &json!(true), &json!(classes)],
            "side {side}"
        );
    }
}

#[test]
fn the_fano_plane_is_written_with_its_group() {
    let desk = Desk::new();
    let printed = desk
        .run("enumerate --case 7x7 --forbid 2x2 --out fano --format json")
        .ok()
        .stdout;
    assert!(
        printed.contains("Z(7,7,2,2) = 21") && printed.contains("order 168"),
        "{printed}"
    );
    assert_eq!(
        desk.read("fano/classes.csv"),
        "file,automorphisms\nclass-1.json,168\n"
    );
    assert_eq!(desk.json("verify fano/class-1.json")["ones"], 21);
    desk.run("enumerate --case 7x7 --out fano")
        .exits(2, "nothing is overwritten");
    desk.run("enumerate --case 7x33").exits(2, "32 a side");
    assert_eq!(
        desk.json("enumerate --case 7x7 --forbid 2x2 --ones 22")["classes"],
        0
    );
}

#[test]
fn a_list_that_runs_out_of_time_says_so() {
    let printed = Desk::new()
        .run("enumerate --case 24x24 --forbid 4x4 --time 1s")
        .ok()
        .stdout;
    assert!(
        printed.contains("INCOMPLETE") && printed.contains("Class 1") && !printed.contains(" = "),
        "{printed}"
    );
}
