// Tabu search on single cells, restarted from nothing.
fn construct_graphs() -> (Matrix, Matrix) {
    let (m, n, ..) = case();
    let mut rng = Rng::new(seed());
    let g = best_of(300_000_000, || {
        Matrix::zeros(m, n).tabu(5_000_000, &mut rng)
    });
    (g, g.prospect(1, 1_000_000, &mut rng))
}
