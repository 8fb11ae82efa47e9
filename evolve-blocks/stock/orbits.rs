// Rip-up and repair on the orbits of large groups, which pays most when S and T are large.
fn construct_graphs() -> (Matrix, Matrix) {
    let mut rng = Rng::new(1);
    let g = best_of(300_000_000, || {
        let g = best_of(30_000_000, || {
            let symmetry = Symmetry::random_group(M, N, 10..200, &mut rng);
            Matrix::zeros(M, N).rip_up_under(&symmetry, 2..6, 200_000, &mut rng)
        });
        g.tabu(3_000_000, &mut rng)
    });
    (g, g.prospect(1, 1_000_000, &mut rng))
}
