//! Who this volunteer is to the server: the first of its keys that the server's database knows.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use loshu_protocol::{Identity, SignUp};

use crate::home::Home;
use crate::keyring::{Account, Keyring};
use crate::log::Log;
use crate::remote::Remote;
use crate::reply::Failure;
use crate::server_url::ServerUrl;

/// A key as it was pasted, piped or saved by the page.
pub fn read_key(bytes: &[u8]) -> Result<String> {
    let key = loshu_files::decode(bytes);
    ensure!(
        (1..=256).contains(&key.len()) && key.bytes().all(|byte| byte.is_ascii_graphic()),
        "that is not a key: a key is one word of 64 letters and digits"
    );
    Ok(key)
}

/// The key that was last used for `url`, or else for the same site by the other scheme.
pub fn saved_key(identity_file: PathBuf, url: &ServerUrl) -> Result<String> {
    let home = Home::new(identity_file)?;
    let keyring = Keyring::load(&home)?;
    let secure = keyring.keys().find(|(at, _)| url.is_plain_twin_of(at));
    let own = || keyring.keys().find(|(at, _)| at == url);
    let plain = || keyring.keys().find(|(at, _)| at.is_plain_twin_of(url));
    let (_, key) = own()
        .or(secure)
        .or_else(plain)
        .with_context(|| format!("{} holds no key for {url}", home.file.display()))?;
    Ok(key.token.clone())
}

/// One search for the key to count with. The caller holds the lock on the identity file.
pub struct SignIn<'a> {
    pub remote: &'a mut Remote,
    pub home: &'a Home,
    pub log: &'a Log,
    /// A name or team that is absent stays as it is.
    pub profile: &'a SignUp,
    /// The key that the user gave.
    pub given: Option<&'a str>,
}

impl SignIn<'_> {
    /// Returns the token. It signs up only once the server has refused every key.
    pub fn run(mut self) -> Result<String> {
        let saved = Keyring::load(self.home)?;
        let mut keyring = saved.clone();
        let keys = self.usable_keys(&keyring);
        let key = match self.first_known(&keys)? {
            Some(key) => key,
            None => {
                keyring.check_room(self.home)?;
                self.sign_up(&mut keyring, &keys)?
            }
        };
        let (token, database) = (key.token.clone(), key.database.clone());
        let is_new = keys.iter().all(|key| key.token != token);
        keyring.put_first(self.remote.url(), key);
        if keyring != saved {
            match keyring.save(self.home) {
                Ok(file) if is_new && *file != self.home.file => self.log.say(&format!(
                    "{} cannot be written, so the new key is kept in {}.",
                    self.home.file.display(),
                    file.display()
                )),
                Err(error) if is_new => return Err(error),
                // The key itself is on disk already.
                _ => {}
            }
        }
        // A new key that the same database refuses would have the client sign up for ever.
        let is_lost = is_new && (self.remote.me(&token)).is_err_and(|it| it.is_unknown_token());
        ensure!(
            !is_lost || self.remote.database() != database,
            "{} does not know the key that it has just issued: something on the way removes or \
             replaces the header Authorization",
            self.remote.url()
        );
        Ok(token)
    }

    /// The keys that may go to this server: those of its present address first, then those of an
    /// address that redirects to it, and of the same site without https.
    fn usable_keys(&self, keyring: &Keyring) -> Vec<Account> {
        let remote = &*self.remote;
        let is_usable = |(at, key): &(ServerUrl, &Account)| {
            remote.is_at(at) || at.is_plain_twin_of(remote.url()) && !self.is_foreign(key)
        };
        let mut keys: Vec<_> = keyring.keys().filter(is_usable).collect();
        keys.sort_by_key(|(at, _)| at != remote.url());
        keys.into_iter().map(|(_, key)| key.clone()).collect()
    }

    fn is_foreign(&self, key: &Account) -> bool {
        let both = key.database.clone().zip(self.remote.database());
        both.is_some_and(|(own, servers)| own != servers)
    }

    /// Keys of other databases are tried too, since a cache may have given the database's ID.
    fn first_known(&mut self, keys: &[Account]) -> Result<Option<Account>> {
        if let Some(given) = self.given {
            let key = self.try_token(given)?;
            if key.is_some() {
                return Ok(key);
            }
            ensure!(
                keys.iter().any(|key| key.token == given),
                "{} does not know the key that was given, so nothing has changed",
                self.remote.url()
            );
        }
        let mut likeliest: Vec<_> = keys.iter().collect();
        likeliest.sort_by_key(|key| self.is_foreign(key));
        for Account { token, .. } in likeliest {
            if let Some(key) = self.try_token(token)? {
                if key.token != keys[0].token {
                    let line = format!("The server knows the key of volunteer {} again.", key.id);
                    self.log.say(&line);
                }
                return Ok(Some(key));
            }
        }
        Ok(None)
    }

    fn try_token(&mut self, token: &str) -> Result<Option<Account>, Failure> {
        match self.remote.change_profile(token, self.profile) {
            Ok(me) => Ok(Some(Account {
                id: me.id,
                token: token.into(),
                database: self.remote.database(),
                name: me.name,
                team: me.team,
            })),
            Err(failure) if failure.is_unknown_token() => Ok(None),
            Err(failure) => Err(failure),
        }
    }

    /// Signs up under the name and team of the key that the server has refused, if there is one.
    fn sign_up(&mut self, keyring: &mut Keyring, refused: &[Account]) -> Result<Account, Failure> {
        let Some(earlier) = refused.iter().min_by_key(|key| self.is_foreign(key)) else {
            return self.new_key(self.profile.clone(), None);
        };
        let profile = SignUp {
            name: self.profile.name.clone().or(earlier.name.clone()),
            team: self.profile.team.clone().or(earlier.team.clone()),
        };
        let is_same_database = earlier.database == self.remote.database();
        let key = match self.new_key(profile, is_same_database.then_some(earlier.id)) {
            Err(Failure::Refused(refusal)) if refusal.error == "conflict" => {
                keyring.forget_names(refused);
                let key = self.new_key(self.profile.clone(), None)?;
                self.log.say(&format!(
                    "Volunteer {} was erased, so this machine now counts as volunteer {}.",
                    earlier.id, key.id
                ));
                return Ok(key);
            }
            // The server no longer takes the name.
            Err(Failure::Refused(_)) => self.new_key(self.profile.clone(), None)?,
            key => key?,
        };
        let why = if self.is_foreign(earlier) {
            "it has another database than before"
        } else {
            "it may have been restored from an older backup"
        };
        let named = key.name.as_ref().or(key.team.as_ref());
        let named = named.map_or("", |_| ", with its name and team set again");
        self.log.say(&format!(
            "The server does not know the key of volunteer {}: {why}. That key and its unsent \
             results are kept. Meanwhile this machine counts as a new volunteer{named}.",
            earlier.id
        ));
        Ok(key)
    }

    fn new_key(&mut self, profile: SignUp, replaces: Option<i64>) -> Result<Account, Failure> {
        let Identity { id, token } = self.remote.sign_up(&profile, replaces)?;
        Ok(Account {
            id,
            token,
            database: self.remote.database(),
            name: profile.name.filter(|name| !name.is_empty()),
            team: profile.team.filter(|team| !team.is_empty()),
        })
    }
}
