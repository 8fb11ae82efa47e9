// Rip-up and repair on the orbits of large groups, which pays most when S and T are large.
fn construct_graphs() -> (Matrix, Matrix) {
    let (m, n, ..) = case();
    let mut rng = Rng::new(seed());
    let g = best_of(300_000_000, || {
        let g = best_of(30_000_000, || {
            let symmetry = Symmetry::random_group(m, n, 10..200, &mut rng);
            Matrix::zeros(m, n).rip_up_under(&symmetry, 2..6, 200_000, &mut rng)
        });
        g.tabu(3_000_000, &mut rng)
    });
    (g, g.prospect(1, 1_000_000, &mut rng))
}
