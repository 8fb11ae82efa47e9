// Translates of power residues and of their complement, then greedy lines (the paper's 12×22).
fn construct_graphs() -> (Matrix, Matrix) {
    let mut rng = Rng::new(1);
    let short = M.min(N);
    let mut best = Matrix::zeros(M, N).fill(&mut rng);
    for q in (short.saturating_sub(3)..=(short + 3).min(64)).filter(|&q| Field::exists(q)) {
        let field = Field::new(q);
        for power in 2..=4 {
            let residues = field.residues(power);
            let mut g = Matrix::from_fn(q, q, |i, j| residues.contains(&field.sub(j, i)));
            if 2 * q <= 64 {
                g = g.beside(&g.complement());
            }
            if M > N {
                g = g.transposed();
            }
            let g = best_of(1_000_000, || g.resize(M, N, &mut rng));
            if g.ones() > best.ones() {
                best = g;
            }
        }
    }
    (best, best)
}
