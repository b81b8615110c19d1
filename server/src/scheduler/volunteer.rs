//! Signing up, changing one's name or team, and leaving.

use loshu_protocol::{Identity, ProfileChange, SignUp};

use super::Scheduler;
use crate::error::{Error, Result};
use crate::name::Name;
use crate::token::{TokenHash, new_token};
use crate::trust::party::VolunteerId;

impl Scheduler<'_> {
    pub fn sign_up(&mut self, request: SignUp) -> Result<Identity> {
        let token = new_token(self.rng);
        let id = self.store.add_volunteer(TokenHash::of(&token), self.now)?;
        let (name, team) = (Some(request.name), Some(request.team));
        self.change_profile(id, &ProfileChange { name, team })?;
        Ok(Identity { id: id.0, token })
    }

    /// To a client, a token that was erased looks like one that a restored backup lacks. Only the
    /// second may have its name set again.
    pub fn check_not_erased(&self, id: VolunteerId) -> Result<()> {
        match self.store.volunteer(id) {
            Ok(volunteer) if volunteer.erased => Err(Error::Conflict("that volunteer is erased")),
            Ok(_) | Err(Error::NotFound(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }

    pub fn change_profile(&mut self, id: VolunteerId, change: &ProfileChange) -> Result<()> {
        let parse = |text: &Option<String>| Name::parse(text.as_deref().unwrap_or_default());
        if let Some(name) = &change.name {
            self.store.set_name(id, parse(name)?.as_ref())?;
        }
        if let Some(team) = &change.team {
            self.store.set_team(id, parse(team)?.as_ref())?;
        }
        Ok(())
    }

    /// Forgets who a volunteer is. Their results stay, and so do the batches that they confirmed.
    pub fn erase(&mut self, id: VolunteerId) -> Result<()> {
        self.store.set_name(id, None)?;
        self.store.set_team(id, None)?;
        self.store.forget_token(id)?;
        self.end_leases_of(id)
    }
}
