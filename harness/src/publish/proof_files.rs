//! A proof, with a second checker beside it for a referee.

use std::path::{Path, PathBuf};

use evolve_support::error::{Result, refuse};
use evolve_support::files;

pub struct ProofFiles {
    pub proof: PathBuf,
    pub checker: PathBuf,
}

impl ProofFiles {
    /// Refuses, before any work is done, to overwrite anything.
    pub fn new(proof: &Path) -> Result<ProofFiles> {
        let checker = proof.with_extension("check.py");
        let is_ours = std::fs::read(&checker)
            .is_ok_and(|old| old == evolve_templates::PROOF_CHECKER.as_bytes());
        if let Some(taken) = [proof, &checker]
            .iter()
            .find(|&&path| path.exists() && (path == proof || !is_ours))
        {
            refuse!(
                "{} exists; name a new file, as nothing is overwritten",
                taken.display()
            );
        }
        Ok(ProofFiles {
            proof: proof.to_owned(),
            checker,
        })
    }

    pub fn write(&self, proof: &str) -> Result<()> {
        files::replace(&self.proof, proof)?;
        files::replace(&self.checker, evolve_templates::PROOF_CHECKER)
    }
}
