//! How far a campaign has come: its status, its map and its history.

use loshu_protocol as protocol;
use loshu_protocol::contributor::Pace;
use loshu_protocol::public::{History, Map, Point};

use super::Reports;
use crate::campaign::Campaign;
use crate::error::Result;
use crate::store::Store;
use crate::trust::party::VolunteerId;

const LICENCE: &str = "CC0-1.0";
const RATE_WINDOW_SECONDS: i64 = 600;
const PACE_WINDOW_SECONDS: i64 = 86_400;
/// A volunteer with short batches holds no lease for much of the time.
const COUNTING_NOW_SECONDS: i64 = 60;
const HISTORY_POINTS: i64 = 200;

impl Reports<'_> {
    pub fn campaigns(&self) -> Result<Vec<protocol::Campaign>> {
        let campaigns = self.setup.campaigns().iter();
        campaigns
            .map(|campaign| self.campaign(&campaign.name))
            .collect()
    }

    pub fn campaign(&self, name: &str) -> Result<protocol::Campaign> {
        let campaign = self.setup.campaign(name)?;
        let progress = self.setup.progress(self.store, campaign)?;
        let rate = self.rate(campaign, progress.confirmed_units, RATE_WINDOW_SECONDS)?;
        Ok(protocol::Campaign {
            name: campaign.name.clone(),
            state: progress.state(),
            problem: campaign.subject.to_json(),
            first: *campaign.ids.start(),
            last: *campaign.ids.end(),
            partial: campaign.is_partial(),
            units: campaign.units(),
            confirmed_units: progress.confirmed_units,
            batch_size: campaign.batch_size,
            batches: progress.batches,
            confirmed_batches: progress.confirmed,
            audited_batches: progress.audited,
            unit_credit: campaign.subject.unit_credit(),
            active_volunteers: self.store.count_lease_holders(campaign.id)?,
            units_per_second: rate,
            seconds_left: self.seconds_left(campaign, &progress, rate)?,
            total: progress.accepted_total().map(|total| total.to_string()),
            seal: self.seal_status(campaign)?,
            licence: LICENCE.into(),
        })
    }

    pub fn pace(&self, name: &str, caller: Option<VolunteerId>) -> Result<Pace> {
        let (campaign, now) = (self.setup.campaign(name)?, self.now);
        let counting_now = self.memos.counting_now.get(campaign.id, now, || {
            let since = now.seconds() - COUNTING_NOW_SECONDS;
            let (busy, all) = self.store.count_busy_volunteers(campaign.id, since, now)?;
            Ok((busy, busy.max(all) as usize))
        })?;
        let confirmed_units = self.store.progress(campaign)?.confirmed_units;
        let today = caller.map(|caller| self.store.results_today(caller, campaign.id, now));
        Ok(Pace {
            counting_now: *counting_now,
            units_per_second: self.rate(campaign, confirmed_units, PACE_WINDOW_SECONDS)?,
            my_batches_today: today.unwrap_or(Ok(0))?,
        })
    }

    /// Units a second, since the first change within the last `window` seconds.
    fn rate(&self, campaign: &Campaign, confirmed_units: u32, window: i64) -> Result<f64> {
        let now = self.now.seconds();
        let Some(since) = self.store.first_change(campaign.id, now - window)? else {
            return Ok(0.0);
        };
        let before = |at| self.store.confirmed_units_before(campaign.id, at);
        let start = match before(since)? {
            // How long the very first confirmations took is not known, so they only start the clock.
            0 => before(since + Store::HISTORY_STEP)?,
            units => units,
        };
        let gained = confirmed_units.saturating_sub(start);
        Ok(f64::from(gained) / (now - since).max(Store::HISTORY_STEP) as f64)
    }

    pub fn history(&self, name: &str) -> Result<History> {
        let campaign = self.setup.campaign(name)?;
        let now = self.now.seconds();
        let start = self.store.first_change(campaign.id, 0)?.unwrap_or(now);
        let steps = (now - start).max(0) / HISTORY_POINTS / Store::HISTORY_STEP + 1;
        let mut points = Vec::new();
        for at in (start..now).step_by((steps * Store::HISTORY_STEP) as usize) {
            let confirmed_units = self.store.confirmed_units_before(campaign.id, at)?;
            points.push(Point {
                at,
                confirmed_units,
            });
        }
        let confirmed_units = self.store.progress(campaign)?.confirmed_units;
        points.push(Point {
            at: now,
            confirmed_units,
        });
        Ok(History { points })
    }

    pub fn map(&self, name: &str, caller: Option<VolunteerId>) -> Result<Map> {
        let campaign = self.setup.campaign(name)?;
        let (batches, batches_per_cell) = (campaign.batches(), campaign.batches_per_cell());
        let empty = vec![0; batches.div_ceil(batches_per_cell) as usize];
        let mut map = Map {
            batches,
            batches_per_cell,
            confirmed: empty.clone(),
            waiting: empty,
            mine: Vec::new(),
        };
        for (cell, waiting, confirmed) in self.store.map_cells(campaign.id)? {
            map.waiting[cell as usize] = waiting;
            map.confirmed[cell as usize] = confirmed;
        }
        // One seek for each marked cell, however many results the caller has in it.
        let mut from = 1;
        while let Some(caller) = caller
            && let Some(number) = self.store.next_batch_of(caller, campaign.key(from))?
        {
            let cell = (number - 1) / batches_per_cell;
            map.mine.push(cell);
            from = (cell + 1) * batches_per_cell + 1;
        }
        Ok(map)
    }
}
