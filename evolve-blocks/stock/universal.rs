// One procedure for any case: a portfolio that shifts its effort toward what pays.
fn construct_graphs() -> (Matrix, Matrix) {
    let mut rng = Rng::new(seed());
    let (m, n, ..) = case();
    let mut start = from_designs(steps_in(0.06), &mut rng);

    // A fill passes in the best matrices of this size and of those nearby.
    let mut given = [neighbours(), kept(), vec![best_known()]].concat();
    given.retain(|g| g.ones() > 0);
    if !given.is_empty() {
        let g = from_starts(&given, steps_in(0.15), &mut rng);
        start = if g.ones() >= start.ones() { g } else { start };
    }

    let source = |g: Matrix| g.source().unwrap_or(g);
    let reach = (m + n) / 8;
    let g = portfolio(
        start,
        &[
            &|_, rng| under_groups(12..40, reach, steps_in(0.15), rng),
            &|_, rng| under_groups(25..80, 3, steps_in(0.15), rng),
            &|_, rng| under_cycles(30..200, 2, steps_in(0.08), rng),
            &|best, rng| under_subgroups(&source(best), 80..500, steps_in(0.08), rng),
            &|best, rng| by_detour(&best, steps_in(0.05), rng),
        ],
        u64::MAX,
        &mut rng,
    );
    (g, g)
}
