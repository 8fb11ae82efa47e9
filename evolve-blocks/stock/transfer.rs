// The records of nearby sizes, resized and polished.
fn construct_graphs() -> (Matrix, Matrix) {
    let (m, n, ..) = case();
    let mut rng = Rng::new(seed());
    let mut starts = neighbours();
    starts.push(best_known());
    let g = best_of(50_000_000, || {
        let g = rng.pick(&starts);
        g.resize(m, n, &mut rng).tabu(300_000, &mut rng)
    });
    (g, g.prospect(1, 1_000_000, &mut rng))
}
