//! Splicing a block into a crate.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

use evolve_core::Matrix;
use serde::{Deserialize, Serialize};

use crate::block::{Block, START_MARKER};
use crate::error::{At, Error};
use crate::inputs::{self, Candidate};

pub(crate) const BLOCK_FILE: &str = "src/block.rs";
const DSL_FOLDER: &str = "evolve-blocks/src/";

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
            dsl: folder(DSL_FOLDER, evolve_blocks::sources::FILES),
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
        self.spliced(
            candidate,
            is_general(candidate),
            &[&self.candidate, &self.dsl],
        )
    }

    /// A crate whose binary prints the candidate's matrix and compares it with `expected`.
    pub fn standalone_crate(&self, candidate: Candidate, expected: &Matrix) -> Crate {
        let mut files = self.spliced(
            candidate,
            is_general(candidate),
            &[&self.standalone, &self.dsl],
        );
        files.add("expected.txt", expected.to_string());
        files
    }

    pub(crate) fn dsl(&self) -> &Crate {
        &self.dsl
    }

    /// What `rustc` needs when the DSL is compiled already.
    pub(crate) fn candidate_sources(&self, candidate: Candidate, is_general: bool) -> Crate {
        let mut files = self.spliced(candidate, is_general, &[&self.candidate]);
        files.0.retain(|path, _| path.starts_with("src/"));
        files
    }

    /// How many lines of the frame stand above the block.
    pub(crate) fn lines_above_block(&self) -> usize {
        let frame = self.common.0.get(BLOCK_FILE);
        let marker = frame.and_then(|frame| frame.lines().position(|line| line == START_MARKER));
        marker.map_or(0, |at| at + 1)
    }

    fn spliced(&self, candidate: Candidate, is_general: bool, parts: &[&Crate]) -> Crate {
        let mut files = self.common.clone();
        parts.iter().for_each(|part| files.0.extend(part.0.clone()));
        if let Some(frame) = files.0.get_mut(BLOCK_FILE) {
            let filled = format!("{START_MARKER}\n{}", candidate.block.trim_end());
            *frame = frame.replacen(START_MARKER, &filled, 1);
        }
        let inputs = inputs::source(candidate, is_general, self.lines_above_block());
        files.add("src/inputs.rs", inputs);
        files
    }
}

fn is_general(candidate: Candidate) -> bool {
    Block::parse(candidate.block).is_ok_and(|block| block.is_general())
}

impl Crate {
    /// Its files of the DSL.
    pub(crate) fn dsl(&self) -> Crate {
        let mut files = self.clone();
        files.0.retain(|path, _| path.starts_with(DSL_FOLDER));
        files
    }

    pub(crate) fn digest(&self) -> String {
        crate::hash::digest(serde_json::to_vec(self).expect("a crate is only strings"))
    }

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
