//! Where the identity file and its outbox are.
//!
//! If the file's folder is read-only, a spare file stands in: in the user's directory for state,
//! or else in the temporary directory. All of them are read, so nothing is left behind when a
//! folder becomes writable again.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{env, iter};

use anyhow::{Context, Result};
use loshu_files::Draft;
use sha2::{Digest, Sha256};

use crate::machine;

/// `loshu/identity.json` in the user's directory for state.
pub fn default_identity_path() -> Result<PathBuf> {
    let directory = state_directory().context("there is no home directory; give --identity")?;
    Ok(directory.join("identity.json"))
}

fn state_directory() -> Option<PathBuf> {
    let variable = if cfg!(windows) {
        "LOCALAPPDATA"
    } else {
        "XDG_STATE_HOME"
    };
    let directory = env::var_os(variable)
        .map(PathBuf::from)
        .filter(|directory| directory.is_absolute())
        .or_else(|| Some(env::home_dir()?.join(".local/state")));
    Some(directory?.join("loshu"))
}

pub fn outbox_of(identity_file: &Path) -> PathBuf {
    identity_file.with_added_extension("unsent")
}

pub struct Home {
    /// The identity file that the user named.
    pub file: PathBuf,
    spares: Vec<PathBuf>,
}

/// While it lasts, no other client signs in with the same identity file.
pub struct SignInLock {
    _lock: Option<File>,
}

impl Home {
    /// Touches nothing.
    pub fn new(file: PathBuf) -> Result<Self> {
        let hash = Sha256::digest(std::path::absolute(&file)?.as_os_str().as_encoded_bytes());
        let name = hex::encode(&hash[..8]) + ".json";
        let state = state_directory().map(|directory| directory.join("spare"));
        let spares = state
            .into_iter()
            .chain([machine::own_temporary_directory()]);
        Ok(Self {
            file,
            spares: spares.map(|directory| directory.join(&name)).collect(),
        })
    }

    /// The identity files that may hold something, the named one first.
    pub fn readable(&self) -> impl Iterator<Item = &PathBuf> {
        let is_private = |file: &&PathBuf| file.parent().is_some_and(machine::is_private);
        iter::once(&self.file).chain(self.spares.iter().filter(is_private))
    }

    /// The spare files that can be written. Each is made ready only when it is reached.
    pub fn writable_spares(&self) -> impl Iterator<Item = &PathBuf> {
        self.spares.iter().filter(|file| {
            file.parent().is_some_and(machine::make_private) && prepare(file).is_ok()
        })
    }

    /// The identity file to write, with its outbox ready.
    pub fn writable(&self) -> Result<&PathBuf> {
        let is_read_only = |error: &io::Error| {
            matches!(
                error.kind(),
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
            )
        };
        let file = match prepare(&self.file) {
            Ok(()) => Ok(&self.file),
            Err(error) if is_read_only(&error) => self.writable_spares().next().ok_or(error),
            Err(error) => Err(error),
        };
        file.with_context(|| format!("cannot create {}", outbox_of(&self.file).display()))
    }

    /// None while another client holds the lock. A file system without locks stops nobody.
    pub fn try_lock(&self) -> Option<SignInLock> {
        let open = || {
            let path = loshu_files::resolve(self.writable().ok()?).ok()?;
            File::create(path.with_added_extension("lock")).ok()
        };
        let lock = open();
        match lock.as_ref().map(File::try_lock) {
            Some(Err(TryLockError::WouldBlock)) => None,
            _ => Some(SignInLock { _lock: lock }),
        }
    }
}

/// Makes the outbox, and tries whether files can be made there and beside the identity file.
fn prepare(identity_file: &Path) -> io::Result<()> {
    let outbox = outbox_of(identity_file);
    fs::create_dir_all(&outbox)?;
    Draft::new(&outbox.join("trial"))?;
    Draft::new(identity_file).map(drop)
}
