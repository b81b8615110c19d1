//! The identity file: every key that this volunteer has had, under the address of its server.
//!
//! No key is ever removed, since the database that knows it may come back.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, iter};

use anyhow::{Context, Result, ensure};
use loshu_files::Draft;
use serde::{Deserialize, Serialize};

use crate::home::Home;
use crate::server_url::ServerUrl;
use crate::stored;

/// Room for tens of thousands of keys.
const LARGEST_FILE: u64 = 10 << 20;

/// A volunteer on one database. Its token is what users call their key.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub struct Account {
    pub id: i64,
    pub token: String,
    /// The ID of the database that last knew it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub database: Option<String>,
    /// Kept to be set again if the server forgets the volunteer, as the team is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub team: Option<String>,
}

/// Version 0.1 reads the key in use, and passes over the rest.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
struct Accounts {
    #[serde(flatten)]
    in_use: Account,
    /// The most recently used first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    earlier: Vec<Account>,
}

#[derive(Clone, Default, Deserialize, PartialEq, Serialize)]
pub struct Keyring {
    servers: BTreeMap<String, Accounts>,
}

impl Keyring {
    /// The named file's keys, and behind them those that only a spare file has.
    pub fn load(home: &Home) -> Result<Self> {
        let mut keyring = Self::default();
        for file in home.readable() {
            for (url, keys) in Self::read(file)?.servers {
                let known = keyring.servers.entry(url).or_insert_with(|| keys.clone());
                for key in keys.iter() {
                    if known.iter().all(|other| other.token != key.token) {
                        known.earlier.push(key.clone());
                    }
                }
            }
        }
        Ok(keyring)
    }

    /// Returns the file that it wrote.
    pub fn save<'a>(&self, home: &'a Home) -> Result<&'a PathBuf> {
        first_writable(home, |file| stored::write(file, self))
    }

    /// Fails unless [`Self::save`] has room for one more key.
    pub fn check_room(&self, home: &Home) -> Result<()> {
        const SPARE_BYTES: usize = 8 << 10;
        let filler = vec![b' '; serde_json::to_vec_pretty(self)?.len() + SPARE_BYTES];
        let try_at = |file: &Path| {
            let tried = Draft::with_contents(file, &filler).and_then(|draft| draft.sync());
            let name = file.display();
            tried.with_context(|| format!("cannot keep a key in {name}, so it does not sign up"))
        };
        first_writable(home, try_at).map(drop)
    }

    /// Each key with its server's address. Each address has its key in use first.
    pub fn keys(&self) -> impl Iterator<Item = (ServerUrl, &Account)> {
        self.servers.iter().flat_map(|(url, keys)| {
            keys.iter()
                .filter_map(|key| Some((ServerUrl::stored(url)?, key)))
        })
    }

    /// Makes `key` the one in use at `url`.
    pub fn put_first(&mut self, url: &ServerUrl, key: Account) {
        let before = self.servers.remove(&url.to_string());
        let others = before.iter().flat_map(Accounts::iter);
        let keys = Accounts {
            earlier: others.filter(|it| it.token != key.token).cloned().collect(),
            in_use: key,
        };
        self.servers.insert(url.to_string(), keys);
    }

    /// Makes sure that a name which was erased is never set again.
    pub fn forget_names(&mut self, of: &[Account]) {
        for keys in self.servers.values_mut() {
            for key in iter::once(&mut keys.in_use).chain(&mut keys.earlier) {
                if of.iter().any(|other| other.token == key.token) {
                    (key.name, key.team) = (None, None);
                }
            }
        }
    }

    fn read(path: &Path) -> Result<Self> {
        let read = || {
            if !path.try_exists()? {
                return Ok(Self::default());
            }
            // Saving replaces the file, which must not happen to a device or a pipe.
            ensure!(path.is_file(), "it is not a regular file");
            ensure!(path.metadata()?.len() <= LARGEST_FILE, "it is over 10 MiB");
            match loshu_files::decode(&fs::read(path)?).as_str() {
                "" => Ok(Self::default()),
                text => stored::parse(text),
            }
        };
        read().with_context(|| format!("cannot use {} as an identity file", path.display()))
    }
}

/// The identity file, or else the first spare, at which `write` succeeds. A file that is mounted by
/// itself cannot be replaced even in a writable folder.
fn first_writable(home: &Home, write: impl Fn(&Path) -> Result<()>) -> Result<&PathBuf> {
    let file = home.writable()?;
    let spare = || home.writable_spares().find(|spare| write(spare).is_ok());
    write(file).map(|()| file).or_else(|it| spare().ok_or(it))
}

impl Accounts {
    fn iter(&self) -> impl Iterator<Item = &Account> {
        iter::once(&self.in_use).chain(&self.earlier)
    }
}
