//! Reading people's files, and writing ours safely.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Io, Result, refuse};

/// The largest block file, configuration file or prompt template, in bytes.
const MAX_TEXT_BYTES: usize = 1 << 20;

const DRAFT: &str = ".evolve-draft-";

/// The bytes of a file, or of standard input for `-`, unless there are more than `limit`.
pub fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let source: Box<dyn Read> = match path == "-" {
        true => Box::new(std::io::stdin()),
        false => Box::new(File::open(path).reading(path)?),
    };
    let mut bytes = Vec::new();
    source
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .reading(path)?;
    if bytes.len() > limit {
        refuse!(
            "{} is beyond the limit of {} MiB",
            path.display(),
            limit >> 20
        );
    }
    Ok(bytes)
}

pub fn read_text(path: &Path) -> Result<String> {
    Ok(decode(&read_bytes(path, MAX_TEXT_BYTES)?))
}

/// Text with `\n` line ends, from UTF-8 or UTF-16 with or without a byte-order mark.
///
/// Anything else is taken as Windows-1252. A wrong guess can only garble comments and titles,
/// since everything that we interpret is ASCII.
pub fn decode(bytes: &[u8]) -> String {
    let zeros_from = |start| {
        bytes
            .iter()
            .skip(start)
            .step_by(2)
            .filter(|&&b| b == 0)
            .count()
    };
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros_from(1) > bytes.len() / 4 => UTF_16LE,
        None if zeros_from(0) > bytes.len() / 4 => UTF_16BE,
        None if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        None => WINDOWS_1252,
    };
    let text = encoding.decode(bytes).0;
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// Replaces a file so that a reader sees the old contents or the new, never a part, even after a
/// power cut.
pub fn replace(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let folder = folder_of(path);
    create_folder(folder)?;
    // As `File::create` would make it: shared folders need more than a temporary file's 0600.
    let permissions = std::os::unix::fs::PermissionsExt::from_mode(0o666);
    let mut builder = tempfile::Builder::new();
    let mut file = builder
        .prefix(DRAFT)
        .permissions(permissions)
        .tempfile_in(folder)
        .writing(path)?;
    std::io::Write::write_all(file.as_file_mut(), contents.as_ref()).writing(path)?;
    file.as_file().sync_all().writing(path)?;
    file.persist(path).map_err(|e| e.error).writing(path)?;
    sync(folder)
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| *folder != "")
        .unwrap_or(Path::new("."))
}

/// Makes a folder, and any above it, so that they survive a power cut.
pub fn create_folder(folder: &Path) -> Result<()> {
    let missing = Vec::from_iter(
        folder
            .ancestors()
            .take_while(|above| *above != "" && !above.exists()),
    );
    fs::create_dir_all(folder).writing(folder)?;
    missing
        .into_iter()
        .try_for_each(|made| sync(folder_of(made)))
}

/// Waits until a file's contents, or a folder's list of names, are on disk.
pub fn sync(path: &Path) -> Result<()> {
    use std::io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(path).and_then(|file| file.sync_all()) {
        // Some network disks cannot sync a folder, and a shared one may not be readable.
        Err(cause)
            if path.is_dir()
                && matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) =>
        {
            Ok(())
        }
        result => result.writing(path),
    }
}

/// Waits until a new file or folder is on disk, with all that it holds.
pub fn sync_new(path: &Path) -> Result<()> {
    fn sync_within(path: &Path) -> Result<()> {
        let mut entries = fs::read_dir(path).into_iter().flatten().flatten();
        entries.try_for_each(|entry| sync_within(&entry.path()))?;
        sync(path)
    }
    sync_within(path)?;
    sync(folder_of(path))
}

/// Clears away what [`replace`] left in a folder when its process was killed.
pub fn remove_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let age = entry
            .metadata()
            .and_then(|file| file.modified())
            .ok()
            .and_then(|time| time.elapsed().ok());
        if entry.file_name().to_string_lossy().starts_with(DRAFT)
            && age > Some(Duration::from_secs(60))
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Whether a folder is missing, or holds nothing but the `leftovers` of an interrupted start.
pub fn is_empty(folder: &Path, leftovers: &[&str]) -> bool {
    match fs::read_dir(folder) {
        Ok(entries) => {
            let is_leftover = |name: &str| leftovers.contains(&name) || name.starts_with(DRAFT);
            (entries.flatten()).all(|entry| is_leftover(&entry.file_name().to_string_lossy()))
        }
        Err(_) => !folder.exists(),
    }
}

/// Refuses a place for output that holds anything.
pub fn require_empty(folder: &Path, leftovers: &[&str]) -> Result<()> {
    if !is_empty(folder, leftovers) {
        let folder = folder.display();
        refuse!(
            "{folder} exists and is not an empty folder; name a new one, as nothing is overwritten"
        );
    }
    Ok(())
}

/// A path as one word of a shell command.
pub fn quoted(path: impl AsRef<Path>) -> String {
    let text = path.as_ref().to_string_lossy();
    shlex::try_quote(&text).map_or_else(|_| text.to_string(), String::from)
}

/// The right to write to a folder. The kernel takes it back when the process dies.
pub struct Lock(File);

impl Lock {
    pub const FILE: &str = ".lock";

    pub fn take(folder: &Path) -> Result<Lock> {
        create_folder(folder)?;
        let path: PathBuf = folder.join(Lock::FILE);
        let file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .writing(&path)?;
        // A killed writer's last child can hold the lock for a moment longer.
        for _ in 0..10 {
            match file.try_lock() {
                Ok(()) => return Ok(Lock(file)),
                Err(fs::TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(30)),
                Err(fs::TryLockError::Error(cause)) => return Err(cause).writing(&path),
            }
        }
        refuse!("{} is in use by another evolve process", folder.display())
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough while a child that is being started shares the descriptor.
        let _ = self.0.unlock();
    }
}

/// Indented JSON, with a final newline.
pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("our types have string keys and UTF-8 paths") + "\n"
}

/// Makes the first of `parent/name-1`, `-2` and so on that nobody else has made.
pub fn new_numbered(parent: &Path, name: &str) -> Result<PathBuf> {
    create_folder(parent)?;
    let mut number = 1;
    loop {
        let folder = parent.join(format!("{name}-{number}"));
        match fs::create_dir(&folder) {
            Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => number += 1,
            result => {
                return result
                    .writing(&folder)
                    .and_then(|()| sync(parent))
                    .map(|()| folder);
            }
        }
    }
}
