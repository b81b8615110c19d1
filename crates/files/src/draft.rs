//! Atomic writes: a file is written under a hidden name, and renamed once all of it is on disk.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

const PREFIX: &str = ".loshu-draft-";
/// What versions before 0.2 called the draft of a backup.
const OLD_PREFIX: &str = ".loshu-backup-";

/// A file that is being written. Only its owner can read it, and dropping it removes it.
pub struct Draft {
    file: NamedTempFile,
    destination: PathBuf,
}

impl Draft {
    pub fn new(destination: &Path) -> io::Result<Self> {
        let destination = resolve(destination)?;
        let folder = destination.parent().ok_or(ErrorKind::IsADirectory)?;
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        // If the library opened it, an error would name the draft, which means nothing to the user.
        let file = (Builder::new().prefix(PREFIX)).make_in(folder, |path| options.open(path))?;
        // The lock tells `remove_abandoned_drafts` that its writer is alive.
        _ = file.as_file().try_lock();
        Ok(Self { file, destination })
    }

    pub fn with_contents(destination: &Path, contents: &[u8]) -> io::Result<Self> {
        let draft = Self::new(destination)?;
        draft.file.as_file().write_all(contents)?;
        Ok(draft)
    }

    /// The hidden name, for a library that opens the file by itself.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    /// Some file systems report a full disk only now.
    pub fn sync(&self) -> io::Result<()> {
        self.file.as_file().sync_all()
    }

    /// Takes the place of the destination.
    pub fn replace(self) -> io::Result<()> {
        self.sync()?;
        self.file.persist(&self.destination)?;
        sync_folder_of(&self.destination)
    }

    /// Becomes the destination, which must not exist.
    pub fn create(self) -> io::Result<()> {
        self.sync()?;
        self.file.persist_noclobber(&self.destination)?;
        sync_folder_of(&self.destination)
    }
}

/// Replaces a file. The contents are on disk when this returns, and only their owner can read them.
pub fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    Draft::with_contents(path, contents)?.replace()
}

/// Where `path` really is. A symbolic link is followed, so that writing does not replace it.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path))
}

/// Removes the drafts that killed processes have left in `folder`.
pub fn remove_abandoned_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name(), entry.path());
        let name = name.to_string_lossy();
        let is_draft = name.starts_with(PREFIX) || name.starts_with(OLD_PREFIX);
        // A draft that is empty and new may be about to be locked.
        let is_settled = |file: fs::Metadata| {
            let age = file.modified().ok().and_then(|at| at.elapsed().ok());
            file.is_file() && (file.len() > 0 || age.is_some_and(|age| age.as_secs() > 60))
        };
        if is_draft
            && entry.metadata().is_ok_and(is_settled)
            && let Ok(file) = File::options().write(true).open(&path)
            && file.try_lock().is_ok()
        {
            _ = fs::remove_file(path);
        }
    }
}

fn sync_folder_of(file: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(file.parent().unwrap_or(file)).and_then(|folder| folder.sync_all()) {
        // Windows cannot open a folder as a file, and some network file systems cannot sync one.
        Err(error) if matches!(error.kind(), PermissionDenied | InvalidInput | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}
