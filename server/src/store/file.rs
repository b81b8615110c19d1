//! The database as a file: recognising, creating, locking, migrating and copying it.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use loshu_files::Draft;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::Store;

/// "LoSh", in SQLite's header.
const APPLICATION_ID: u32 = u32::from_be_bytes(*b"LoSh");

/// A database's `user_version` is the number of these that it has had.
const MIGRATIONS: [&str; 6] = [
    include_str!("migrations/1.sql"),
    include_str!("migrations/2.sql"),
    include_str!("migrations/3.sql"),
    include_str!("migrations/4.sql"),
    include_str!("migrations/5.sql"),
    include_str!("migrations/6.sql"),
];

/// The path of a Lo Shu database that this version can use.
pub struct DatabaseFile(PathBuf);

/// While this lives, no other server can start on the same database.
pub struct Lock {
    _file: File,
}

impl DatabaseFile {
    /// A database that has to be there already.
    pub fn existing(path: &Path) -> Result<Self> {
        let header = read_header(path).with_context(|| cannot_open(path))?;
        let field = |at: usize| Some(u32::from_be_bytes(*header.get(at..)?.first_chunk()?));
        // SQLite is not asked, since even a reader can leave files beside a stranger's database.
        let is_ours = header.starts_with(b"SQLite format 3\0") && field(68) == Some(APPLICATION_ID);
        ensure!(is_ours, "{} is not a Lo Shu database", path.display());
        let file = Self(path.canonicalize()?);
        file.check_version(field(60).unwrap_or_default())?;
        Ok(file)
    }

    /// A database for a server, created if there is none, and locked against other servers.
    pub fn claim(path: &Path) -> Result<(Self, Lock)> {
        if is_vacant(path) {
            create(path).with_context(|| format!("cannot create {}", path.display()))?;
        }
        let file = Self::existing(path)?;
        let mut lock_path = file.0.clone();
        lock_path.as_mut_os_string().push("-lock");
        let lock = open_private(&lock_path).with_context(|| cannot_open(&lock_path))?;
        match lock.try_lock() {
            Ok(()) => Ok((file, Lock { _file: lock })),
            Err(TryLockError::WouldBlock) => {
                bail!("another server is using {}", path.display())
            }
            Err(TryLockError::Error(error)) => Err(error).context(cannot_open(&lock_path)),
        }
    }

    fn check_version(&self, version: u32) -> Result<()> {
        ensure!(
            version as usize <= MIGRATIONS.len(),
            "{} is from a newer version of Lo Shu (format {version}; this one reads up to {})",
            self.0.display(),
            MIGRATIONS.len(),
        );
        Ok(())
    }

    fn connect(&self, pragmas: &str) -> Result<Store> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE
            | OpenFlags::SQLITE_OPEN_NO_MUTEX
            | OpenFlags::SQLITE_OPEN_URI;
        let store = Store(Connection::open_with_flags(&self.0, flags)?);
        store.0.busy_timeout(Duration::from_secs(5))?;
        store.0.set_prepared_statement_cache_capacity(128);
        // Or SQLite plans a query on a partial index anew for each value that is bound to it.
        store
            .0
            .set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        // The header may be behind the write-ahead log.
        self.check_version(store.value("PRAGMA user_version", [])?)?;
        store.0.execute_batch(pragmas)?;
        Ok(store)
    }

    /// A connection whose commits are on disk when they return.
    pub fn writer(&self) -> Result<Store> {
        self.connect(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
             PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY;
             PRAGMA cache_size = -32768; PRAGMA journal_size_limit = 67108864;
             PRAGMA wal_autocheckpoint = 4000;",
        )
        .with_context(|| cannot_open(&self.0))
    }

    pub fn reader(&self) -> Result<Store> {
        self.connect("PRAGMA query_only = ON")
            .with_context(|| cannot_open(&self.0))
    }

    /// Copies one moment of the database, which may be in use, to a new file.
    pub fn back_up(&self, destination: &Path) -> Result<()> {
        self.back_up_until(destination, || false)
    }

    /// The same, but it fails, and leaves nothing behind, once `is_interrupted` says so.
    pub fn back_up_until(
        &self,
        destination: &Path,
        is_interrupted: impl Fn() -> bool + Send,
    ) -> Result<()> {
        ensure!(!destination.exists(), "it exists already");
        let destination = std::path::absolute(destination)?;
        loshu_files::remove_abandoned_drafts(
            destination.parent().context("it is not a file's name")?,
        );
        let draft = Draft::new(&destination)?;
        let name = draft
            .path()
            .to_str()
            .context("its folder's name is not UTF-8")?;
        // On NFS and macOS, SQLite's own locks would conflict with the draft's.
        let name = name
            .replace('%', "%25")
            .replace('?', "%3f")
            .replace('#', "%23");
        let (store, uri) = (self.connect("")?, format!("file://{name}?nolock=1"));
        let (handle, (copying, ended)) = (store.0.get_interrupt_handle(), mpsc::channel::<()>());
        thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(Duration::from_millis(10))
                    == Err(RecvTimeoutError::Timeout)
                {
                    if is_interrupted() {
                        handle.interrupt();
                    }
                }
            });
            let _copying = copying;
            store.0.execute("VACUUM INTO ?1", [uri])
        })?;
        Ok(draft.create()?)
    }
}

impl Store {
    /// Brings the schema up to date, within the caller's transaction.
    pub fn migrate(&self) -> crate::error::Result<()> {
        let applied: u32 = self.value("PRAGMA user_version", [])?;
        for (version, migration) in (1_u32..).zip(MIGRATIONS).skip(applied as usize) {
            self.0.execute_batch(migration)?;
            self.0.pragma_update(None, "user_version", version)?;
        }
        Ok(())
    }
}

fn cannot_open(path: &Path) -> String {
    format!("cannot open {}", path.display())
}

fn is_vacant(path: &Path) -> bool {
    match fs::metadata(path) {
        Ok(file) => file.is_file() && file.len() == 0,
        Err(error) => error.kind() == ErrorKind::NotFound,
    }
}

fn read_header(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut header = Vec::new();
    File::open(path)?.take(100).read_to_end(&mut header)?;
    Ok(header)
}

/// Marks a new file as ours before the write-ahead log is in use, so that the header shows it.
fn create(path: &Path) -> Result<()> {
    open_private(path)?;
    let connection = Connection::open(path.canonicalize()?)?;
    Ok(connection.pragma_update(None, "application_id", APPLICATION_ID)?)
}

/// Opens or creates a file that only its owner can read: the database holds the server's key.
fn open_private(path: &Path) -> std::io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true).truncate(false).open(path)
}
