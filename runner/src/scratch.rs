//! A process's temporary folder. If the process is killed, the next one clears it away.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempDir;

use crate::cache;
use crate::error::{At, Error};
use crate::system::{self, is_noexec};

const PREFIX: &str = "evolve-scratch-";
/// Locked for as long as the folder's owner lives.
const LOCK: &str = "lock";
/// Holds everything else. It is removed first, so that a kill meanwhile leaves the lock to judge by.
const CONTENTS: &str = "contents";

pub(crate) struct Scratch {
    // Dropped in this order.
    contents: TempDir,
    folder: TempDir,
    _lock: File,
}

impl Scratch {
    pub fn new() -> Result<Scratch, Error> {
        let temp = place_for_programs()?;
        for entry in fs::read_dir(&temp).at(&temp)?.flatten() {
            let ours = entry.file_name().to_string_lossy().starts_with(PREFIX);
            if ours && is_abandoned(&entry).unwrap_or(false) {
                let _ = clear(&entry.path());
            }
        }
        let folder = tempfile::Builder::new()
            .prefix(PREFIX)
            .tempdir_in(&temp)
            .at(&temp)?;
        // Locked before it gets its name, so that nobody sees it unlocked.
        let lock = tempfile::NamedTempFile::new_in(&folder).at(folder.path())?;
        lock.as_file().lock().at(lock.path())?;
        let _lock = lock.persist(folder.path().join(LOCK)).at(folder.path())?;
        let contents = tempfile::Builder::new()
            .prefix(CONTENTS)
            .rand_bytes(0)
            .tempdir_in(&folder)
            .at(folder.path())?;
        Ok(Scratch {
            contents,
            folder,
            _lock,
        })
    }

    pub fn path(&self) -> &Path {
        self.contents.path()
    }

    /// A folder for one build.
    pub fn subfolder(&self) -> Result<TempDir, Error> {
        match TempDir::new_in(self.path()) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Err(self.was_cleaned()),
            made => made.at(self.path()),
        }
    }

    /// The error for a file of ours that has gone.
    pub fn was_cleaned(&self) -> Error {
        let folder = self.folder.path().display();
        Error::Changed(format!(
            "the temporary folder {folder}, which TMPDIR can move, was cleaned"
        ))
    }

    /// Fails when there is too little room to blame a failed build on the block.
    pub fn check_room(&self) -> Result<(), Error> {
        let disk = rustix::fs::statvfs(self.path()).at(self.path())?;
        match disk.f_blocks > 0 && disk.f_bavail * disk.f_frsize < 16 << 20 {
            true => Err(rustix::io::Errno::NOSPC).at(self.path()),
            false => Ok(()),
        }
    }
}

/// The temporary folder, or else one in the cache if that is mounted `noexec`.
fn place_for_programs() -> Result<PathBuf, Error> {
    let temp = std::env::temp_dir();
    // The cache may be shared by machines that cannot see each other's locks.
    let in_cache = || {
        let folder = cache::folder()?.join(format!("scratch-{}", system::hostname()));
        (fs::create_dir_all(&folder).is_ok() && !is_noexec(&folder)).then_some(folder)
    };
    let place = if is_noexec(&temp) {
        in_cache()
    } else {
        Some(temp.clone())
    };
    let place = place.ok_or_else(|| Error::Child(format!(
        "{} is mounted noexec, and the cache folder cannot stand in for it. Set TMPDIR to a folder where programs may run",
        temp.display()
    )))?;
    std::path::absolute(&place).at(place)
}

fn clear(folder: &Path) -> io::Result<()> {
    match fs::remove_dir_all(folder.join(CONTENTS)) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => fs::remove_dir_all(folder),
    }
}

fn is_abandoned(entry: &fs::DirEntry) -> io::Result<bool> {
    let metadata = entry.metadata()?;
    if metadata.uid() != rustix::process::geteuid().as_raw() {
        return Ok(false);
    }
    Ok(
        match File::options().write(true).open(entry.path().join(LOCK)) {
            Ok(lock) => lock.try_lock().is_ok(),
            Err(_) => metadata.modified()?.elapsed().unwrap_or_default() > Duration::from_secs(60),
        },
    )
}
