// One procedure for any case: a portfolio that shifts its effort toward what pays.
use std::ops::Range;

fn construct_graphs() -> (Matrix, Matrix) {
    let mut rng = Rng::new(1);
    let starts = [classical(), neighbours(), kept(), vec![best_known()]].concat();
    let start = best_near(M, N, 100 * TRY, &mut rng, |rng| rng.pick(&starts));
    let g = portfolio(
        start,
        &[
            &|_, rng| Matrix::zeros(M, N).tabu(30 * TRY, rng),
            &|_, rng| cyclic(rng),
            &|_, rng| groups(ORDER / 4..ORDER, 2, rng),
            &|_, rng| groups(ORDER / 2..2 * ORDER, 2, rng),
            &|_, rng| groups(ORDER / 2..2 * ORDER, 6, rng),
            &|_, rng| groups(ORDER..6 * ORDER, 4, rng),
            &|_, rng| groups(ORDER..6 * ORDER, 12, rng),
            &|best, rng| {
                let g = best.resize(near(M, rng), near(N, rng), rng).tabu(3 * TRY, rng);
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
// A group of about this order leaves a search a few dozen orbits.
const ORDER: usize = 8 + M * N / 25;

fn near(side: usize, rng: &mut Rng) -> usize {
    (side + rng.below(5)).saturating_sub(2).clamp(1, 64)
}

fn cyclic(rng: &mut Rng) -> Matrix {
    best_near(M, N, 100 * TRY, rng, |rng| {
        let symmetry = Symmetry::random_cyclic(M, N, 2..ORDER, rng);
        Matrix::zeros(M, N).tabu_under(&symmetry, TRY, rng)
    })
}

// A fine matrix with up to `more` further lines on each side often holds the best of this size.
fn groups(orders: Range<usize>, more: usize, rng: &mut Rng) -> Matrix {
    let mut group = Group::random(orders.clone(), rng);
    best_near(M, N, 200 * TRY, rng, |rng| {
        if rng.below(8) == 0 {
            group = Group::random(orders.clone(), rng);
        }
        let symmetry = group.acting(M.max(2) - 1..M + more, N.max(2) - 1..N + more, rng);
        Matrix::zeros(0, 0).rip_up_under(&symmetry, 2..6, TRY / 4, rng)
    })
}
