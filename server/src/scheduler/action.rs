//! The admin's actions. Each changes some evidence, and leaves what follows to `jobs` and `settle`.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use loshu_protocol::action::{Action, Batches, Effect};
use loshu_results::ids;

use super::{Scheduler, Setup};
use crate::campaign::{BatchKey, Campaign};
use crate::error::{Error, Result};
use crate::store::{Actor, BulkAction, Event, Ledger, Selection, Store};
use crate::time::Time;
use crate::trust::evidence::{BatchResult, Block, Standing};
use crate::trust::party::VolunteerId;

impl Scheduler<'_> {
    pub fn act(&mut self, action: &Action) -> Result<()> {
        let (setup, store) = (self.setup, self.store);
        select(setup, store, action)?;
        store.log(self.now, Actor::Admin, describe(action))?;
        match action {
            Action::Audit(batches) => self.start_on(batches, BulkAction::Audit)?,
            Action::Recount(batches) => self.start_on(batches, BulkAction::Recount)?,
            Action::Reopen(batches) => self.start_on(batches, BulkAction::Reopen)?,
            Action::Cancel { job } => self.cancel_job(*job)?,
            Action::Block { volunteer } => self.block(Actor::Admin, VolunteerId(*volunteer))?,
            Action::Unblock { volunteer } => self.unblock(VolunteerId(*volunteer))?,
            Action::VoidBuild { build } => self.set_build_voided(build, true)?,
            Action::RestoreBuild { build } => self.set_build_voided(build, false)?,
            Action::HideName { volunteer } => {
                store.set_name_hidden(VolunteerId(*volunteer), true)?
            }
            Action::ShowName { volunteer } => {
                store.set_name_hidden(VolunteerId(*volunteer), false)?
            }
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
        let (campaign, numbers) = resolve(self.setup, batches)?;
        self.start_job(Actor::Admin, campaign, task, numbers)
    }

    fn set_build_voided(&mut self, build: &str, voided: bool) -> Result<()> {
        self.store.set_build_voided(build, voided)?;
        self.start_everywhere(Actor::Admin, &BulkAction::ReviewBuild(build.into()))
    }
}

/// What an action would do, found by judging its batches as if it had been taken. It only reads.
pub fn preview(setup: &Setup, store: &Store, action: &Action) -> Result<Effect> {
    let mut effect = Effect::default();
    let Some(selection) = select(setup, store, action)? else {
        return Ok(effect);
    };
    if let Action::Audit(batches) | Action::Recount(batches) = action {
        let campaign = setup.campaign(&batches.campaign)?;
        let units = |key: BatchKey| match action {
            Action::Recount(_) => ids::length(&campaign.ids_of(key.number)),
            _ => 1,
        };
        effect.units_to_count = store
            .batches_holding(&selection)?
            .into_iter()
            .map(units)
            .sum();
        return Ok(effect);
    }
    let (mut volunteers, now) = (HashSet::new(), Time::now());
    for key in store.batches_holding(&selection)? {
        let campaign = setup.campaign_by_id(key.campaign)?;
        let mut before = store.load_batch(campaign, key.batch_number())?;
        store.load_conduct(&mut before, now)?;
        let mut after = before.clone();
        after
            .results
            .iter_mut()
            .for_each(|result| apply_to(action, result));
        let (progress, is_live) = (store.progress(campaign)?, &campaign.live_units());
        after.judge(setup.circumstances(campaign, &progress, is_live, now));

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

/// Checks that what an action names exists, and returns the results that it bears on, if any.
fn select(setup: &Setup, store: &Store, action: &Action) -> Result<Option<Selection>> {
    Ok(match action {
        Action::Audit(batches) | Action::Recount(batches) | Action::Reopen(batches) => {
            let (campaign, numbers) = resolve(setup, batches)?;
            if !store.has_results(campaign.id, &numbers)? {
                return Err(Error::Conflict("there is no result there yet"));
            }
            Some(Selection::Batches(campaign.id, numbers))
        }
        Action::Block { volunteer } | Action::Unblock { volunteer } => Some(Selection::Volunteer(
            store.volunteer(VolunteerId(*volunteer))?.id,
        )),
        Action::VoidBuild { build } | Action::RestoreBuild { build } => {
            store
                .build_is_voided(build)?
                .ok_or(Error::NotFound("build"))?;
            Some(Selection::Build(build.clone()))
        }
        Action::HideName { volunteer } | Action::ShowName { volunteer } => {
            store.volunteer(VolunteerId(*volunteer)).map(|_| None)?
        }
        Action::Cancel { job } => match store.job(*job)? {
            job if job.ended_at.is_some() => return Err(Error::Conflict("that job is over")),
            job if !job.task.is_cancellable() => {
                return Err(Error::Conflict(
                    "only an audit, a recount or a reopen can be cancelled",
                ));
            }
            _ => None,
        },
        Action::HideTeam { team } | Action::ShowTeam { team } => store
            .has_team(*team)?
            .then_some(None)
            .ok_or(Error::NotFound("team"))?,
        Action::Pause { campaign } | Action::Resume { campaign } => {
            setup.campaign(campaign).map(|_| None)?
        }
        Action::Open { campaign } => setup.check_open(campaign).map(|()| None)?,
        Action::Move { campaign, place } => setup.check_move(campaign, *place).map(|()| None)?,
    })
}

fn resolve<'a>(setup: &'a Setup, batches: &Batches) -> Result<(&'a Campaign, RangeInclusive<u32>)> {
    let campaign = setup.campaign(&batches.campaign)?;
    let (first, last) = (batches.batch, batches.through.unwrap_or(batches.batch));
    if !campaign.has_batch(first) || !campaign.has_batch(last) || last < first {
        return Err(Error::NotFound("batch, or range of batches"));
    }
    Ok((campaign, first..=last))
}

fn describe(action: &Action) -> Event<'_> {
    let mut event = Event {
        action: action.name(),
        ..Event::default()
    };
    match action {
        Action::Audit(batches) | Action::Recount(batches) | Action::Reopen(batches) => {
            event.campaign = Some(&batches.campaign);
            event.batch = Some(batches.batch);
            event.detail = batches
                .through
                .map(|last| format!("through batch {last}"))
                .unwrap_or_default();
        }
        Action::Block { volunteer }
        | Action::Unblock { volunteer }
        | Action::HideName { volunteer }
        | Action::ShowName { volunteer } => event.volunteer = Some(VolunteerId(*volunteer)),
        Action::VoidBuild { build } | Action::RestoreBuild { build } => {
            event.detail = build.clone()
        }
        Action::HideTeam { team } | Action::ShowTeam { team } => {
            event.detail = format!("team {team}")
        }
        Action::Cancel { job } => event.detail = format!("job {job}"),
        Action::Pause { campaign } | Action::Resume { campaign } | Action::Open { campaign } => {
            event.campaign = Some(campaign)
        }
        Action::Move { campaign, place } => {
            event.campaign = Some(campaign);
            event.detail = format!("to place {place}");
        }
    }
    event
}
