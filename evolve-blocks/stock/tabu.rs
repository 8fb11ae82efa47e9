// Tabu search on single cells, restarted from nothing.
fn construct_graphs() -> (Matrix, Matrix) {
    let mut rng = Rng::new(1);
    let g = best_of(300_000_000, || {
        Matrix::zeros(M, N).tabu(5_000_000, &mut rng)
    });
    (g, g.prospect(1, 1_000_000, &mut rng))
}
