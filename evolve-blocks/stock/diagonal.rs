// The seed of every run: ones on the diagonal.
fn construct_graphs() -> (Matrix, Matrix) {
    let (m, n, ..) = case();
    let g = Matrix::from_fn(m, n, |i, j| i == j);
    (g, g)
}
