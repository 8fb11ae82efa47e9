use super::*;

/// A proof that Z(10,10,4,5) ≤ 78, by counting and by search.
const SEARCHED: &str = include_str!("searched.jsonl");
const HEADING: &str = r#"{"evolve_proof":2,"cases":[[3,2,2,2]]}"#;

fn verdict(text: &str) -> Result<Vec<(Bound, Assumptions)>, ProofError> {
    let admit = |_, source: &str| {
        if source == "unknown" {
            Err("no".to_owned())
        } else {
            Ok(())
        }
    };
    check(text, &admit, &mut |goal, parents| {
        List::build(goal, parents, 1, &|_, _| true).ok_or_else(String::new)
    })
}

/// The lines follow the heading. `ok` stands for no refusal.
fn refusal(lines: &[&str]) -> String {
    match verdict(&[&[HEADING], lines].concat().join("\n")) {
        Ok(_) => "ok".to_owned(),
        Err(error @ ProofError::False(..)) => format!("false at {error}"),
        Err(error @ ProofError::Unreadable(..)) => format!("unreadable at {error}"),
    }
}

fn bound(rest: &str) -> String {
    format!(r#"{{"m":2,"n":3,"s":2,"t":2,{rest}}}"#)
}

#[test]
fn a_proof_gives_its_bound_and_is_written_as_it_was_read() {
    let case = Case::new(10, 10, 4, 5).unwrap();
    assert_eq!(
        verdict(SEARCHED).unwrap(),
        [((case, 78), Assumptions::new())]
    );
    for text in SEARCHED.lines().skip(1) {
        assert_eq!(
            serde_json::to_string(&Line::parse(text).unwrap()).unwrap(),
            text
        );
    }
}

#[test]
fn no_line_can_be_left_out_and_no_bound_lowered() {
    let lines = Vec::from_iter(SEARCHED.lines());
    for at in (0..lines.len()).step_by(3) {
        let with = |line: &str| {
            [&lines[..at], &[line], &lines[at + 1..]]
                .concat()
                .join("\n")
        };
        assert!(verdict(&with(" \t")).is_err(), "without {}", lines[at]);
        if let Ok(Line::Bound(line)) = Line::parse(lines[at]) {
            let lowered = BoundLine {
                upper: line.upper - 1,
                ..line
            };
            let refused = verdict(&with(&serde_json::to_string(&lowered).unwrap()));
            assert!(
                matches!(refused, Err(ProofError::False(line, _)) if line == at + 1),
                "{lowered:?}"
            );
        }
    }
}

#[test]
fn a_line_keeps_to_the_format() {
    let many = |count| {
        format!(
            r#""upper":4,"multipliers":[{}]"#,
            vec![r#"["r2",1]"#; count].join(",")
        )
    };
    let padded = |bytes: usize| {
        format!(
            r#""upper":4{}"#,
            " ".repeat(bytes - bound(r#""upper":4"#).len())
        )
    };
    let key = |length| format!(r#""upper":4,"assumed":"{}""#, "k".repeat(length));
    for (rest, expected) in [
        (r#""upper":4"#, "ok"),
        (
            r#""upper":6,"search":false,"rests_on":[],"multipliers":[]"#,
            "ok",
        ),
        (
            r#""upper":3"#,
            "false at line 2: Z(2,3,2,2) ≤ 3: its certificate",
        ),
        (
            r#""upper":7"#,
            "false at line 2: Z(2,3,2,2) ≤ 7: it is beyond",
        ),
        (
            r#""upper":4,"rests_on":[[2,3,2,2]]"#,
            "false at line 2: Z(2,3,2,2) ≤ 4: it rests on",
        ),
        (r#""upper":4,"rests_on":[[2,65,2,2]]"#, "false"),
        (
            r#""upper":4,"search":true"#,
            "false at line 2: Z(2,3,2,2) ≤ 4: it needs L(2,3,2,2;5)",
        ),
        (r#""upper":4,"assumed":"unknown""#, "false"),
        (r#""upper":4,"assumed":"a-0""#, "ok"),
        (&key(40), "ok"),
        (&key(41), "unreadable"),
        (&key(0), "unreadable"),
        (r#""upper":4,"assumed":"a). Unconditional""#, "unreadable"),
        (r#""upper":4,"assumed":"\u0061""#, "unreadable"),
        (r#""upper":4,"assumed":null"#, "unreadable"),
        (r#""upper":4,"assumed":"a","search":true"#, "unreadable"),
        (
            r#""upper":4,"assumed":"a","rests_on":[[2,2,2,2]]"#,
            "unreadable",
        ),
        (
            r#""upper":4,"search":true,"multipliers":[["r2",1]]"#,
            "unreadable",
        ),
        (
            r#""upper":4,"multipliers":[["r2",-9223372036854775808]]"#,
            "unreadable",
        ),
        (
            r#""upper":4,"multipliers":[["r2",-9223372036854775807]]"#,
            "ok",
        ),
        (r#""upper":4,"upper":4"#, "unreadable"),
        (
            r#""upper":4,"lower":4"#,
            "unreadable at line 2: unknown field",
        ),
        (r#""upper":4.0"#, "unreadable"),
        (&many(10_000), "ok"),
        (&many(10_001), "unreadable"),
        (&padded(1 << 20), "ok"),
        (&padded((1 << 20) + 1), "unreadable"),
    ] {
        let said = refusal(&[&bound(rest)]);
        assert!(said.starts_with(expected), "{rest:.80}: {said}");
    }
    assert!(refusal(&["[2,3,2,2,4]"]).starts_with("unreadable at line 2"));
    let line = bound(r#""upper":4"#);
    assert!(refusal(&[&line, "", &line]).starts_with("false at line 4"));
    let other = r#"{"m":2,"n":2,"s":2,"t":2,"upper":3}"#;
    assert!(refusal(&[other, ""]).starts_with("false at line 2: the file ends here"));
    for heading in [
        "",
        "[1,[[3,2,2,2]]]",
        &HEADING.replace(":2", ":3"),
        &HEADING.replace("[3,2,2,2]", ""),
    ] {
        let refused = verdict(&format!("{heading}\n{line}"));
        assert!(
            matches!(refused, Err(ProofError::Unreadable(..))),
            "{heading}"
        );
    }
}

#[test]
fn a_search_must_have_its_parents_and_end_with_no_matrix() {
    let list = |m, ones| format!(r#"{{"list":[{m},3,2,2],"ones":{ones}}}"#);
    let (two, three, four, five) = (list(1, 2), list(1, 3), list(2, 4), list(2, 5));
    let by_search = |upper| bound(&format!(r#""upper":{upper},"search":true"#));
    assert_eq!(refusal(&[&three, &five, &by_search(4)]), "ok");
    assert_eq!(
        refusal(&[&two, &three, &four, &by_search(3)]),
        "false at line 5: the bound is false, since L(2,3,2,2;4) has a matrix"
    );
    assert!(refusal(&[&three, &four]).starts_with("false at line 3: it needs L(1,3,2,2;2)"));
    assert!(refusal(&[&three, &three]).starts_with("false at line 3: an earlier line"));
    let old_format = format!("{}\n{three}", HEADING.replace(":2", ":1"));
    assert_eq!(
        verdict(&old_format).unwrap_err().to_string(),
        "line 2: a list needs format 2"
    );
    let text = [HEADING, &three, &five, &by_search(4)].join("\n");
    let given_up = check(&text, &|_, _| Ok(()), &mut |_, _| {
        Err("too large".to_owned())
    });
    assert!(matches!(given_up, Err(ProofError::Unreadable(2, _))));
}

#[test]
fn an_assumption_passes_through_premises_and_lists() {
    let text = r#"{"evolve_proof":2,"cases":[[3,3,2,2],[4,3,2,2],[2,2,2,2]]}
        {"m":2,"n":3,"s":2,"t":2,"upper":4,"assumed":"key"}
        {"list":[3,3,2,2],"ones":7,"rests_on":[[2,3,2,2]]}
        {"m":3,"n":3,"s":2,"t":2,"upper":6,"search":true}
        {"m":4,"n":3,"s":2,"t":2,"upper":8,"rests_on":[[3,3,2,2]]}
        {"m":2,"n":2,"s":2,"t":2,"upper":3}"#;
    let assumed = Assumptions::from([((Case::new(2, 3, 2, 2).unwrap(), 4), "key".to_owned())]);
    let assumes = Vec::from_iter(verdict(text).unwrap().into_iter().map(|theorem| theorem.1));
    assert_eq!(assumes, [assumed.clone(), assumed, Assumptions::new()]);
}
