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

#[test]
fn a_false_field_or_name_and_a_second_matrix_never_pass() {
    let desk = Desk::new();
    let matrix = r#""matrix": ["1111", "1110", "1101", "1011"]"#;
    for (field, code) in [
        (r#""ones": 13, "note": "a: \"b\"""#, 0),
        (r#""ones": 14, "ones": 13"#, 2),
        (r#""upper_bound": 12"#, 2),
        (r#""meta": {"ones": 14}"#, 2),
        (r#""shape": [5, 5]"#, 2),
        (r#""case": [4, 4, 2, 2]"#, 1),
        (r#""S": 2, "T": 2"#, 1),
        (r#""rows": ["111", "111", "111"]"#, 1),
    ] {
        desk.write("matrix.json", format!("{{{field}, {matrix}}}"));
        assert_eq!(desk.run("verify matrix.json").code, code, "{field}");
    }
    for name in ["Z4_4_3_3_ge14.json", "m4_n4_s3_t3_w14.json"] {
        desk.write(name, format!("{{{matrix}}}"));
        desk.run(&format!("verify {name}")).exits(2, "claims 14");
    }
    desk.write("blocks.txt", "4 3\n1 3 4\n1 2\n2 4\n");
    assert!(
        desk.run("verify blocks.txt --forbid 2x2")
            .exits(1, "")
            .stdout
            .contains("Note: ")
    );
}
