//! Opening campaigns and putting them in order, while the server runs.

use super::{Plan, Scheduler, Setup};
use crate::campaign::all_names;
use crate::error::{Error, Result};

impl Scheduler<'_> {
    /// Has a campaign give out work. One that is not offered yet goes last, and is created whole
    /// if the database lacks it.
    pub(super) fn open_campaign(&self, name: &str) -> Result<()> {
        let stored = self.store.campaigns()?;
        let id = match stored.iter().find(|campaign| campaign.name == name) {
            Some(campaign) => campaign.id,
            None => {
                let plan = Plan::new(name, None, None).map_err(|_| Error::NotFound("campaign"))?;
                plan.create(self.store)?.id
            }
        };
        self.store.set_paused(id, false)?;
        let mut names = self.store.lineup()?;
        if names.iter().any(|offered| offered == name) {
            return Ok(());
        }
        names.push(name.into());
        self.store.set_lineup(&names)
    }

    /// `place` counts from 1, and one past the end means last.
    pub(super) fn move_campaign(&self, name: &str, place: u32) -> Result<()> {
        let mut names = self.store.lineup()?;
        names.retain(|other| other != name);
        names.insert(names.len().min(place as usize - 1), name.into());
        self.store.set_lineup(&names)
    }
}

impl Setup {
    /// The campaigns that this version can run, and that the database lacks.
    pub fn unopened(&self) -> impl Iterator<Item = &'static str> {
        all_names()
            .into_iter()
            .filter(|name| self.campaign(name).is_err())
    }

    pub(super) fn check_open(&self, name: &str) -> Result<()> {
        if self.unopened().any(|unopened| unopened == name) {
            return Ok(());
        }
        self.campaign(name).map(drop)
    }

    pub(super) fn check_move(&self, name: &str, place: u32) -> Result<()> {
        if !self.offers(self.campaign(name)?) {
            return Err(Error::Conflict(
                "that campaign is not offered: open it first",
            ));
        }
        if place == 0 {
            return Err(Error::Invalid("places count from 1".into()));
        }
        Ok(())
    }
}
