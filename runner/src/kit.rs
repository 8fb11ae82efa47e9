//! Splicing a block into a crate.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

use evolve_core::{Case, Matrix};
use serde::{Deserialize, Serialize};

use crate::block::START_MARKER;
use crate::error::{At, Error};
use crate::inputs::{self, Inputs};

pub(crate) const BLOCK_FILE: &str = "src/block.rs";

/// Everything that decides a result, apart from the [`Kit`].
#[derive(Clone, Copy, Debug)]
pub struct Candidate<'a> {
    /// The problem.
    pub case: Case,
    /// The block's text.
    pub block: &'a str,
    /// Its frozen inputs.
    pub inputs: &'a Inputs,
    /// Where a recorded run of it ran out of time, from [`Construction`](crate::Construction).
    pub cutoff: Option<u64>,
}

/// Files by their relative paths.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Crate(BTreeMap<String, String>);

/// The DSL's source and the frame. A run keeps its kit, so later releases export the same matrix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Kit {
    dsl: Crate,
    common: Crate,
    candidate: Crate,
    standalone: Crate,
}

impl Kit {
    /// The kit of this release.
    pub fn current() -> Kit {
        let folder = |prefix: &str, files: &[(&str, &str)]| {
            let entry = |&(path, text): &(&str, &str)| (format!("{prefix}{path}"), text.to_owned());
            Crate(files.iter().map(entry).collect())
        };
        Kit {
            dsl: folder("evolve-blocks/src/", evolve_blocks::sources::FILES),
            common: folder("", evolve_templates::COMMON),
            candidate: folder("", evolve_templates::CANDIDATE),
            standalone: folder("", evolve_templates::STANDALONE),
        }
    }

    /// Tells kits apart.
    pub fn digest(&self) -> String {
        crate::hash::digest(serde_json::to_vec(self).expect("a kit is only strings"))
    }

    /// The candidate's whole crate, ready for `cargo build`.
    pub fn candidate_crate(&self, candidate: Candidate) -> Crate {
        self.spliced(candidate, &[&self.candidate, &self.dsl])
    }

    /// A crate whose binary prints the candidate's matrix and compares it with `expected`.
    pub fn standalone_crate(&self, candidate: Candidate, expected: &Matrix) -> Crate {
        let mut files = self.spliced(candidate, &[&self.standalone, &self.dsl]);
        files.add("expected.txt", expected.to_string());
        files
    }

    pub(crate) fn dsl(&self) -> &Crate {
        &self.dsl
    }

    /// What `rustc` needs when the DSL is compiled already.
    pub(crate) fn candidate_sources(&self, candidate: Candidate) -> Crate {
        let mut files = self.spliced(candidate, &[&self.candidate]);
        files.0.retain(|path, _| path.starts_with("src/"));
        files
    }

    /// How many lines of the frame stand above the block.
    pub(crate) fn lines_above_block(&self) -> usize {
        let frame = self.common.0.get(BLOCK_FILE);
        let marker = frame.and_then(|frame| frame.lines().position(|line| line == START_MARKER));
        marker.map_or(0, |at| at + 1)
    }

    fn spliced(&self, candidate: Candidate, parts: &[&Crate]) -> Crate {
        let mut files = self.common.clone();
        parts.iter().for_each(|part| files.0.extend(part.0.clone()));
        if let Some(frame) = files.0.get_mut(BLOCK_FILE) {
            let filled = format!("{START_MARKER}\n{}", candidate.block.trim_end());
            *frame = frame.replacen(START_MARKER, &filled, 1);
        }
        let Candidate {
            case,
            inputs,
            cutoff,
            ..
        } = candidate;
        files.add(
            "src/inputs.rs",
            inputs::source(case, inputs, cutoff, self.lines_above_block()),
        );
        files
    }
}

impl Crate {
    /// Adds or replaces a file.
    pub fn add(&mut self, path: &str, text: String) {
        self.0.insert(path.to_owned(), text);
    }

    /// Writes the files under `folder`.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        for (relative, text) in &self.0 {
            // A kit can come from somebody else's run.
            let mut parts = Path::new(relative).components();
            if !parts.all(|part| matches!(part, Component::Normal(_))) {
                return Err(std::io::Error::other("not a path inside a crate")).at(relative);
            }
            let path = folder.join(relative);
            fs::create_dir_all(path.parent().unwrap_or(folder)).at(&path)?;
            fs::write(&path, text).at(&path)?;
        }
        Ok(())
    }
}
