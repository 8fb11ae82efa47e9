//! The library's `Search`. It has a `main` of its own, as any program that runs candidates needs.

use std::process::Command;

use evolve::{Brief, Case, Halt, Mutator, Proposal, Search};

struct OneRow;

#[evolve::async_trait]
impl Mutator for OneRow {
    async fn propose(&self, _: &Brief) -> Result<Proposal, Halt> {
        let block = "fn construct_graphs() -> (Matrix, Matrix) { let g = Matrix::from_fn(M, N, |i, _| i == 0); (g, g) }";
        Ok(Proposal::new(block, "one row"))
    }
}

fn main() {
    evolve::serve_if_child();
    let temp = tempfile::tempdir().unwrap();
    let (folder, case) = (temp.path().join("run"), Case::new(24, 25, 3, 3).unwrap());
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let search = |iterations| {
        Search::new(case, &folder)
            .mutator("mine", OneRow)
            .iterations(iterations)
    };
    runtime.block_on(search(1).seed(77).run()).unwrap();
    assert_eq!(runtime.block_on(search(2).run()).unwrap().iterations, 2);

    // The run has kept its seed, and the command does not take `mine` for a model.
    let mut resume = Command::new(env!("CARGO_BIN_EXE_evolve"));
    resume.arg("resume").arg(&folder).args([
        "--iterations",
        "3",
        "--api-base",
        "http://127.0.0.1:1/v1",
    ]);
    let output = resume.env("EVOLVE_API_KEY", "dummy").output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && said.contains("Seed 77") && said.contains("Mutator: built-in"),
        "{said}"
    );
}
