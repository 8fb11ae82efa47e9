//! Groups, constructions, submatrices and frozen cells, against brute force and known values.

use evolve_blocks::frame;
use evolve_blocks::prelude::*;

fn noise(m: usize, n: usize, density: f64, rng: &mut Rng) -> Matrix {
    Matrix::from_fn(m, n, |_, _| rng.unit() < density)
}

fn shuffled(g: &Matrix, rng: &mut Rng) -> Matrix {
    let [mut rows, mut cols] = [g.m(), g.n()].map(|count| Vec::from_iter(0..count));
    rng.shuffle(&mut rows);
    rng.shuffle(&mut cols);
    g.select(&rows, &cols)
}

fn is_invariant(g: &Matrix, symmetry: &Symmetry) -> bool {
    let is_constant = |orbit: &Vec<(usize, usize)>| {
        orbit
            .iter()
            .all(|&(i, j)| g.get(i, j) == g.get(orbit[0].0, orbit[0].1))
    };
    symmetry.orbits().iter().all(is_constant)
}

fn permutations(n: usize) -> Vec<Vec<usize>> {
    let insert = |shorter: Vec<usize>| {
        (0..n).map(move |at| [&shorter[..at], &[n - 1], &shorter[at..]].concat())
    };
    match n {
        0 => vec![Vec::new()],
        _ => permutations(n - 1).into_iter().flat_map(insert).collect(),
    }
}

#[test]
fn the_automorphism_group_has_its_known_order() {
    let mut rng = Rng::new(1);
    for (g, order) in [
        (projective(2, 2), 168),
        (projective(2, 4), 120_960),
        (projective(5, 2), 20_158_709_760),
        (affine(3, 2), 1_344),
        (hadamard(12), 7_920),
        (paley(11, 2), 660),
        (Matrix::zeros(5, 7), 120 * 5_040),
        (Matrix::zeros(64, 64), u64::MAX),
    ] {
        let copy = shuffled(&g, &mut rng);
        assert_eq!(copy.automorphisms().order(), order);
        assert_eq!(copy.invariant(), g.invariant());
    }
    assert_ne!(
        paley(13, 2).invariant(),
        Matrix::circulant(13, &[0, 1, 2, 3, 4, 5]).invariant()
    );
}

#[test]
fn the_automorphisms_of_a_small_matrix_match_brute_force() {
    let mut rng = Rng::new(2);
    for _ in 0..150 {
        let g = noise(rng.range(1..5), rng.range(1..6), rng.unit(), &mut rng);
        let all_cols = permutations(g.n());
        let fixing = |rows: &Vec<usize>| {
            all_cols
                .iter()
                .filter(|cols| g.select(rows, cols) == g)
                .count() as u64
        };
        assert_eq!(
            g.automorphisms().order(),
            permutations(g.m()).iter().map(fixing).sum(),
            "{g:?}"
        );
    }
}

#[test]
fn a_subgroup_keeps_the_matrix_and_so_does_resizing_under_it() {
    frame::forbid(3, 3);
    let (mut rng, g) = (Rng::new(3), norm_graph(2, 4, 1));
    let mut in_range = 0;
    for _ in 0..40 {
        let subgroup = g.automorphisms().subgroup(4..50, &mut rng);
        assert!(subgroup.order() < 50 && is_invariant(&g, &subgroup));
        assert_eq!(subgroup.group().order() as u64, subgroup.order());
        in_range += u32::from(subgroup.order() >= 4);
        let (m, n) = (rng.range(30..65), rng.range(30..65));
        let (resized, symmetry) = g.resize_under(&subgroup, m, n, &mut rng);
        assert!((resized.m(), resized.n()) == (m, n) && resized.is_valid());
        assert!(symmetry.orbits().concat().len() == m * n && is_invariant(&resized, &symmetry));
    }
    assert!(in_range > 30);
}

#[test]
fn a_group_acts_on_the_cosets_of_its_subgroups() {
    let alternating = Group::generated(&[vec![1, 2, 3, 4, 0], vec![1, 2, 0]]);
    assert_eq!(alternating.order(), 60);
    let degrees = alternating.degrees();
    assert!(
        [1, 5, 12, 20, 30, 60]
            .iter()
            .all(|degree| degrees.contains(degree)),
        "{degrees:?}"
    );
    assert_eq!(alternating.on_cosets(&[1], &[1]).orbits().len(), 2);

    let mut rng = Rng::new(4);
    for least in [2, 5, 12, 30, 100, 400].repeat(15) {
        let group = Group::random(least..3 * least, &mut rng);
        assert!((least..3 * least).contains(&group.order()));
        let symmetry = group.acting(20..30, 40..70, &mut rng);
        assert!((group.order() as u64).is_multiple_of(symmetry.order()));
        let (i, j) = symmetry.orbits().concat().into_iter().max().unwrap();
        assert!((19..29).contains(&i) && (39..64).contains(&j));
    }
}

#[test]
fn named_graphs_have_their_size_degree_and_forbidden_submatrix() {
    for (g, side, degree, s, t) in [
        (furedi(2, 13, 3), 56, 13, 2, 4),
        (furedi(2, 8, 1), 63, 8, 2, 2),
        (furedi(3, 3, 1), 26, 9, 3, 4),
        (paley_cover(13), 28, 13, 3, 4),
        (norm_graph(2, 4, 1), 48, 15, 3, 3),
        (norm_graph(2, 5, 2), 50, 24, 3, 9),
        (hadamard_graph(12), 24, 12, 3, 4),
        (paley(19, 2), 19, 9, 2, 5),
    ] {
        assert_eq!((g.m(), g.n(), g.ones()), (side, side, side * degree));
        let shared = |rows: Vec<usize>| {
            rows.iter()
                .fold(u64::MAX, |mask, &i| mask & g.row(i))
                .count_ones()
        };
        assert!(combinations(side, s).all(|rows| shared(rows) < t), "{g:?}");
    }
    frame::forbid(3, 3);
    assert!(
        classical().iter().all(Matrix::is_valid)
            && classical().contains(&hadamard(12).transposed())
    );
}

#[test]
fn densest_finds_the_best_submatrix_and_best_near_the_best_source() {
    let mut rng = Rng::new(5);
    frame::forbid(2, 2);
    for (m, n) in [(5, 7), (8, 8), (9, 6)] {
        let g = shuffled(&projective(2, 3), &mut rng);
        let with_best_cols = |rows: Vec<usize>| {
            let mut degrees =
                Vec::from_iter((0..13).map(|j| rows.iter().filter(|&&i| g.get(i, j)).count()));
            degrees.sort_unstable();
            degrees[13 - n..].iter().sum::<usize>()
        };
        let found = g.densest(m, n, 200_000, &mut rng);
        assert!(found.is_valid() && (found.m(), found.n()) == (m, n));
        assert!(found.ones() >= combinations(13, m).map(with_best_cols).max().unwrap());
    }
    let sources = [
        Matrix::zeros(50, 50),
        projective(2, 4),
        projective(2, 5),
        projective(2, 5).complement(),
    ];
    assert_eq!(
        best_near(30, 31, 3_000_000, &mut rng, |rng| rng.pick(&sources)).ones(),
        180
    );
}

#[test]
fn a_replaced_row_is_the_densest_that_fits() {
    let mut rng = Rng::new(6);
    frame::forbid(3, 3);
    for _ in 0..10 {
        let g = noise(7, 9, 0.6, &mut rng).repair(&mut rng);
        let with_row = |row: u64| {
            Matrix::from_fn(7, 9, |i, j| {
                if i == 2 {
                    row >> j & 1 == 1
                } else {
                    g.get(i, j)
                }
            })
        };
        let most = (0..1 << 9)
            .map(with_row)
            .filter(Matrix::is_valid)
            .map(|g| g.ones())
            .max();
        let replaced = g.replace_row(2, u64::MAX, &mut rng);
        assert!(Some(replaced.ones()) == most && replaced == with_row(replaced.row(2)));
    }
}

#[test]
fn frozen_cells_stay_as_they_are() {
    let mut rng = Rng::new(7);
    for _ in 0..60 {
        frame::forbid(rng.range(2..5), rng.range(2..5));
        let g = noise(12, 14, 0.3, &mut rng).repair(&mut rng);
        let frozen = noise(12, 14, 0.2, &mut rng);
        let symmetry = Symmetry::random_cyclic(12, 14, 1..4, &mut rng).freezing(&frozen);
        for found in [
            g.tabu_under(&symmetry, 20_000, &mut rng),
            g.anneal_under(&symmetry, 0.4, 20_000, &mut rng),
            g.rip_up_under(&symmetry, 2..6, 20_000, &mut rng),
        ] {
            assert!(found.is_valid() && found != g);
            assert!((0..12).all(|i| (found.row(i) ^ g.row(i)) & frozen.row(i) == 0));
        }
    }
}
