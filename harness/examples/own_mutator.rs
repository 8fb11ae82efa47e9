//! Plugs in a mutator of its own: one that tries a symmetry of each order in turn.
//!
//!     cargo run --release --example own_mutator -- runs/own

use std::sync::atomic::{AtomicUsize, Ordering};

use evolve::{Brief, Case, Halt, Mutator, Proposal, Search};

#[derive(Default)]
struct EachOrder {
    calls: AtomicUsize,
}

#[evolve::async_trait]
impl Mutator for EachOrder {
    async fn propose(&self, brief: &Brief) -> Result<Proposal, Halt> {
        let order = 2 + self.calls.fetch_add(1, Ordering::Relaxed) % (brief.case().m - 1);
        let seed = brief.seed();
        let block = format!(
            "fn construct_graphs() -> (Matrix, Matrix) {{
    let mut rng = Rng::new({seed});
    let shift = Symmetry::cycles(&[{order}; M / {order}], &[{order}; N / {order}]);
    let g = Matrix::zeros(M, N).tabu_under(&shift, 5_000_000, &mut rng);
    (g, g)
}}
"
        );
        Ok(Proposal::new(block, format!("a shift of order {order}")))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    evolve::serve_if_child();
    let folder = std::env::args().nth(1).ok_or("name a folder for the run")?;
    let search = Search::new(Case::new(11, 22, 3, 3)?, folder)
        .mutator("each-order", EachOrder::default())
        .seed(1)
        .iterations(20);
    let summary = tokio::runtime::Runtime::new()?.block_on(search.run())?;
    if let Some(matrix) = summary.best.as_ref().and_then(|best| best.matrix()) {
        println!(
            "{matrix}{} ones after {} iterations",
            matrix.ones(),
            summary.iterations
        );
    }
    Ok(())
}
