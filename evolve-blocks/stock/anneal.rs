// Annealing on the orbits of a random cyclic symmetry, then on single cells.
fn construct_graphs() -> (Matrix, Matrix) {
    let (m, n, ..) = case();
    let mut rng = Rng::new(seed());
    let g = best_of(300_000_000, || {
        let symmetry = Symmetry::random_cyclic(m, n, 2..12, &mut rng);
        let g = Matrix::zeros(m, n);
        let g = g.anneal_under(&symmetry, 0.4, 1_000_000, &mut rng);
        g.anneal(0.15, 500_000, &mut rng)
    });
    (g, g.prospect(1, 1_000_000, &mut rng))
}
