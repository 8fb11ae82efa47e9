use std::time::{Duration, Instant};

use evolve_blocks::prelude::{self as dsl, Rng, Symmetry};
use evolve_core::{Case, Matrix};

use super::explanation::{Effort, Explanation, explain};
use super::{Construction, bundled, classical, matching};
use crate::dsl::{from_dsl, to_dsl};
use crate::holdings;

/// Less so many random rows and columns, and with the others in a random order.
fn cut_and_shuffled(g: &dsl::Matrix, [rows, columns]: [usize; 2], rng: &mut Rng) -> Matrix {
    let [rows, columns] = [(g.m(), rows), (g.n(), columns)].map(|(all, deleted)| {
        let mut lines = Vec::from_iter(0..all);
        rng.shuffle(&mut lines);
        lines.split_off(deleted)
    });
    from_dsl(&g.select(&rows, &columns))
}

fn assert_builds(construction: &Construction, matrix: &Matrix) {
    let built = construction.matrix();
    assert_eq!((built.m(), built.n()), (matrix.m(), matrix.n()));
    let [rows, columns] =
        matching::embedding(&built, matrix, u64::MAX).expect("it is the same matrix");
    assert_eq!(from_dsl(&to_dsl(matrix).select(&rows, &columns)), built);
}

fn explained(matrix: &Matrix, s: usize, t: usize, searches_again: bool) -> Explanation {
    let case = Case::new(matrix.m(), matrix.n(), s, t).unwrap();
    let deadline = Instant::now() + Duration::from_secs(300);
    let found = explain(
        case,
        matrix,
        None,
        Effort {
            deadline,
            may_use_bundle: false,
            searches_again,
        },
    );
    assert!(found.construction.proves(case, matrix.ones()));
    found
}

#[test]
fn a_matrix_is_rebuilt_from_its_symmetries_however_its_lines_are_ordered() {
    evolve_blocks::frame::forbid(3, 4);
    let rng = &mut Rng::new(1);
    for _ in 0..60 {
        let symmetry = Symmetry::random_group(rng.range(1..25), rng.range(1..25), 1..40, rng);
        let g = dsl::Matrix::zeros(0, 0).rip_up_under(&symmetry, 2..6, 2_000, rng);
        let matrix = cut_and_shuffled(&g, [0, 0], rng);
        assert_eq!(
            matching::symmetries(&matrix).order(),
            g.automorphisms().order()
        );
        let construction = Construction::of(&matrix);
        assert_builds(&construction, &matrix);
        assert_eq!(
            construction.transposed().matrix(),
            construction.matrix().transposed()
        );
        let orbits = g.automorphisms().orbits();
        assert_eq!(
            construction.entries(),
            orbits.iter().filter(|it| g.get(it[0].0, it[0].1)).count()
        );
        assert_eq!(
            construction.circulants().is_some(),
            !construction.generators.is_empty()
        );
    }
}

#[test]
fn a_classical_object_is_named_with_lines_deleted_and_the_rest_shuffled() {
    let rng = &mut Rng::new(1);
    for (object, name) in [
        (dsl::projective(2, 3), "the projective plane PG(2,3)"),
        (dsl::projective(2, 4), "the projective plane PG(2,4)"),
        (dsl::projective(2, 7), "the projective plane PG(2,7)"),
        (
            dsl::affine(2, 5).transposed(),
            "the transpose of the affine plane AG(2,5)",
        ),
        (
            dsl::paley(19, 2).complement(),
            "the complement of the Paley design on GF(19)",
        ),
        (dsl::paley(43, 2), "the Paley design on GF(43)"),
        (
            dsl::norm_graph(2, 3, 1),
            "the projective norm graph on GF(9) × GF(3)*",
        ),
        (
            dsl::norm_graph(2, 4, 1),
            "the projective norm graph on GF(16) × GF(4)*",
        ),
    ] {
        for deleted in [[0, 0], [rng.below(5), rng.below(5)], [4, 4]] {
            let matrix = cut_and_shuffled(&object, deleted, rng);
            let found = classical::containing(&matrix).find(|(it, _)| it.name == name);
            let (_, cut) = found.unwrap_or_else(|| panic!("{name} less {deleted:?}"));
            assert_builds(&cut.tidied(), &matrix);
        }
    }
}

#[test]
fn a_design_gets_its_parameters() {
    for (g, start) in [
        (
            dsl::projective(2, 2),
            "a symmetric 2-(7,3,1) design, with the rows as points",
        ),
        (
            dsl::paley(11, 2),
            "a biplane, a symmetric 2-(11,5,2) design",
        ),
        (dsl::hadamard(12), "a 3-(12,6,2) design"),
        (
            dsl::affine(2, 3).transposed(),
            "a 2-(9,3,1) design, with the columns as points",
        ),
    ] {
        let design = Construction::of(&from_dsl(&g)).design().unwrap();
        assert!(design.starts_with(start), "{design}");
    }
    assert_eq!(
        Construction::of(&from_dsl(&dsl::paley(13, 2))).design(),
        None
    );
}

#[test]
fn a_symmetric_matrix_with_no_name_is_recovered_from_a_part() {
    // Its differences are distinct, and no further shift would keep them so.
    let g = dsl::Matrix::circulant(26, &[0, 1, 4, 9, 11]);
    let entries = |seed| {
        let matrix = cut_and_shuffled(&g, [2, 1], &mut Rng::new(seed));
        assert!(!Construction::of(&matrix).is_short());
        let found = explained(&matrix, 2, 2, false);
        assert_builds(&found.construction, &matrix);
        assert!(found.same && found.construction.is_short());
        found.construction.entries()
    };
    // Completing is a random search, and does not always reach the whole circulant.
    assert_eq!((1..=6).map(entries).min(), Some(8));
}

#[test]
fn searching_again_gives_another_matrix_with_just_as_many_ones() {
    evolve_blocks::frame::forbid(3, 3);
    let rng = &mut Rng::new(1);
    let matrix = from_dsl(&dsl::Matrix::zeros(18, 18).fill(rng).tabu(100_000, rng));
    assert!(!explained(&matrix, 3, 3, false).construction.is_short());
    let found = explained(&matrix, 3, 3, true);
    assert!(found.construction.is_short() && !found.same);
}

#[test]
fn every_bundled_construction_that_is_in_use_is_short_and_valid() {
    let mut count = 0;
    for (s, t) in holdings::forbidden_shapes() {
        let sides = || 1..=holdings::SIDE;
        let cases = sides().flat_map(|m| sides().map(move |n| Case::new(m, n, s, t).unwrap()));
        for case in cases.filter(|case| *case == case.canonical()) {
            let ones = holdings::bundled(case).matrix.ones();
            if let Some(found) = bundled::bundled_construction(case, ones) {
                assert!(found.is_short() && found.proves(case, ones), "{case}");
                assert_eq!(bundled::bundled_construction(case, ones + 1), None);
                count += 1;
            }
        }
    }
    assert!(count > 5_000, "renew the bundle: {count} are in use");
}
