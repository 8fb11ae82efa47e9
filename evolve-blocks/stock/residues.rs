// Translates of power residues and of their complement, then greedy lines (the paper's 12×22).
fn construct_graphs() -> (Matrix, Matrix) {
    let (m, n, ..) = case();
    let mut rng = Rng::new(seed());
    let short = m.min(n);
    let mut best = Matrix::zeros(m, n).fill(&mut rng);
    for q in (short.saturating_sub(3)..=(short + 3).min(64)).filter(|&q| Field::exists(q)) {
        let field = Field::new(q);
        for power in 2..=4 {
            if out_of_time() {
                break;
            }
            let residues = field.residues(power);
            let mut g = Matrix::from_fn(q, q, |i, j| residues.contains(&field.sub(j, i)));
            if 2 * q <= 64 {
                g = g.beside(&g.complement());
            }
            if m > n {
                g = g.transposed();
            }
            let g = best_of(1_000_000, || g.resize(m, n, &mut rng));
            if g.ones() > best.ones() {
                best = g;
            }
        }
    }
    (best, best)
}
