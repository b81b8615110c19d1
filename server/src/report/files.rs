//! The admin's look-ups: the files on batches and on volunteers, the builds and the log.

use loshu_protocol::admin::{
    Account, Accounts, BatchFile, Builds, Caveat, Disputes, FiledAudit, FiledLease, FiledResult,
    FiledUnit, Log, PastResult, VolunteerFile,
};

use super::Reports;
use crate::campaign::{BatchKey, Campaign};
use crate::error::{Error, Result};
use crate::store::{BulkAction, LogFilter, Page, Volunteer};
use crate::trust::evidence::{Arrival, Batch, BatchResult, Duty, Standing};
use crate::trust::party::VolunteerId;

/// How many of its differing units each batch shows in the list of disputes.
const UNITS_IN_A_LIST: usize = 20;
const RECENT_ENTRIES: Page = Page {
    offset: 0,
    limit: 100,
};

impl Reports<'_> {
    pub fn disputes(&self, page: Page) -> Result<Disputes> {
        let (keys, total) = self.store.disputes(page)?;
        let mut disputes = Vec::new();
        for key in keys {
            let mut file = self.batch_file(self.setup.campaign_by_id(key.campaign)?, key.number)?;
            let differing = file.units.into_iter().filter(|unit| unit.differs);
            file.units = differing.take(UNITS_IN_A_LIST).collect();
            disputes.push(file);
        }
        Ok(Disputes { disputes, total })
    }

    pub fn unit_file(&self, campaign: &Campaign, unit: u32) -> Result<BatchFile> {
        self.batch_file(
            campaign,
            campaign.batch_of(unit).ok_or(Error::NotFound("unit"))?,
        )
    }

    pub fn batch_file(&self, campaign: &Campaign, number: u32) -> Result<BatchFile> {
        let mut batch = self.batch(campaign, number)?;
        self.store.load_conduct(&mut batch, self.now)?;
        let results = batch.results.iter().map(|result| self.filed_result(result));
        let units = filed_units(&batch);
        let audits = batch.audits.iter().map(|audit| FiledAudit {
            unit: audit.unit.0,
            answer: audit.answer.to_string(),
            at: audit.at,
        });
        let leases = batch.leases.iter().filter(|lease| self.now < lease.expires);
        let leases = leases.map(|lease| FiledLease {
            volunteer: lease.party.volunteer.0,
            expires_in: self.now.seconds_until(lease.expires),
        });
        Ok(BatchFile {
            campaign: campaign.name.clone(),
            batch: number,
            first: *batch.ids.start(),
            last: *batch.ids.end(),
            state: batch.status.state,
            dispute: batch.status.dispute,
            audit_due: self.duty_for(campaign.key(number), &batch)?,
            recounted: batch.credible_recount().is_some(),
            differing_units: units.iter().filter(|unit| unit.differs).count() as u32,
            results: results.collect::<Result<_>>()?,
            units,
            audits: audits.collect(),
            leases: leases.collect(),
            log: self
                .store
                .log_entries(LogFilter::Batch(&campaign.name, number), RECENT_ENTRIES)?,
        })
    }

    /// What a batch is due for, counting the jobs that have yet to come to it.
    fn duty_for(&self, key: BatchKey, batch: &Batch) -> Result<Option<Duty>> {
        let jobs = self.store.jobs_ahead_of(key)?.into_iter();
        let duties = jobs
            .filter(|_| !batch.results.is_empty())
            .map(|job| match job.task {
                BulkAction::Recount => Duty::Recount,
                _ => Duty::Requested,
            });
        Ok(duties.chain(batch.status.due).min())
    }

    fn filed_result(&self, result: &BatchResult) -> Result<FiledResult> {
        let id = result.party.volunteer;
        Ok(FiledResult {
            volunteer: id.0,
            name: self.store.volunteer(id)?.name,
            local: id == VolunteerId::LOCAL,
            network: result
                .party
                .network
                .map(|network| format!("{:016x}", network.0)),
            build: result.build.clone(),
            at: result.received_at,
            late: result.arrival == Arrival::Late,
            caveat: caveat(result),
            standing: result.standing,
        })
    }

    pub fn accounts(&self, search: &str, page: Page) -> Result<Accounts> {
        let (found, total) = self.store.search_volunteers(search.trim(), page)?;
        Ok(Accounts {
            volunteers: found.into_iter().map(account).collect(),
            total,
        })
    }

    pub fn volunteer_file(&self, id: VolunteerId, page: Page) -> Result<VolunteerFile> {
        let volunteer = account(self.store.volunteer(id)?);
        let (places, total) = self.store.results_by(id, page)?;
        let mut results = Vec::new();
        for (key, place) in places {
            let result = self.store.results_from(key, place as usize)?.swap_remove(0);
            results.push(PastResult {
                campaign: self.setup.campaign_by_id(key.campaign)?.name.clone(),
                batch: key.number,
                at: result.received_at,
                build: result.build,
                standing: result.standing,
            });
        }
        let log = self
            .store
            .log_entries(LogFilter::Volunteer(id), RECENT_ENTRIES)?;
        Ok(VolunteerFile {
            volunteer,
            results,
            total,
            log,
        })
    }

    pub fn builds(&self, page: Page) -> Result<Builds> {
        let (builds, total) = self.store.builds(page)?;
        Ok(Builds { builds, total })
    }

    pub fn log(&self, page: Page) -> Result<Log> {
        Ok(Log {
            entries: self.store.log_entries(LogFilter::All, page)?,
            total: self.store.log_length()?,
        })
    }
}

fn caveat(result: &BatchResult) -> Option<Caveat> {
    match result.arrival {
        Arrival::Repeat => Some(Caveat::Repeat),
        Arrival::Copy => Some(Caveat::WasPublic),
        _ if result.standing == Standing::Credited => None,
        _ => (result.has_a_say() && !result.can_cause_audits()).then_some(Caveat::OverBudget),
    }
}

fn filed_units(batch: &Batch) -> Vec<FiledUnit> {
    let recount = batch.credible_recount();
    let filed = |id| {
        let results = batch.results.iter();
        let answers: Vec<_> = results
            .map(|result| batch.answer(&result.answers, id))
            .collect();
        let audited = batch.audit_of(id).map(|audit| audit.answer);
        let server = audited.or(recount.map(|all| batch.answer(all, id)));
        FiledUnit {
            id: id.0,
            differs: answers
                .iter()
                .any(|&answer| answer != server.unwrap_or(answers[0])),
            answers: answers.iter().map(u64::to_string).collect(),
            server: server.map(|answer| answer.to_string()),
        }
    };
    batch.units().map(filed).collect()
}

fn account(volunteer: Volunteer) -> Account {
    Account {
        id: volunteer.id.0,
        name: volunteer.name,
        team: volunteer.team,
        team_id: volunteer.team_id,
        local: volunteer.id == VolunteerId::LOCAL,
        erased: volunteer.erased,
        blocked: volunteer.blocked,
        name_hidden: volunteer.name_hidden,
        team_hidden: volunteer.team_hidden,
        failed_audits: volunteer.ledger.failed_audits,
        credit: volunteer.ledger.credit,
        pending_credit: volunteer.ledger.pending_credit,
        joined_at: volunteer.joined_at,
    }
}
