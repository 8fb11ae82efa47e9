// Circulants side by side, enumerating their shifts (the paper's 11×22 strategy).
fn construct_graphs() -> (Matrix, Matrix) {
    let (m, n, ..) = case();
    let mut rng = Rng::new(seed());
    let order = m.min(n);
    let mut pieces = Vec::new();
    collect(order, &mut vec![0], &mut pieces);
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.ones()));

    let mut best = Matrix::zeros(0, 0);
    let mut tries = 200_000;
    let count = m.max(n) / order;
    join(best, &pieces, count, &mut tries, &mut best);
    let g = best.resize(m, n, &mut rng);
    (g, g)
}

// Collects valid circulants whose shifts extend these.
fn collect(order: usize, shifts: &mut Vec<usize>, pieces: &mut Vec<Matrix>) {
    let piece = Matrix::circulant(order, shifts);
    // In a circulant, every violation has a copy through any given shift.
    let last = shifts[shifts.len() - 1];
    if !piece.can_set(0, last) || pieces.len() >= 20_000 || out_of_time() {
        return;
    }
    pieces.push(piece);
    // Any set of shifts can be rotated so that its smallest gap comes first.
    let gap = shifts.get(1).copied().unwrap_or(1);
    for shift in last + gap..=order - gap {
        shifts.push(shift);
        collect(order, shifts, pieces);
        shifts.pop();
    }
}

// Joins `count` more pieces to `g`, heaviest first, while they can still beat the best.
fn join(g: Matrix, pieces: &[Matrix], count: usize, tries: &mut u32, best: &mut Matrix) {
    if g.ones() > best.ones() {
        *best = g;
    }
    for (k, piece) in pieces.iter().enumerate() {
        if g.ones() + count * piece.ones() <= best.ones() || *tries == 0 || out_of_time() {
            return;
        }
        *tries -= 1;
        let joined = if case().0 <= case().1 {
            piece.beside(&g)
        } else {
            piece.above(&g)
        };
        if bits(piece.row(0)).all(|j| joined.can_set(0, j)) {
            join(joined, &pieces[k..], count - 1, tries, best);
        }
    }
}
