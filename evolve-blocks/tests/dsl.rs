//! The DSL against brute force, on seeded random cases.

use evolve_blocks::frame;
use evolve_blocks::prelude::*;

/// The sets of `s` rows that share at least `t` columns, with those columns.
fn violated(g: &Matrix, s: usize, t: usize) -> Vec<(Vec<usize>, Vec<usize>)> {
    let with_columns = |rows: Vec<usize>| {
        let cols = (0..g.n()).filter(|&j| rows.iter().all(|&i| g.get(i, j)));
        let cols: Vec<usize> = cols.collect();
        (cols.len() >= t).then_some((rows, cols))
    };
    combinations(g.m(), s).filter_map(with_columns).collect()
}

fn cells(g: &Matrix) -> impl Iterator<Item = (usize, usize)> + use<> {
    let n = g.n();
    (0..g.m() * n).map(move |k| (k / n, k % n))
}

/// Calls `check` with a noisy matrix for every (s, t): tiny, ordinary, and with 64 columns.
fn for_random_cases(check: impl Fn(Matrix, usize, usize, &mut Rng)) {
    let mut rng = Rng::new(11);
    for (s, t) in (2..=6).flat_map(|s| (2..=6).map(move |t| (s, t))) {
        frame::forbid(s, t);
        let tiny = (rng.range(1..4), rng.range(1..9));
        let mut sizes = vec![tiny, (rng.range(6..11), rng.range(6..14)), (7, 64)];
        sizes.extend((s == 2).then_some((64, 7)));
        for (m, n) in sizes {
            let density = 0.2 + 0.7 * rng.unit();
            let g = Matrix::from_fn(m, n, |_, _| rng.unit() < density);
            check(g, s, t, &mut rng);
        }
    }
}

#[test]
fn questions_about_a_cell_match_brute_force() {
    for_random_cases(|g, s, t, rng| {
        assert_eq!(g.is_valid(), violated(&g, s, t).is_empty());
        for _ in 0..10 {
            let (i, j, mut with) = (rng.below(g.m()), rng.below(g.n()), g);
            with.set(i, j, true);
            let mut through = violated(&with, s, t);
            through.retain(|(rows, cols)| rows.contains(&i) && cols.contains(&j));
            let involved = |(a, b): &(usize, usize)| {
                (*a, *b) != (i, j) && through.iter().any(|(r, c)| r.contains(a) && c.contains(b))
            };
            assert_eq!(g.cost(i, j), through.len());
            assert_eq!(g.can_set(i, j), through.is_empty());
            assert_eq!(
                g.conflicts(i, j),
                Vec::from_iter(cells(&g).filter(involved))
            );
        }
    });
}

#[test]
fn every_search_returns_a_valid_maximal_matrix_and_repeats() {
    for_random_cases(|g, s, t, rng| {
        let (m, n) = (g.m(), g.n());
        let group = Symmetry::random_group(m, n, 2..30, rng);
        let cyclic = Symmetry::random_cyclic(m, n, 2..9, rng);
        let searches = |rng: &mut Rng| {
            [
                g.repair(rng).fill(rng),
                g.rip_up_and_repair(1..6, 20_000, rng),
                g.rip_up_under(&group, 2..6, 20_000, rng),
                g.rip_up_under(&cyclic, 0..0, 20_000, rng),
                g.anneal(0.3, 20_000, rng),
                g.anneal_under(&group, 0.4, 20_000, rng),
                g.anneal_under(&cyclic, 0.4, 20_000, rng),
                g.tabu(20_000, rng),
                g.tabu_under(&group, 20_000, rng),
                g.resize((m + 1).min(64), n - 1, rng).resize(m, n, rng),
                best_of(20_000, || g.tabu(1_000, rng)),
                portfolio(g, &[&|g, rng| g.tabu(1_000, rng)], 20_000, rng),
            ]
        };
        let results = searches(&mut rng.clone());
        assert_eq!(results, searches(rng));
        for found in results {
            assert_eq!((found.m(), found.n()), (m, n));
            assert_eq!(violated(&found, s, t), []);
            assert!(cells(&found).all(|(i, j)| found.get(i, j) || !found.can_set(i, j)));
        }
    });
}

#[test]
fn searches_on_cells_never_lose_ones_and_a_prospect_adds_them() {
    for_random_cases(|g, _, _, rng| {
        let g = g.tabu(50_000, rng);
        assert!(g.anneal(2.0, 5_000, rng).ones() >= g.ones());
        assert!(g.tabu(5_000, rng).ones() >= g.ones());
        assert!(g.rip_up_and_repair(3..9, 5_000, rng).ones() >= g.ones());
        let expected = (g.ones() + 2).min(g.m() * g.n());
        assert_eq!(g.prospect(2, 5_000, rng).ones(), expected);
    });
}

#[test]
fn rip_up_under_a_shift_finds_the_best_circulant() {
    let mut rng = Rng::new(6);
    for (s, t) in [(2, 2), (2, 3), (4, 3), (5, 5)] {
        frame::forbid(s, t);
        let circulant = |mask| Matrix::from_fn(11, 11, |i, j| mask >> ((11 + j - i) % 11) & 1 == 1);
        let valid = (0..1 << 11).map(circulant).filter(Matrix::is_valid);
        let best = valid.map(|g| g.ones()).max().unwrap();
        let shift = Symmetry::cycles(&[11], &[11]);
        let found = Matrix::zeros(11, 11).rip_up_under(&shift, 2..6, 200_000, &mut rng);
        let is_whole = |orbit: &&Vec<(usize, usize)>| orbit.iter().all(|&(i, j)| found.get(i, j));
        assert_eq!(11 * shift.orbits().iter().filter(is_whole).count(), best);
    }
}

#[test]
fn best_of_passes_over_denser_invalid_results() {
    frame::forbid(2, 2);
    let (empty, mut calls) = (Matrix::zeros(4, 4), 0);
    let best = best_of(10_000, || {
        calls += 1;
        [empty.complement(), empty][usize::from(calls == 3)]
    });
    assert_eq!(best, empty);
}

#[test]
fn a_search_out_of_time_returns_its_best_and_the_cutoff_replays_it() {
    fn block() -> (Matrix, Matrix) {
        frame::forbid(3, 3);
        let g = Matrix::zeros(20, 20).tabu(u64::MAX, &mut Rng::new(1));
        (g, g)
    }
    // SAFETY: every pattern of bits is a packet.
    let mut packet: frame::Packet = unsafe { std::mem::zeroed() };
    frame::serve(block, 0, 30, &mut packet);
    let cutoff = packet.cutoff;
    let replayed = std::thread::spawn(move || {
        frame::replay(Some(cutoff));
        block().0
    });
    let recorded = Matrix::from_masks(20, &packet.construction.rows[..20]);
    assert!(recorded.is_valid() && cutoff > 0);
    assert_eq!(replayed.join().unwrap(), recorded);
}

#[test]
fn resizing_adds_the_best_line() {
    frame::forbid(3, 3);
    let design = hadamard(12);
    let cut = design.select(&Vec::from_iter(0..12), &Vec::from_iter(1..22));
    assert_eq!(cut.resize(12, 22, &mut Rng::new(1)).ones(), 132);
}

#[test]
fn layouts_put_cells_where_they_say() {
    let a = Matrix::from_rows(&["10", "11"]);
    let b = Matrix::circulant(3, &[1]);
    assert_eq!(
        a.beside(&b),
        Matrix::from_rows(&["10010", "11001", "00100"])
    );
    assert_eq!(a.above(&b).to_string(), "100\n110\n010\n001\n100\n");
    assert_eq!(a.transposed().complement(), Matrix::from_masks(2, &[0, 1]));
}

#[test]
fn fields_obey_the_axioms() {
    for q in (0..=32).filter(|&q| Field::exists(q)) {
        let f = Field::new(q);
        assert_eq!(f.residues(1), Vec::from_iter(1..q));
        for (a, b, c) in (0..q * q * q).map(|k| (k % q, k / q % q, k / q / q)) {
            assert_eq!(f.mul(a, f.add(b, c)), f.add(f.mul(a, b), f.mul(a, c)));
            assert_eq!(f.add(f.sub(a, b), b), a);
        }
    }
    assert_eq!(Field::new(11).residues(2), [1, 3, 4, 5, 9]);
    assert!(!Field::exists(12));
}

#[test]
fn designs_cover_every_set_of_points_equally_often() {
    let covers = |g: Matrix, s: usize, times: usize| {
        let sets = violated(&g, s, 0);
        assert!(sets.iter().all(|(_, cols)| cols.len() == times), "{g:?}");
    };
    for q in [2, 3, 4, 5, 7] {
        covers(projective(2, q), 2, 1);
        covers(affine(2, q), 2, 1);
        covers(
            Matrix::circulant(q * q + q + 1, &difference_set(2, q)),
            2,
            1,
        );
    }
    covers(Matrix::circulant(40, &difference_set(3, 3)), 2, 4);
    covers(affine(4, 2), 3, 3);
    for n in (4..=32).step_by(4) {
        covers(hadamard(n), 3, n / 4 - 1);
    }
}

#[test]
fn a_matrix_is_constant_on_the_orbits_of_its_own_symmetries() {
    let mut rng = Rng::new(4);
    for g in [projective(2, 3), affine(3, 2), hadamard(12)] {
        let orbits = Symmetry::of(&g, &mut rng).orbits();
        assert!((1..g.m() * g.n()).contains(&orbits.len()));
        for orbit in orbits {
            let first = g.get(orbit[0].0, orbit[0].1);
            assert!(orbit.iter().all(|&(i, j)| g.get(i, j) == first));
        }
    }
}

#[test]
fn the_orbits_of_a_random_group_cover_each_cell_once() {
    let mut rng = Rng::new(5);
    for _ in 0..300 {
        let (m, n, least) = (rng.range(1..65), rng.range(1..65), rng.below(80));
        let symmetry = Symmetry::random_group(m, n, least..least + rng.below(200), &mut rng);
        let mut covered = symmetry.orbits().concat();
        covered.sort();
        assert_eq!(covered, Vec::from_iter(cells(&Matrix::zeros(m, n))));
    }
}
