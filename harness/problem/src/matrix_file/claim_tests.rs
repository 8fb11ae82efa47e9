//! Random matrices in every format, with true and false claims in every position.

use std::path::Path;

use evolve_core::{Case, Matrix};
use fastrand::Rng;

use super::document::{InputFormat, ReadOptions};
use super::write::{Format, write};
use super::{kyoto, read};
use crate::check;

/// Every line has at least three ones, so that no format loses or mistakes one.
fn random_matrix(rng: &mut Rng) -> Matrix {
    let (m, n) = (rng.usize(7..12), rng.usize(12..16));
    let band = |i: usize| {
        (0..n)
            .filter(|j| (i + m * n - j) % m < 3)
            .map(|j| 1 << j)
            .sum::<u64>()
    };
    Matrix::from_masks(
        n,
        (0..m)
            .map(|i| band(i) | rng.u64(..1 << n) & rng.u64(..) & rng.u64(..))
            .collect(),
    )
    .unwrap()
}

fn graph6(g: &Matrix) -> String {
    let (m, vertices) = (g.m(), g.m() + g.n());
    let pairs = (0..vertices).flat_map(|b| (0..b).map(move |a| (a, b)));
    let bits = Vec::from_iter(pairs.map(|(a, b)| u8::from(a < m && b >= m && g.get(a, b - m))));
    let sextet = |bits: &[u8]| (0..6).fold(0, |sum, k| sum << 1 | bits.get(k).unwrap_or(&0));
    [vertices as u8]
        .into_iter()
        .chain(bits.chunks(6).map(sextet))
        .map(|sextet| char::from(sextet + 63))
        .collect()
}

fn texts(g: &Matrix) -> Vec<(String, Option<InputFormat>)> {
    let case = Case::new(g.m(), g.n(), 2, 2).unwrap();
    let written = |format| {
        let text = String::from_utf8(write(g, case, format)).unwrap();
        text.replace(&format!("% {case} >= {}\n", g.ones()), "")
    };
    let blocks =
        Vec::from_iter((0..g.n()).map(|j| Vec::from_iter((0..g.m()).filter(|&i| g.get(i, j)))));
    let lines = |line: &dyn Fn(usize, &Vec<usize>) -> String| -> String {
        blocks
            .iter()
            .enumerate()
            .map(|(j, block)| line(j, block))
            .collect()
    };
    let spaced =
        |block: &Vec<usize>| -> String { block.iter().map(|i| format!("{} ", i + 1)).collect() };
    let edges = |shift: usize| {
        lines(&|j, block| {
            block
                .iter()
                .map(|i| format!("{} {}\n", i + 1, j + shift))
                .collect()
        })
    };
    vec![
        (written(Format::Txt), None),
        (written(Format::Csv), None),
        (written(Format::Latex), None),
        (kyoto::pack(g) + "\n", None),
        (graph6(g) + "\n", None),
        (format!("{blocks:?}\n"), None),
        (lines(&|_, block| spaced(block) + "\n"), None),
        (
            lines(&|j, block| format!("{}: {}\n", j + 1, spaced(block))),
            None,
        ),
        (
            format!(
                "%%MatrixMarket matrix coordinate pattern general\n{} {} {}\n{}",
                g.m(),
                g.n(),
                g.ones(),
                edges(1)
            ),
            None,
        ),
        (edges(1), Some(InputFormat::Edges)),
        (edges(1 + g.m()), Some(InputFormat::Graph)),
    ]
}

/// Whether `verify` would end with status 0, and call the claim checked. Whatever it reads must be `g`.
fn passes(text: &str, name: &str, options: ReadOptions, g: &Matrix, ones: usize) -> bool {
    let readings = read(text.as_bytes(), Path::new(name), options);
    let readings = Result::<Vec<_>, _>::from_iter(readings);
    let Ok([reading]) = readings.as_deref() else {
        return false;
    };
    assert!([g, &g.transposed()].contains(&&reading.matrix), "{text}");
    let (s, t) = options.forbid.or(reading.forbid).unwrap_or((3, 3));
    let is_checked = (reading.claims.iter()).any(|claim| {
        claim.ends_with(&format!("≥ {ones}")) || claim.ends_with(&format!("at least {ones} ones"))
    });
    let is_valid = check::violations(&reading.matrix, s, t) == 0;
    assert!(
        !is_valid || is_checked == reading.unchecked.is_empty(),
        "{name}\n{text}\n{reading:?}"
    );
    is_valid && is_checked
}

#[test]
fn a_claim_passes_just_when_it_is_true_in_every_format_and_position() {
    let (mut rng, mut true_claims) = (Rng::with_seed(1), 0);
    for _ in 0..24 {
        let g = random_matrix(&mut rng);
        let (s, t) = (rng.usize(2..7), rng.usize(3..7));
        let (m, n) = (g.m() + usize::from(rng.u8(..8) == 0), g.n());
        let ones = g.ones() + rng.choice([0, 0, 1, 2_000]).unwrap();
        let is_true = check::violations(&g, s, t) == 0 && (m, ones) == (g.m(), g.ones());
        true_claims += usize::from(is_true);
        let claim = rng
            .choice([
                format!("Z({m},{n},{s},{t}) >= {ones}"),
                format!("z({s},{t},{m},{n}) ≥ {ones}"),
                format!("So {ones} <= z({m}, {n}; {s}, {t})."),
                format!("$Z_{{{s},{t}}}({m},{n}) \\geq \\mathbf{{{ones}}}$"),
                format!("Z({n},{m},{t},{s}) > {}", ones - 1),
            ])
            .unwrap();
        let mut files = Vec::new();
        for (text, format) in texts(&g) {
            let (first, rest) = text.split_once('\n').unwrap();
            let placed = [
                format!("{claim}\n{text}"),
                format!("# {claim}\n\n{text}"),
                format!("{text}{claim}\n"),
                format!("{text}\n% {claim}"),
                format!("{claim}\n{text}\nZ({},{},{s},{t}) >= 1\n", g.m(), g.n()),
                format!("Z({},{},{s},{t}) >= 1\n{text}\n{claim}\n", g.m(), g.n()),
            ];
            files.extend(placed.map(|text| (text, String::new(), format)));
            if rest.lines().count() > 1 && !first.starts_with('%') {
                files.push((format!("{first} # {claim}\n{rest}"), String::new(), format));
            }
            files.push((text, format!("Z{m}_{n}_{s}_{t}_{ones}.txt"), format));
        }
        let rows = format!("{:?}", g.row_strings());
        files.extend([
            format!(r#"{{"title": {claim:?}, "matrix": {rows}}}"#),
            format!(r#"{{"notes": [{claim:?}], "result": {{"A": {rows}}}}}"#),
            format!(r#"{{"matrix": {rows}, "m": {m}, "n": {n}, "s": {s}, "t": {t}, "lower_bound": {ones}}}"#),
        ].map(|text| (text, String::new(), None)));
        for (text, name, format) in files {
            let options = ReadOptions {
                format,
                ..ReadOptions::default()
            };
            assert_eq!(
                passes(&text, &name, options, &g, ones),
                is_true,
                "{name}\n{text}\n{:?}",
                read(text.as_bytes(), Path::new(&name), options)
            );
            let lenient = ReadOptions {
                forbid: Some((6, 6)),
                ..options
            };
            assert!(
                is_true || !passes(&text, &name, lenient, &g, ones),
                "{name}\n{text}"
            );
        }
    }
    assert!((4..20).contains(&true_claims));
}

#[test]
fn a_damaged_entry_is_named_and_the_others_are_read() {
    let g = random_matrix(&mut Rng::with_seed(2));
    for (text, format) in texts(&g) {
        let (title, at) = (
            format!("Z({},{},6,6) >= 1\n", g.m(), g.n()),
            text.len() * 2 / 3,
        );
        let at = (at..)
            .find(|&at| text.as_bytes()[at].is_ascii_alphanumeric() || text.as_bytes()[at] == b'?')
            .unwrap();
        let damaged = format!("{}x{}", &text[..=at], &text[at + 1..]);
        let file = [&text, &damaged, &text]
            .map(|text| format!("{title}{text}\n"))
            .concat();
        let readings = read(
            file.as_bytes(),
            Path::new(""),
            ReadOptions {
                format,
                ..ReadOptions::default()
            },
        );
        let sound = readings
            .iter()
            .filter(|reading| reading.as_ref().is_ok_and(|reading| reading.matrix == g));
        assert_eq!(sound.count(), 2, "{file}\n{readings:?}");
        assert!(
            readings[1]
                .as_ref()
                .is_err_and(|cause| cause.starts_with("line ")),
            "{file}\n{readings:?}"
        );
    }
}

#[test]
fn a_claim_that_contradicts_another_or_our_table_is_refused() {
    for (text, cause) in [
        (
            "Z(3,3,3,3) >= 7\n111\n101\n011\nK_{2,2}-free",
            "line 5 is false",
        ),
        (
            "Z(3,3,2,2) >= 6\nZ(3,3,2,2) <= 5\n110\n101\n011",
            "line 2 allows at most 5",
        ),
        ("Z(3,3,2,2) = 5\n110\n101\n010", "but it is at least 6"),
        (
            "110\n101\n011\n\nZ(11,22,3,3) < 121",
            "but it is at least 121",
        ),
        ("110\n101\n011\nones: 7", "line 4 claims 7 ones"),
        ("3 3 2 2 7\n110\n101\n011", "line 1 claims 7 ones"),
        (
            "Z(3,3,2,2) >= 99999999999999999999999\n110\n101\n011",
            "line 1 claims",
        ),
        ("1 1\n1 2\n2 2\n2 3\n3 1", "--format edges"),
        ("Bw", "odd cycle"),
        ("Just some words.", "line 1 reads `Just some words.`"),
    ] {
        let found = super::parse(text.as_bytes()).expect_err(text);
        assert!(found.contains(cause), "{text}: {found}");
    }
}

/// It has 13 ones, and an all-ones 2×2 but no 3×3.
const THIRTEEN: &str = "0111\n1011\n1101\n1111\n";

fn read_one(name: &str, line: &str) -> Result<super::Reading, String> {
    let text = format!("{line}\n{THIRTEEN}");
    let mut readings = read(text.as_bytes(), Path::new(name), ReadOptions::default());
    assert_eq!(readings.len(), 1, "{line}");
    readings.remove(0)
}

#[test]
fn each_form_of_the_grammar_is_checked_and_leaves_nothing_unread() {
    for (line, claim) in [
        ("Z(4,4,3,4) >= 13", "Z(4,4,3,4) ≥ 13"),
        ("# A witness of z(4;3) > 12.", "Z(4,4,3,3) ≥ 13"),
        ("z(3,2,4,4)", "Z(4,4,3,2)"),
        ("% $13 \\leq Z_{3,4}(4,4)$", "Z(4,4,3,4) ≥ 13"),
        ("K₃,₄-free", "no all-ones 3×4"),
        ("C_4-free", "no all-ones 2×2"),
        ("# It has no all-ones 3x4 submatrix", "no all-ones 3×4"),
        ("# s = 3, t = 4", "no all-ones 3×4"),
        ("# s: 3\n# t: 4", "no all-ones 3×4"),
        ("# 13 ones (best known)", "13 ones"),
        ("Edges: 13", "13 ones"),
        ("4 4 3 4 13", "Z(4,4,3,4) ≥ 13"),
    ] {
        let reading = read_one("", line).unwrap();
        assert_eq!(reading.claims, [format!("line 1: {claim}")], "{line}");
        assert_eq!(reading.unchecked, [""; 0], "{line}");
    }
    for name in [
        "Z4_4_3_4_13.txt",
        "z_4_4_34_v13.mat",
        "m4_n4_s3_t4_w13",
        "Z(4,4,3,4)>=13.txt",
    ] {
        let reading = read_one(name, "").unwrap();
        assert_eq!(reading.claims, ["the file's name: Z(4,4,3,4) ≥ 13"]);
        assert_eq!(reading.unchecked, [""; 0], "{name}");
        assert!(read_one(&name.replace("13", "14"), "").is_err(), "{name}");
    }
}

#[test]
fn other_text_never_fails_a_matrix_and_is_listed_if_it_might_be_a_claim() {
    let lines = [
        "# Z(4,4,3,3) is no less than 14",
        "Z(4,4,3,3) >= 13+1",
        "Z(4,4,3,3) >= 13.5",
        "Z(4,4,3,3) >= 1,114",
        "100 - 87 <= Z(4,4,3,3)",
        "Z(4,4,3,3) <= 13",
        "z(4) = 14",
        "ex(4,4,K_{3,3}) >= 14",
        "lower bound: 14",
        "fourteen ones",
        "# annealing, penalty weight 50",
        "# s=12345 t=60",
        "# 2026 12 24",
        "# 3 ones in each of the first rows",
        "# the previous best had 12 ones",
        "# cut from Z(5,5,3,3) >= 20",
        "# it is not K_{2,2}-free",
        "# Z(4,4,3,3) >= 13, whereas Z(4,4,2,2) = 9",
    ];
    let names = [
        "WITNESS_14_4x4.txt",
        "Z4_4_20261224.txt",
        "Z4_4_3_3_20261224",
        "2x2-1.txt",
    ];
    let files = (lines.map(|line| ("", line)).into_iter()).chain(names.map(|name| (name, "")));
    for (name, line) in files {
        let reading = read_one(name, line).expect(line);
        assert_eq!(reading.forbid.unwrap_or((3, 3)), (3, 3), "{name}{line}");
        assert_eq!(reading.unchecked.len(), 1, "{name}{line}: {reading:?}");
    }
    for line in [
        "# Found by annealing",
        "V1,V2,V3,V4",
        "# evolve record 1: found",
    ] {
        assert_eq!(read_one("best.txt", line).unwrap().unchecked, [""; 0]);
    }
}
