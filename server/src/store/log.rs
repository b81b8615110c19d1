//! The log of what the admin has done, and of what the server did on its own. It holds no names,
//! so erasing a volunteer leaves it as it is.

use loshu_protocol::admin::LogEntry;

use super::{Page, Store};
use crate::campaign::{BatchKey, Campaign};
use crate::error::Result;
use crate::time::Time;
use crate::trust::party::VolunteerId;

#[derive(Clone, Copy)]
pub enum Actor {
    Admin,
    Server,
}

#[derive(Default)]
pub struct Event<'a> {
    pub action: &'a str,
    pub campaign: Option<&'a str>,
    pub batch: Option<u32>,
    pub volunteer: Option<VolunteerId>,
    pub detail: String,
}

impl<'a> Event<'a> {
    pub(crate) fn on(campaign: &'a Campaign, action: &'a str, detail: impl ToString) -> Self {
        Self {
            action,
            campaign: Some(&campaign.name),
            detail: detail.to_string(),
            ..Self::default()
        }
    }

    pub(crate) fn at(self, key: BatchKey) -> Self {
        let batch = Some(key.number);
        Self { batch, ..self }
    }
}

#[derive(Clone, Copy)]
pub enum LogFilter<'a> {
    All,
    Batch(&'a str, u32),
    Volunteer(VolunteerId),
}

impl Store {
    pub fn log(&self, now: Time, actor: Actor, event: Event) -> Result<()> {
        let actor = match actor {
            Actor::Admin => "admin",
            Actor::Server => "server",
        };
        let (action, detail, campaign) = (event.action, event.detail, event.campaign);
        let (at, batch, volunteer) = (now.seconds(), event.batch, event.volunteer.map(|id| id.0));
        tracing::info!(actor, campaign, batch, volunteer, detail, "{action}");
        let sql = "INSERT INTO log VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7)";
        self.execute(sql, (at, actor, action, campaign, batch, volunteer, detail))
            .map(drop)
    }

    /// Entries, newest first.
    pub fn log_entries(&self, filter: LogFilter, page: Page) -> Result<Vec<LogEntry>> {
        let (condition, campaign, number) = match filter {
            LogFilter::All => ("1", None, None),
            LogFilter::Batch(name, number) => (
                "campaign = ?1 AND batch = ?2",
                Some(name),
                Some(number.into()),
            ),
            LogFilter::Volunteer(id) => ("volunteer = ?2", None, Some(id.0)),
        };
        let sql = format!(
            "SELECT id, at, actor, action, campaign, batch, volunteer, detail FROM log
             WHERE {condition} ORDER BY id DESC LIMIT ?3 OFFSET ?4"
        );
        self.all(&sql, (campaign, number, page.limit, page.offset), |row| {
            let (id, at, actor, action, campaign, batch, volunteer, detail) = row.try_into()?;
            Ok(LogEntry {
                id,
                at,
                actor,
                action,
                campaign,
                batch,
                volunteer,
                detail,
            })
        })
    }

    pub fn log_length(&self) -> Result<u32> {
        self.value("SELECT count(*) FROM log", [])
    }
}
