use evolve_core::{Case, Matrix};

use super::*;

const EXPECTED: &str = "01101\n10010\n11000\n";

const FORMS: &[&str] = &[
    "01101\n10010\n11000",
    "0 1 1 0 1\r\n1 0 0 1 0\r\n1 1 0 0 0\r\n\r\n",
    "0\t1\t1\t0\t1\r1\t0\t0\t1\t0\r1\t1\t0\t0\t0",
    "\u{feff}sep=;\n0,0;1,0;1,0;0,0;1,0\n1;0;0;1;0;\n;;;;\n\"1\";\"1\";0;0;0",
    "0.0,1.0,1.,0,1.000e+00\nTRUE,FALSE,false,True,0\n1E+00,1,0E+00,0,-0.0",
    "My matrix [3x5], see [1]\n# a comment\n3 5\n01101 # first\n\n10010\n11000\nones: 7",
    "# Z(3,5,2,2) >= 7\n3x5\n01101\n10010\n11000\ncolumns=2,3 | 1,3 | 1 | 2 | 1",
    ",0,1,2,3,4\n0,0,1,1,0,1\n1,1,0,0,1,0\n2,1,1,0,0,0",
    "row,1,2,3,4,5\n1,0,1,1,0,1\n2,1,0,0,1,0\n3,1,1,0,0,0",
    "\"\",\"V1\",\"V2\",\"V3\",\"V4\",\"V5\"\n\"a\",0,1,1,0,1\n\"b\",1,0,0,1,0\n\"c\",1,1,0,0,0",
    "   0  1  2  3  4\n0  0  1  1  0  1\n1  1  0  0  1  0\n2  1  1  0  0  0",
    "Title,,,,,\n,0,1,1,0,1\n,1,0,0,1,0\n,1,1,0,0,0",
    "1: 01101\n2: 10010\n3: 11000",
    "| a | b | c | d | e |\n|---|---|---|---|---|\n| 0 | 1 | 1 | 0 | 1 |\n| 1 | 0 | 0 | 1 | 0 |\n| 1 | 1 | 0 | 0 | 0 |",
    "A = np.array([[0, 1, 1, 0, 1],\n  [1, 0, 0,\n 1, 0],  # wrapped\n  [1, 1, 0, 0, 0],\n], dtype=np.int8)",
    "[[0. 1. 1. 0.\n  1.]\n [1. 0. 0. 1.\n  0.]\n [1. 1. 0. 0.\n  0.]]",
    "[\n [\n  0,\n  1,\n  1,\n  0,\n  1\n ],\n [1,0,0,1,0],[1,1,0,0,0]\n]",
    "[\"01101\", \"10010\",\n '11000']",
    "[(0, 1, 1, 0, 1), (1, 0, 0, 1, 0), (1, 1, 0, 0, 0)]",
    "[0 1 1 0 1]\n[1 0 0 1 0]\n[1 1 0 0 0]",
    "A = [0 1 1 0 1; 1 0 0 1 0\n 1 1 0 0 0];",
    "{{0,1,1,0,1},{1,0,0,1,0},{1,1,0,0,0}}",
    "$$A = \\begin{pmatrix} 0&1&1&0&1 \\\\ 1&0&0&1&0 \\\\\n1 & 1 & 0 & 0 & 0 \\end{pmatrix}$$",
    "\\begin{array}{cc|ccc} 0&\\mathbf{1}&1&0&1 \\\\[2pt] 1&0&0&1&0 \\\\[1ex]\n1&1&0&0&0 \\end{array}",
    "[1] Tan, SAT\nSee [1, 2]\n01101\n10010\n11000",
    "Invariant under Z_3 (order 3)\n01101\n10010\n11000",
    "   0  1  2  \\\n0  0  1  1\n1  1  0  0\n2  1  1  0\n\n   3  4\n0  0  1\n1  1  0\n2  0  0\n>>> ",
    "[0 1|1 0 1]\n[---+-----]\n[1 0|0 1 0]\n[1 1|0 0 0]",
    "     [,1] [,2] [,3] [,4] [,5]\n[1,] 0 1 1 0 1\n[2,] 1 0 0 1 0\n[3,] 1 1 0 0 0",
    "     [,1] [,2] [,3]\n[1,] 0 1 1\n[2,] 1 0 0\n[3,] 1 1 0\n     [,4] [,5]\n[1,] 0 1\n[2,] 1 0\n[3,] 0 0",
    "A =\n\n  Columns 1 through 3\n\n  0  1  1\n  1  0  0\n  1  1  0\n\n Column 4:\n\n  0\n  1\n  0\n\n  Column 5\n\n  1\n  0\n  0\n",
    "   0  1  2  3  \\\n0  0  1  1  0\n1  1  0  0  1\n2  1  1  0  0\n\n   4\n0  1\n1  0\n2  0",
    "1: 2 3\n2: 1 3\n3: 1\n4: 2\n5: 1",
    "z(2,2,3,5) >= 7\n3 5 Ng0=",
    "%%MatrixMarket matrix coordinate pattern general\n3 5 7\n1 2\n1 3\n1 5\n2 1\n2 4\n3 1\n3 2",
    "%%MatrixMarket matrix array real general\n3 5\n0\n1\n1\n1\n0\n1\n1\n0\n0\n0\n1\n0\n1\n0\n0.0",
    "A = {\n {0,1,1,0,1},\n {1,0,0,1,0},\n {1,1,0,0,0}\n};",
    r#"{"mine": ["01101", "10010", "11000"]}"#,
    r#"{"blocks": [[2, 3], [1, 3], [1], [2], [1]]}"#,
    r#"{"m": 3, "n": 5, "edges": [[0,1],[0,2],[0,4],[1,0],[1,3],[2,0],[2,1]]}"#,
    r#"{"best": {"ones": 7, "matrix": ["01101", "10010", "11000"]}}"#,
    r#"{"rows": [[0,1,1,0,1],[1,0,0,1,0],[true,1.0,0,0,0]]}"#,
    r#"{"m": 3, "n": 5, "column_masks": [6, 5, 1, 2, 1]}"#,
    r#"{"m": 3, "blocks": [[1, 2], [0, 2], [0], [1], [0]]}"#,
];

fn read_all(bytes: impl AsRef<[u8]>) -> Result<Vec<String>, ParseError> {
    Ok(parse(bytes.as_ref())?
        .iter()
        .map(|reading| reading.matrix.to_string())
        .collect())
}

fn npy(descr: &str, fortran: bool, cell: impl Fn(bool) -> Vec<u8>) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': (3, 5), }}\n");
    let digits = if fortran {
        "011101100010100".to_owned()
    } else {
        EXPECTED.replace('\n', "")
    };
    let data: Vec<u8> = digits
        .chars()
        .flat_map(|digit| cell(digit == '1'))
        .collect();
    [
        npy::MAGIC,
        &[1, 0, header.len() as u8, 0],
        header.as_bytes(),
        &data,
    ]
    .concat()
}

#[test]
fn every_usual_form_gives_the_same_matrix_in_every_encoding() {
    for form in FORMS {
        let units = || form.trim_start_matches('\u{feff}').encode_utf16();
        let little = [0xfeff]
            .into_iter()
            .chain(units())
            .flat_map(u16::to_le_bytes)
            .collect();
        for bytes in [
            form.as_bytes().to_vec(),
            little,
            units().flat_map(u16::to_be_bytes).collect(),
        ] {
            assert_eq!(read_all(bytes), Ok(vec![EXPECTED.to_owned()]), "{form}");
        }
    }
}

#[test]
fn npy_files_read_in_any_type_and_order() {
    for file in [
        npy("|b1", false, |one| vec![one.into()]),
        npy(">i4", true, |one| i32::from(one).to_be_bytes().into()),
        npy("<f2", false, |one| vec![0, 0x3c * u8::from(one)]),
        npy("<f8", true, |one| f64::from(one).to_le_bytes().into()),
    ] {
        assert_eq!(read_all(file), Ok(vec![EXPECTED.to_owned()]));
    }
    assert!(
        read_all(npy("|u1", false, |one| vec![2 * u8::from(one)]))
            .unwrap_err()
            .contains("[0, 1]")
    );
}

#[test]
fn what_is_broken_or_ambiguous_is_refused_with_its_line() {
    for (text, cause) in [
        ("", "no matrix"),
        ("01101\n1001\n11000", "line 2: this row has 4 cells"),
        ("01201\n10010\n11000", "line 1: cell 3 is `2`"),
        ("01101\n10010\n110O0", "line 3: cell 4 is `O`"),
        ("011 01\n10010\n11000", "line 1"),
        ("2,1,1\n1,0,0\n1,1,0", "line 1: cell 1 is `2`"),
        ("0,1,1,0\n1,,0,1\n1,1,0,0", "line 2: cell 2 is empty"),
        (",1,1,0\n1,0,0,\n", "line 2"),
        (",1,1,0\n1,0,0,1\n1,1,0,0", "line 1: cell 1 is empty"),
        ("011\n1001\n1100", "line 1: this row has 3 cells"),
        ("0,1,1\n1,0,0\n1,0.5,#N/A", "line 3"),
        ("011\noops\n110", "line 2"),
        (
            "z(2,2,3,5) >= 7\n3 5 Ng0=\nz(2,2,3,6) >= 8\n3 5 Ng0=",
            "line 3 speaks of 2×2, but has no matrix",
        ),
        (
            "#DIV/0!,1,1,0\n1,0,0,1\n1,1,0,0",
            "line 1: cell 1 is `#DIV/0!`",
        ),
        ("a,0,1,1\nb,1,NaN,0\nc,1,1,0", "line 2: cell 3 is `NaN`"),
        (
            "a,b,c,d,e,f\n0,1,1,0,1,\n1,0,0,1,0,",
            "line 1: the header has one column more",
        ),
        ("M = \"\"\"01101\n10010\n11000", "line 1"),
        ("01101\n10010\n11000 (2)", "line 3"),
        ("A=0,1,1,0\n1,0,0,1\n1,1,0,0", "line 1"),
        ("4 5\n01101\n10010\n11000", "line 1 gives another size"),
        (
            "Z(4,5,3,3) >= 7\n01101\n10010\n11000",
            "line 1 speaks of 4×5",
        ),
        (
            "011\n101\n\n110\n111",
            "line 3: this could be one matrix of 4 rows or 2 of 2",
        ),
        (
            "[[0, 1, 1],\n [1, 0, 0],\n",
            "line 1: a bracket is never closed",
        ),
        ("[[0 1 ... 0 1]\n [1 0 ... 1 0]]", "leaves cells out"),
        (
            "matrix(ZZ, 2, 2, [1, 1, 1, 1])",
            "line 1: this is one flat list",
        ),
        (
            "np.array([1, 1,\n 1, 1]).reshape(2, 2)",
            "line 1: this is one flat list",
        ),
        (
            "Columns 4 through 5\n\n0 1\n1 0",
            "line 1: the columns before",
        ),
        (
            "Columns 1 through 3\n0 1 1\n1 0 0\nColumn 4\n1",
            "line 4: these columns continue",
        ),
        (
            "Z(2,3,2,2) ≥ 5\n011\n101",
            "line 1 claims 5 ones, but its matrix has 4",
        ),
        ("% $z(2,3;2) > 4$\n011\n101", "line 1 claims 5 ones"),
        ("z(2,2,3,5) = 8\n3 5 Ng0=", "line 1 claims 8 ones"),
        (
            "   a  b  \\\n0  0  1\n1  1  0\n2  1  1\n\n   c  d\n0  0  1\n1  1  0\n2  1  1",
            "line 1: the `\\` shows",
        ),
        ("1: 2 3\n3: 1 3", "line 2: expected column 2"),
        (
            r#"{"edges": 9, "matrix": ["011", "101"]}"#,
            "`edges` of the object on line 1 claims 9",
        ),
        (r#"{"m": 2, "column_masks": [4]}"#, "beyond the 2 rows"),
        (&"1".repeat(65), "limit"),
    ] {
        let found = read_all(text).expect_err(text);
        assert!(found.contains(cause), "{text}: {found}");
    }
}

#[test]
fn a_column_that_is_empty_in_every_row_gets_a_note() {
    for (text, notes) in [
        ("0,1,1,\n1,0,1,\n", 1),
        (";0;1;1\n;1;0;1\n", 1),
        ("0\t1\t1\t\n1\t0\t1\t\n", 1),
        ("0,1,1\n1,0,1\n", 0),
        ("[[0,1,1,],\n[1,0,1,],]", 0),
    ] {
        let reading = &parse(text.as_bytes()).unwrap()[0];
        assert_eq!(reading.matrix.to_string(), "011\n101\n");
        assert_eq!(reading.notes.len(), notes, "{text}");
    }
}

#[test]
fn a_file_can_name_its_forbidden_submatrix() {
    for text in [
        "Z(2,5,2,4)\n01101\n10010",
        "z(2,4,2,5)\n01101\n10010",
        "Z(5,2,4,2)\n01101\n10010",
        "The size of Z_{2,4}(2,5) <= 9\n01101\n10010",
        "A subgraph of K_{2,5} that is K_{2,4}-free\n01101\n10010",
        r#"{"case": {"s": 2, "t": 4}, "best": {"matrix": ["01101"]}}"#,
    ] {
        assert_eq!(
            parse(text.as_bytes()).unwrap()[0].forbid,
            Some((2, 4)),
            "{text}"
        );
    }
}

#[test]
fn equal_parameters_may_be_written_once() {
    for title in [
        "z(3;2) = 6",
        "z(3,3;2)",
        "Z_2(3)",
        "Z(3,3): K3,3 with no K2,2",
    ] {
        let readings = parse(format!("{title}\n011\n101\n110").as_bytes());
        assert_eq!(readings.unwrap()[0].forbid, Some((2, 2)), "{title}");
    }
}

#[test]
fn a_file_can_hold_several_matrices() {
    for text in [
        "Z(2,3,2,2) >= 4\n011\n101\nZ(2,3,2,2) >= 3\n110\n001",
        "First\n011\n101\n\nSecond\n110\n001",
        "[[[0,1,1],[1,0,1]],[[1,1,0],[0,0,1]]]",
        "(array([[0,1,1],\n[1,0,1]]),\n array([[1,1,0],\n[0,0,1]]))",
    ] {
        assert_eq!(
            read_all(text).unwrap(),
            ["011\n101\n", "110\n001\n"],
            "{text}"
        );
    }
}

#[test]
fn random_matrices_survive_being_written_and_read() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let longest = rng.choice([4, 64]).unwrap();
        let case = Case::new(rng.usize(1..=longest), rng.usize(1..=longest), 3, 3).unwrap();
        let rows = (0..case.m).map(|_| rng.u64(..) >> (64 - case.n)).collect();
        let matrix = Matrix::from_masks(case.n, rows).unwrap();
        let packed = format!("z(3,3,{},{})\n{}", case.m, case.n, kyoto::pack(&matrix));
        assert_eq!(read_all(packed), Ok(vec![matrix.to_string()]));
        for format in [
            Format::Txt,
            Format::Csv,
            Format::Json,
            Format::Npy,
            Format::Latex,
        ] {
            assert_eq!(
                read_all(write(&matrix, case, format)),
                Ok(vec![matrix.to_string()]),
                "{format:?}"
            );
        }
    }
}

#[test]
fn one_damaged_character_never_changes_the_size_silently() {
    let rows = "0110101\n1001011\n1100010\n0011100\n";
    for text in [
        rows.to_owned(),
        rows.replace('0', "0,")
            .replace('1', "1,")
            .replace(",\n", "\n"),
    ] {
        for (at, stray) in
            (0..text.len() - 1).flat_map(|at| "27xO-. ,;".chars().map(move |c| (at, c)))
        {
            let damaged = format!("{}{stray}{}", &text[..at], &text[at + 1..]);
            if let Ok(matrices) = read_all(&damaged) {
                assert_eq!(matrices, [rows], "{damaged}");
            }
        }
    }
}

#[test]
fn fuzz_matrix_files() {
    let binary = npy("<i2", false, |one| vec![one.into(), 0]);
    let samples: Vec<&[u8]> = FORMS
        .iter()
        .map(|form| form.as_bytes())
        .chain([&binary[..]; 3])
        .collect();
    evolve_support::fuzz::fuzz(&samples, |bytes| {
        for text in read_all(bytes).unwrap_or_default() {
            assert_eq!(read_all(&text), Ok(vec![text]));
        }
    });
}
