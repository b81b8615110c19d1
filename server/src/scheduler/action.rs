//! The admin's actions. Each changes some evidence, and leaves what follows to `jobs` and `settle`.

use std::collections::HashSet;

use loshu_protocol::action::{Action, Batches, Effect};
use loshu_results::ids;

use super::terms::is_sealed;
use super::{Plan, Scheduler, Setup};
use crate::error::{Error, Result};
use crate::store::{Actor, BulkAction, Event, Ledger, Selection, Store};
use crate::time::Time;
use crate::trust::evidence::{BatchResult, Block, Standing};
use crate::trust::party::VolunteerId;

impl Scheduler<'_> {
    pub fn act(&mut self, action: &Action) -> Result<()> {
        let (setup, store) = (self.setup, self.store);
        let (event, _) = check(setup, store, action)?;
        store.log(self.now, Actor::Admin, event)?;
        match action {
            Action::Audit(batches) => self.start_on(batches, BulkAction::Audit)?,
            Action::Recount(batches) => self.start_on(batches, BulkAction::Recount)?,
            Action::Reopen(batches) => self.start_on(batches, BulkAction::Reopen)?,
            Action::Cancel { job } => self.cancel_job(*job)?,
            Action::Block { volunteer } => self.block(Actor::Admin, VolunteerId(*volunteer))?,
            Action::Unblock { volunteer } => self.unblock(VolunteerId(*volunteer))?,
            Action::VoidBuild { build } | Action::RestoreBuild { build } => {
                store.set_build_voided(build, matches!(action, Action::VoidBuild { .. }))?;
                self.start_everywhere(Actor::Admin, &BulkAction::ReviewBuild(build.clone()))?;
            }
            Action::HideName { volunteer: id } => store.set_name_hidden(VolunteerId(*id), true)?,
            Action::ShowName { volunteer: id } => store.set_name_hidden(VolunteerId(*id), false)?,
            Action::HideTeam { team } => store.set_team_hidden(*team, true)?,
            Action::ShowTeam { team } => store.set_team_hidden(*team, false)?,
            Action::Pause { campaign } => store.set_paused(setup.campaign(campaign)?.id, true)?,
            Action::Resume { campaign } => store.set_paused(setup.campaign(campaign)?.id, false)?,
            Action::Open { campaign } => self.open_campaign(campaign)?,
            Action::Move { campaign, place } => self.move_campaign(campaign, *place)?,
        }
        self.review_some().map(drop)
    }

    fn start_on(&mut self, batches: &Batches, task: BulkAction) -> Result<()> {
        let campaign = self.setup.campaign(&batches.campaign)?;
        let numbers = batches.batch..=batches.through.unwrap_or(batches.batch);
        self.start_job(Actor::Admin, campaign, task, numbers)
    }

    /// Has a campaign give out work. One that is not offered yet goes last, and is created whole
    /// if the database lacks it.
    fn open_campaign(&self, name: &str) -> Result<()> {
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
    fn move_campaign(&self, name: &str, place: u32) -> Result<()> {
        let mut names = self.store.lineup()?;
        names.retain(|other| other != name);
        names.insert(names.len().min(place as usize - 1), name.into());
        self.store.set_lineup(&names)
    }
}

/// What an action would do, found by judging its batches as if it had been taken. It only reads.
pub fn preview(setup: &Setup, store: &Store, action: &Action) -> Result<Effect> {
    let mut effect = Effect::default();
    let (_, Some(selection)) = check(setup, store, action)? else {
        return Ok(effect);
    };
    let (mut volunteers, now) = (HashSet::new(), Time::now());
    for key in store.batches_holding(&selection)? {
        let campaign = setup.campaign_by_id(key.campaign)?;
        if let Action::Audit(_) | Action::Recount(_) = action {
            effect.units_to_count += match action {
                Action::Recount(_) => ids::length(&campaign.ids_of(key.number)),
                _ => 1,
            };
            continue;
        }
        let mut before = store.load_batch(campaign, key.batch_number())?;
        store.load_conduct(&mut before, now)?;
        let mut after = before.clone();
        for result in &mut after.results {
            apply_to(action, result);
        }
        let (progress, is_live) = (store.progress(campaign)?, &campaign.live_units());
        let mut given = setup.circumstances(campaign, &progress, is_live, now);
        given.is_accepted |= is_sealed(store, campaign, &before)?;
        after.judge(given);

        let reopens = before.status.witnesses.is_some() && after.status.witnesses.is_none();
        effect.batches_reopened += u32::from(reopens);
        let credit =
            |standing: Standing| Ledger::of(standing, campaign.credit_for(key.number)).credit;
        for (old, new) in before.results.iter().zip(&after.results) {
            let (was_valid, is_valid) = (old.standing.is_valid(), new.standing.is_valid());
            effect.results_voided += u32::from(was_valid && !is_valid);
            effect.results_restored += u32::from(!was_valid && is_valid);
            effect.credit_removed += (credit(old.standing) - credit(new.standing)).max(0);
            if old.standing != new.standing {
                volunteers.insert(new.party.volunteer);
            }
        }
    }
    effect.volunteers_affected = volunteers.len() as u32;
    Ok(effect)
}

fn apply_to(action: &Action, result: &mut BatchResult) {
    let sender = result.party.volunteer.0;
    let is_from = |build: &String| result.build.as_ref() == Some(build);
    match action {
        Action::Reopen(_) => result.set_aside = true,
        Action::Block { volunteer } if *volunteer == sender => result.block = Some(Block::ByAdmin),
        Action::Unblock { volunteer } if *volunteer == sender => result.block = None,
        Action::VoidBuild { build } if is_from(build) => result.build_voided = true,
        Action::RestoreBuild { build } if is_from(build) => result.build_voided = false,
        _ => {}
    }
}

/// Checks that an action is possible. Returns its entry for the log, and the results that it bears on.
fn check<'a>(
    setup: &Setup,
    store: &Store,
    action: &'a Action,
) -> Result<(Event<'a>, Option<Selection>)> {
    let (mut event, mut selection) = (Event::default(), None);
    event.action = action.name();
    match action {
        Action::Audit(batches) | Action::Recount(batches) | Action::Reopen(batches) => {
            let campaign = setup.campaign(&batches.campaign)?;
            let (first, last) = (batches.batch, batches.through.unwrap_or(batches.batch));
            if !campaign.has_batch(first) || !campaign.has_batch(last) || last < first {
                return Err(Error::NotFound("batch, or range of batches"));
            } else if !store.has_results(campaign.id, &(first..=last))? {
                return Err(Error::Conflict("there is no result there yet"));
            }
            event.campaign = Some(&batches.campaign);
            event.batch = Some(first);
            if batches.through.is_some() {
                event.detail = format!("through batch {last}");
            }
            selection = Some(Selection::Batches(campaign.id, first..=last));
        }
        Action::Block { volunteer } | Action::Unblock { volunteer } => {
            event.volunteer = Some(store.volunteer(VolunteerId(*volunteer))?.id);
            selection = event.volunteer.map(Selection::Volunteer);
        }
        Action::HideName { volunteer } | Action::ShowName { volunteer } => {
            event.volunteer = Some(store.volunteer(VolunteerId(*volunteer))?.id);
        }
        Action::VoidBuild { build } | Action::RestoreBuild { build } => {
            if store.build_is_voided(build)?.is_none() {
                return Err(Error::NotFound("build"));
            }
            (event.detail, selection) = (build.clone(), Some(Selection::Build(build.clone())));
        }
        Action::Cancel { job } => {
            let job = store.job(*job)?;
            if job.ended_at.is_some() {
                return Err(Error::Conflict("that job is over"));
            } else if !job.task.is_cancellable() {
                let reason = "only an audit, a recount or a reopen can be cancelled";
                return Err(Error::Conflict(reason));
            }
            event.detail = format!("job {}", job.id);
        }
        Action::HideTeam { team } | Action::ShowTeam { team } => {
            if !store.has_team(*team)? {
                return Err(Error::NotFound("team"));
            }
            event.detail = format!("team {team}");
        }
        Action::Open { campaign } if setup.unopened().any(|name| name == campaign) => {
            event.campaign = Some(campaign);
        }
        Action::Pause { campaign } | Action::Resume { campaign } | Action::Open { campaign } => {
            setup.campaign(campaign)?;
            event.campaign = Some(campaign);
        }
        Action::Move { campaign, place } => {
            if !setup.offers(setup.campaign(campaign)?) {
                let reason = "that campaign is not offered: open it first";
                return Err(Error::Conflict(reason));
            } else if *place == 0 {
                return Err(Error::Invalid("places count from 1".into()));
            }
            event.campaign = Some(campaign);
            event.detail = format!("to place {place}");
        }
    }
    Ok((event, selection))
}
