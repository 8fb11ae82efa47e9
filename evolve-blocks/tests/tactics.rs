//! Walks, races, designs and tactics, on seeded random cases.

use evolve_blocks::frame;
use evolve_blocks::prelude::*;

/// Without the DSL's own check, and its marks.
fn is_valid(g: &Matrix) -> bool {
    g.violations(1).is_empty()
}

fn is_symmetric(g: &Matrix, symmetry: &Symmetry) -> bool {
    let is_constant = |orbit: &Vec<(usize, usize)>| {
        orbit
            .iter()
            .all(|&(i, j)| g.get(i, j) == g.get(orbit[0].0, orbit[0].1))
    };
    symmetry.size() == (g.m(), g.n()) && symmetry.orbits().iter().all(is_constant)
}

#[test]
fn a_walk_stays_valid_and_symmetric_while_its_action_varies() {
    let mut rng = Rng::new(1);
    for _ in 0..150 {
        let (m, n) = (rng.range(3..20), rng.range(3..45));
        frame::begin(m, n, rng.range(2..7), rng.range(2..7));
        let mut symmetry = Symmetry::random_group(m, n, 1..40, &mut rng);
        let mut g = Matrix::zeros(0, 0);
        for _ in 0..3 {
            let mut walk = Walk::new(&g, &symmetry, &mut rng);
            assert_eq!(walk.ones(), g.ones());
            walk.rounds(2, &mut rng);
            let early = walk.ones();
            walk.run(10_000, &mut rng);
            g = walk.best();
            assert!(g.ones() == walk.ones() && g.ones() >= early);
            assert!(is_valid(&g) && is_symmetric(&g, &symmetry));
            assert_eq!(
                Symmetry::generated(&symmetry.generators()).order(),
                symmetry.order()
            );
            if rng.below(2) == 0 {
                symmetry = g.automorphisms().subgroup(2..9, &mut rng);
            }
            (g, symmetry) = g.vary_under(&symmetry, m..m + 3, n..n + 1, &mut rng);
            assert!((m..m + 3).contains(&g.m()) && g.n() == n && is_symmetric(&g, &symmetry));
        }
    }
}

#[test]
fn a_long_walk_copes_with_few_lines_and_with_a_side_that_does_not_move() {
    let rng = &mut Rng::new(6);
    let mostly_fixed = [vec![2; 4], vec![1; 56]].concat();
    for (rows, cols, [s, t], ones) in [
        (vec![2], mostly_fixed.clone(), [3, 6], 128),
        (mostly_fixed, vec![2], [6, 3], 128),
        (vec![1], vec![2; 32], [2, 2], 64),
        (vec![1; 64], vec![64], [3, 6], 128),
    ] {
        let symmetry = Symmetry::cycles(&rows, &cols);
        let (m, n) = symmetry.size();
        frame::begin(m, n, s, t);
        let mut walk = Walk::new(&Matrix::zeros(0, 0), &symmetry, rng);
        (0..3).for_each(|_| walk.run(500_000, rng));
        assert!(walk.ones() == ones && is_valid(&walk.best()), "{m}×{n}");
    }
}

#[test]
fn a_long_walk_finds_the_plane_of_order_seven() {
    frame::begin(57, 57, 2, 2);
    for seed in 0..5 {
        let rng = &mut Rng::new(seed);
        let mut walk = Walk::new(&Matrix::zeros(0, 0), &Symmetry::cycles(&[57], &[57]), rng);
        walk.run(5_000_000, rng);
        assert!(walk.ones() == 57 * 8 && is_valid(&walk.best()));
    }
}

#[test]
fn overlap_is_the_share_of_two_lines_that_must_agree() {
    frame::forbid(2, 2);
    let overlap = |rows: &[usize], cols: &[usize]| {
        Walk::new(
            &Matrix::zeros(0, 0),
            &Symmetry::cycles(rows, cols),
            &mut Rng::new(1),
        )
        .overlap()
    };
    assert_eq!(overlap(&[5], &[5]), 0.0);
    assert_eq!(overlap(&[6], &[6, 1, 1]), 0.25);
    assert_eq!(overlap(&[6, 1, 1], &[6]), 0.25);
    assert_eq!(overlap(&[6], &[3]), 1.0);
}

#[test]
fn every_tactic_gives_a_valid_matrix_of_the_case_up_to_the_limits() {
    let rng = &mut Rng::new(2);
    for [m, n, s, t] in [
        [1, 1, 2, 2],
        [6, 6, 6, 6],
        [2, 64, 2, 5],
        [64, 3, 3, 4],
        [63, 64, 2, 2],
        [13, 17, 4, 3],
    ] {
        frame::begin(m, n, s, t);
        let (noise, steps) = (Matrix::from_fn(9, 12, |_, _| rng.unit() < 0.7), 300_000);
        let first = under_groups(10..40, 4, steps, rng);
        for g in [
            first,
            from_cores(10..40, 100, steps, rng),
            under_cycles(0..0, 100, steps, rng),
            under_fields(8..100, steps, rng),
            under_same_group(&first, 20..90, 0, steps, rng),
            under_subgroups(&first.source().unwrap_or(noise), 50..400, steps, rng),
            under_subgroups(&Matrix::zeros(0, 0), 1..2, 0, rng),
            from_designs(steps, rng),
            from_starts(&[], steps, rng),
            from_starts(&[noise; 8], steps, rng),
            by_detour(&noise, steps, rng),
        ] {
            assert!((g.m(), g.n()) == (m, n) && is_valid(&g), "{g:?}");
        }
    }
}

#[test]
fn a_race_finds_the_plane_of_order_four() {
    frame::begin(21, 21, 2, 2);
    let winners = race(2_000_000, &mut Rng::new(3), |rng| {
        let symmetry = Symmetry::random_group(21, 21, 7..30, rng);
        Walk::new(&Matrix::zeros(0, 0), &symmetry, rng)
    });
    assert!(winners.is_sorted_by_key(|walk| std::cmp::Reverse(walk.worth())));
    assert_eq!(winners[0].ones(), 105);
}

#[test]
fn designs_have_names_and_a_large_one_is_cut_to_fit() {
    frame::forbid(2, 2);
    let all = designs(128);
    let named = |name: &str| all.iter().find(|design| design.name() == name).unwrap();
    assert_eq!(
        named("complement of projective(3, 3)").matrix(),
        projective(3, 3).complement()
    );
    let plane = named("projective(2, 8)");
    let cut = plane.matrix();
    assert_eq!((plane.size(), cut.m(), cut.n()), ((73, 73), 64, 64));
    // The plane less a line with its points, and a point with its lines, has 512.
    assert!(is_valid(&cut) && cut.ones() >= 512);
}

#[test]
fn counting_rules_out_no_valid_design() {
    for (s, t) in [(2, 2), (2, 5), (3, 3), (4, 3), (5, 6)] {
        frame::forbid(s, t);
        let valid = classical();
        for design in designs(64) {
            let g = design.matrix();
            assert_eq!(g.is_valid(), valid.contains(&g), "{design:?} at {s}×{t}");
        }
    }
}

#[test]
fn a_mark_of_validity_does_not_outlive_a_change() {
    frame::forbid(2, 2);
    let mut g = Matrix::zeros(7, 7).tabu(50_000, &mut Rng::new(4));
    let zero = (0..7).find(|&j| !g.get(0, j)).unwrap();
    g.set(0, zero, true);
    assert!(!g.is_valid());
    frame::forbid(3, 3);
    let g = g.tabu(50_000, &mut Rng::new(4));
    frame::forbid(2, 2);
    assert!(!g.is_valid());
}

fn shuffled(lines: usize, rng: &mut Rng) -> Vec<usize> {
    let mut lines = Vec::from_iter(0..lines);
    rng.shuffle(&mut lines);
    lines
}

#[test]
fn a_cut_lies_in_the_corner_of_its_source_however_it_was_made() {
    let rng = &mut Rng::new(5);
    for _ in 0..100 {
        let (m, n) = (rng.range(8..30), rng.range(8..65));
        frame::begin(m, n, 3, 3);
        let symmetry = Symmetry::random_group(m, n, 4..40, rng);
        let mut walk = Walk::new(&Matrix::zeros(0, 0), &symmetry, rng);
        walk.rounds(3, rng);
        let mut g = walk.best();
        for _ in 0..3 {
            g = match rng.below(3) {
                0 => g.transposed(),
                1 => g.select(&shuffled(g.m(), rng)[1..], &shuffled(g.n(), rng)),
                _ => {
                    let own = Symmetry::of(&g, rng);
                    g.resize_under(&own, g.m() - 1, g.n() - 2, rng).0
                }
            };
        }
        let Some(source) = g.source().filter(|_| g.ones() > 0) else {
            continue;
        };
        assert_eq!(source.ones(), walk.ones());
        for i in 0..g.m() {
            assert!(bits(g.row(i)).all(|j| source.get(i, j)), "{g}{source}");
        }
    }
}

#[test]
fn a_polish_under_a_subgroup_keeps_the_source_while_that_is_the_briefer() {
    frame::begin(13, 13, 2, 2);
    let (rng, plane) = (&mut Rng::new(1), Matrix::circulant(13, &[0, 1, 3, 9]));
    let whole = Walk::new(&plane, &plane.automorphisms(), rng).best();
    let involution = plane.automorphisms().subgroup(2..3, rng);
    let (cut, involution) = whole.resize_under(&involution, 12, 12, rng);
    let polished = Walk::new(&cut, &involution, rng).best();
    assert_eq!(polished.source().unwrap().ones(), 52);
}

#[test]
fn affine_maps_find_known_matrices_of_a_field_of_a_ring_and_of_a_larger_size() {
    // A biplane on GF(37), a Hadamard design on GF(16), a plane on Z_57, and that plane cut down.
    for ([m, n, s, t], ones) in [
        ([37, 37, 2, 3], 333),
        ([16, 16, 3, 3], 128),
        ([57, 57, 2, 2], 456),
        ([49, 49, 2, 2], 352),
    ] {
        frame::begin(m, n, s, t);
        let g = under_fields(2..40, 20_000_000, &mut Rng::new(1));
        assert!(g.ones() >= ones && is_valid(&g), "{m}×{n}: {}", g.ones());
    }
}
