//! The compiled DSL, kept between runs.
//!
//! Each build is one file, named by everything that it depends on, ending in its own checksum and
//! written by atomic rename. So processes and unlike machines can share the folder without a lock.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use crate::hash::digest;

pub(crate) fn folder() -> Option<PathBuf> {
    let named = std::env::var_os("EVOLVE_CACHE_DIR").map(PathBuf::from);
    named.or_else(|| Some(dirs::cache_dir()?.join("evolve")))
}

pub(crate) struct CachedFile(Option<PathBuf>);

impl CachedFile {
    pub fn named(dependencies: &str) -> CachedFile {
        CachedFile(folder().map(|folder| folder.join(format!("dsl-{:.32}", digest(dependencies)))))
    }

    /// The contents, unless they are missing or damaged.
    pub fn read(&self) -> Option<Vec<u8>> {
        let mut bytes = fs::read(self.0.as_ref()?).ok()?;
        let checksum = bytes.split_off(bytes.len().checked_sub(digest("").len())?);
        (checksum == digest(&bytes).as_bytes()).then_some(bytes)
    }

    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let path = self.0.as_ref().ok_or(io::ErrorKind::NotFound)?;
        let folder = path.parent().ok_or(io::ErrorKind::NotFound)?;
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(bytes)?;
        file.write_all(digest(bytes).as_bytes())?;
        file.persist(path)?;
        Ok(())
    }
}
