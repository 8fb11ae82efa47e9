// The seed of every run: ones on the diagonal.
fn construct_graphs() -> (Matrix, Matrix) {
    let g = Matrix::from_fn(M, N, |i, j| i == j);
    (g, g)
}
