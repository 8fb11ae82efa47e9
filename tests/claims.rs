//! Files whose claims are false, misplaced or easy to misread.

use std::path::Path;

use serde_json::Value;

use crate::support::*;

#[test]
fn each_awkward_file_gives_the_reading_and_status_in_its_index() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/claims");
    let desk = Desk::new();
    let mut index = csv::Reader::from_path(folder.join("index.csv")).unwrap();
    let rows = Vec::from_iter(index.records().map(Result::unwrap));
    assert_eq!(rows.len() + 1, desk.files(&folder).len());
    for row in rows {
        let ran = Ran::of(
            desk.command(&format!("verify --json {}", &row[1]))
                .arg(folder.join(&row[0])),
        );
        assert!(
            row[7].contains(&ran.code.to_string()),
            "{row:?}: {} {}",
            ran.code,
            ran.stderr
        );
        if row[7].contains("flag") && ran.code == 2 {
            assert!(ran.stderr.contains("--format"), "{}", ran.stderr);
        } else if !row[2].is_empty() {
            let first: Value =
                serde_json::from_str(ran.stdout.lines().next().expect(&ran.stderr)).unwrap();
            let reading = ["m", "n", "s", "t", "ones"].map(|key| first[key].to_string());
            assert_eq!(reading, [2, 3, 4, 5, 6].map(|at| &row[at]), "{row:?}");
        }
    }
}

#[test]
fn import_files_a_matrix_under_the_case_in_its_name_and_keeps_the_sound_entries() {
    let desk = Desk::new();
    desk.write(
        "Z5_5_4_4_21.txt",
        include_str!("fixtures/claims/Z5_5_4_4_21.txt"),
    );
    desk.write(
        "typo.txt",
        include_str!("fixtures/claims/kyoto_one_typo.txt"),
    );
    desk.run("import Z5_5_4_4_21.txt typo.txt --records records")
        .exits(2, "line");
    assert_eq!(desk.files("records/4x4/5x5").len(), 1);
    assert_eq!(desk.files("records/3x3/7x10").len(), 1);
}
