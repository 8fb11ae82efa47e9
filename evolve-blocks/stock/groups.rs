// Many short searches under random groups, with the best of each batch polished.
fn construct_graphs() -> (Matrix, Matrix) {
    let (m, n, ..) = case();
    let mut rng = Rng::new(seed());
    let g = best_of(300_000_000, || {
        let g = best_of(5_000_000, || {
            let symmetry = Symmetry::random_group(m, n, 6..64, &mut rng);
            Matrix::zeros(m, n).tabu_under(&symmetry, 150_000, &mut rng)
        });
        g.tabu(1_000_000, &mut rng)
    });
    (g, g.prospect(1, 1_000_000, &mut rng))
}
