// Rip up a few ones of the best matrix and refill (the paper's 9×22, 11×21 and 16×16).
fn construct_graphs() -> (Matrix, Matrix) {
    let mut rng = Rng::new(seed());
    let g = best_known().rip_up_and_repair(2..10, 200_000_000, &mut rng);
    (g, g.prospect(1, 1_000_000, &mut rng))
}
