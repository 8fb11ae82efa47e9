//! Files whose claims are false, misplaced or easy to misread.

use std::path::Path;

use serde_json::{Value, json};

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

#[test]
fn a_verdict_lists_what_was_checked_and_what_was_not() {
    let desk = Desk::new();
    let text = "# 13 ones\n# Z(4,4,3,3) is no less than 14\n0111\n1011\n1101\n1111\n";
    desk.write("seed_7.txt", text);
    let verdict = desk.json("verify seed_7.txt");
    assert_eq!(
        verdict["claims"],
        json!(["line 1: 13 ones", "line 2: Z(4,4,3,3)"])
    );
    let unchecked = [
        "line 2: # Z(4,4,3,3) is no less than 14",
        "the file's name: seed_7.txt",
    ];
    assert_eq!(verdict["unchecked"], json!(unchecked));
    let printed = desk.run("verify seed_7.txt").ok().stdout;
    assert!(
        printed.contains("\n  Checked in line 1: 13 ones\n"),
        "{printed}"
    );
    assert!(printed.contains(&format!("\n  Unchecked in {}\n", unchecked[0])));
}

#[test]
fn a_file_with_a_false_claim_is_never_called_valid() {
    let desk = Desk::new();
    desk.write(
        "late.txt",
        include_str!("fixtures/claims/trailing_claim.txt"),
    );
    desk.run("prove --case 7x7 --forbid 2x2 --out Z7_7_2_2_21.jsonl")
        .ok();
    desk.write("Z7_7_2_2_20.jsonl", desk.read("Z7_7_2_2_21.jsonl"));
    let claims = &desk.json("verify Z7_7_2_2_21.jsonl")["claims"];
    assert_eq!(*claims, json!(["the file's name: Z(7,7,2,2) ≤ 21"]));
    for file in ["late.txt", "Z7_7_2_2_20.jsonl"] {
        assert_eq!(
            desk.run(&format!("verify --json {file}"))
                .exits(2, file)
                .stdout,
            ""
        );
    }
}

#[test]
fn a_record_with_no_title_is_judged_by_its_path() {
    let desk = Desk::new();
    let record = "# evolve record 1: found\n# fill: transfer\n1111\n1111\n1110\n";
    desk.write("3x4/3x4/11-e69777710ca0.txt", record);
    desk.write("3x4/3x4/12-e69777710ca0.txt", record);
    let verdict = desk.json("verify 3x4/3x4/11-e69777710ca0.txt");
    assert_eq!(
        verdict["claims"],
        json!(["the file's name: Z(3,4,3,4) ≥ 11"])
    );
    assert_eq!(verdict["unchecked"], json!([]));
    desk.run("verify 3x4/3x4/12-e69777710ca0.txt")
        .exits(2, "claims 12 ones");
}
