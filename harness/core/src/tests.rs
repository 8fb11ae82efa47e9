//! Cases, matrices and their check.

use crate::check::{binomial, proves};
use crate::{Case, Matrix};

fn case(m: usize, n: usize, s: usize, t: usize) -> Case {
    Case::new(m, n, s, t).unwrap()
}

#[test]
fn a_case_keeps_to_the_limits_even_when_it_is_read() {
    assert_eq!(case(1, 64, 2, 6).to_string(), "Z(1,64,2,6)");
    for [m, n, s, t] in [[0, 5, 2, 2], [5, 65, 2, 2], [5, 5, 1, 2], [5, 5, 2, 7]] {
        let json = format!(r#"{{"m":{m},"n":{n},"s":{s},"t":{t}}}"#);
        assert!(Case::new(m, n, s, t).is_err() && serde_json::from_str::<Case>(&json).is_err());
    }
}

#[test]
fn a_case_and_its_transpose_have_one_canonical_form() {
    for canonical in [case(9, 4, 2, 3), case(4, 9, 3, 3)] {
        assert_ne!(canonical.transposed(), canonical);
        assert_eq!(
            [canonical.canonical(), canonical.transposed().canonical()],
            [canonical; 2]
        );
    }
}

#[test]
fn a_matrix_is_counted_shown_and_stored() {
    let matrix = Matrix::from_masks(5, vec![0b00110, 0b11100]).unwrap();
    assert_eq!((matrix.m(), matrix.n(), matrix.ones()), (2, 5, 5));
    assert_eq!(
        (matrix.row_degrees(), matrix.col_degrees()),
        (vec![2, 3], vec![0, 1, 2, 1, 1])
    );
    assert_eq!(matrix.to_string(), "01100\n00111\n");
    assert_eq!(String::from(matrix.clone()), "5:6,1c");
    assert_eq!(Matrix::try_from("5:6,1c".to_owned()), Ok(matrix));
    for stored in [
        "4:6,1c",
        "65:0",
        "5",
        "5:g",
        &format!("1:{}", "0,".repeat(65)),
    ] {
        assert!(Matrix::try_from(stored.to_owned()).is_err(), "{stored}");
    }
    assert_eq!(
        Matrix::zeros(case(2, 3, 2, 2)).row_strings(),
        ["000", "000"]
    );
}

#[test]
fn a_matrix_proves_only_its_own_size_and_count() {
    let matrix = Matrix::from_masks(3, vec![0b011, 0b111]).unwrap();
    assert!(proves(&matrix, case(2, 3, 2, 3), 5));
    assert!(!proves(&matrix, case(2, 3, 2, 2), 5));
    assert!(!proves(&matrix, case(2, 3, 2, 3), 6) && !proves(&matrix, case(3, 3, 2, 3), 5));
    assert_eq!(
        [binomial(64, 6), binomial(3, 5), binomial(0, 0)],
        [74_974_368, 0, 1]
    );
}
