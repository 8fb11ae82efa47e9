// Projective and affine geometries and Hadamard designs, cut or grown to size.
fn construct_graphs() -> (Matrix, Matrix) {
    let (m, n, ..) = case();
    let mut rng = Rng::new(seed());
    let mut designs: Vec<Matrix> = (4..=32).step_by(4).map(hadamard).collect();
    for q in (2..8).filter(|&q| Field::exists(q)) {
        for d in 2..6 {
            let points: usize = (0..=d).map(|e| q.pow(e as u32)).sum();
            if points <= 64 {
                designs.extend([projective(d, q), affine(d, q)]);
            }
        }
    }
    let g = best_of(300_000_000, || {
        let g = rng.pick(&designs);
        let g = if rng.below(2) == 0 { g } else { g.transposed() };
        g.resize(m, n, &mut rng).tabu(500_000, &mut rng)
    });
    (g, g.prospect(1, 1_000_000, &mut rng))
}
