// One procedure for any case: a portfolio that shifts its effort toward what pays.
use std::ops::Range;

fn construct_graphs() -> (Matrix, Matrix) {
    let mut rng = Rng::new(1);
    let mut starts = neighbours();
    starts.push(best_known());
    let g = portfolio(
        best_known(),
        &[
            &|_, rng| Matrix::zeros(M, N).tabu(30 * TRY, rng),
            &|_, rng| cyclic(M, N, 2..8, 8 * TRY, rng),
            &|_, rng| cyclic(M, N, 5..64, 2 * TRY, rng),
            &|_, rng| group(M, N, 4..25, 2 * TRY, rng),
            &|_, rng| packed(M, N, 6..40, TRY / 2, rng),
            &|_, rng| packed(M, N, 16..200, TRY / 4, rng),
            // A fine matrix of a nearby size often holds the best one of this size.
            &|_, rng| {
                let (m, n) = (near(M, rng), near(N, rng));
                let g = match rng.below(2) {
                    0 => group(m, n, 5..64, TRY, rng),
                    _ => packed(m, n, 8..100, TRY / 4, rng),
                };
                g.resize(M, N, rng).tabu(5 * TRY, rng)
            },
            &|_, rng| rng.pick(&starts).resize(M, N, rng).tabu(3 * TRY, rng),
            &|best, rng| {
                let g = best
                    .resize(near(M, rng), near(N, rng), rng)
                    .tabu(3 * TRY, rng);
                let g = g.tabu_under(&Symmetry::of(&g, rng), 3 * TRY, rng);
                g.resize(M, N, rng).tabu(3 * TRY, rng)
            },
        ],
        400_000_000,
        &mut rng,
    );
    (g, g.prospect(1, TRY, &mut rng))
}

// The steps of a short try. A move costs more as the forbidden submatrix grows.
const TRY: u64 = 25_000 << if S < T { S } else { T };

fn near(side: usize, rng: &mut Rng) -> usize {
    (side + rng.below(5)).saturating_sub(2).clamp(1, 64)
}

fn cyclic(m: usize, n: usize, orders: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
    polished_best(rng, &|rng| {
        let symmetry = Symmetry::random_cyclic(m, n, orders.clone(), rng);
        Matrix::zeros(m, n).tabu_under(&symmetry, steps, rng)
    })
}

fn group(m: usize, n: usize, orders: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
    polished_best(rng, &|rng| {
        let symmetry = Symmetry::random_group(m, n, orders.clone(), rng);
        Matrix::zeros(m, n).tabu_under(&symmetry, steps, rng)
    })
}

fn packed(m: usize, n: usize, orders: Range<usize>, steps: u64, rng: &mut Rng) -> Matrix {
    polished_best(rng, &|rng| {
        let symmetry = Symmetry::random_group(m, n, orders.clone(), rng);
        Matrix::zeros(m, n).rip_up_under(&symmetry, 2..6, steps, rng)
    })
}

fn polished_best(rng: &mut Rng, search: &dyn Fn(&mut Rng) -> Matrix) -> Matrix {
    best_of(20 * TRY, || search(rng)).tabu(5 * TRY, rng)
}
