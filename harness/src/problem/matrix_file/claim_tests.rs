//! Random matrices in every format, with true and false claims in every position.

use std::path::Path;

use evolve_runner::{Case, Matrix};
use fastrand::Rng;

use super::document::{InputFormat, ReadOptions};
use super::write::{Format, write};
use super::{kyoto, read};
use crate::problem::check;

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
    let written = |format| String::from_utf8(write(g, case, format)).unwrap();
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

/// Whether `verify` would end with status 0. Whatever it reads must be `g`.
fn passes(text: &str, name: &str, options: ReadOptions, g: &Matrix) -> bool {
    read(text.as_bytes(), Path::new(name), options)
        .into_iter()
        .all(|reading| {
            reading.is_ok_and(|reading| {
                assert!([g, &g.transposed()].contains(&&reading.matrix), "{text}");
                let (s, t) = options.forbid.or(reading.forbid).unwrap_or((3, 3));
                check::violations(&reading.matrix, s, t) == 0
            })
        })
}

#[test]
fn a_claim_passes_just_when_it_is_true_in_every_format_and_position() {
    let (mut rng, mut true_claims) = (Rng::with_seed(1), 0);
    for _ in 0..120 {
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
                passes(&text, &name, options, &g),
                is_true,
                "{name}\n{text}\n{:?}",
                read(text.as_bytes(), Path::new(&name), options)
            );
            let lenient = ReadOptions {
                forbid: Some((6, 6)),
                ..options
            };
            assert!(
                is_true || !passes(&text, &name, lenient, &g),
                "{name}\n{text}"
            );
        }
    }
    assert!((20..100).contains(&true_claims));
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
            "Z(3,3,2,2) >= 6\n110\n101\n011\nK_{3,3}-free",
            "line 5 forbids 3×3, but line 1 forbids 2×2",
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
        ("z(3) = 7\n110\n101\n011", "line 1 claims"),
        ("Z(3,3,2,2) >= 6+1\n110\n101\n011", "line 1 claims"),
        ("2*3 + 1 <= Z(3,3,2,2)\n110\n101\n011", "line 1 claims"),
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
