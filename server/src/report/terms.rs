//! What anybody may know of a campaign's terms: their values, and the sum of the first ones.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde::Serialize;
use utoipa::ToSchema;

use super::Reports;
use crate::campaign::{Campaign, CampaignTerms};
use crate::error::{Error, Result};
use crate::store::TermRow;
use crate::trust::party::VolunteerId;
use crate::trust::term::TermState;

/// The plot has every one of this many first terms, and then this many for each doubling.
const POINTS_TO_A_DOUBLING: u32 = 64;
const MOST_LISTED: usize = 1000;

/// How far a campaign's terms have come.
#[derive(Clone, Serialize, ToSchema)]
pub(crate) struct TermsStatus {
    pub(super) count: u32,
    /// The terms that have a value which is not in doubt, whether it is sealed or not.
    confirmed: u32,
    pub(super) sealed: u32,
    /// The first terms that are all sealed, or with seals off all confirmed.
    summed: u32,
    /// The squares that those terms add up to, rounded, in decimal. It is an estimate until every
    /// term is in. Null while there are none.
    #[schema(required)]
    running_sum: Option<String>,
    /// The first term whose seal breaks although the server's own recount agrees with the volunteers.
    #[schema(required)]
    pub(super) failed: Option<u32>,
}

#[derive(Clone, Serialize, ToSchema)]
pub(crate) struct RunningSum {
    /// Ascending. Later terms are thinned out, but the last is always there.
    points: Vec<SumPoint>,
}

#[derive(Clone, Serialize, ToSchema)]
struct SumPoint {
    term: u32,
    /// The running sum through that term, in decimal.
    sum: String,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct TermRecord {
    term: u32,
    /// Its first unit.
    first: u32,
    /// Its last unit.
    last: u32,
    weight: u64,
    /// In decimal. Null while the term is open or being recounted.
    #[schema(required)]
    value: Option<String>,
    state: TermState,
    /// The prime of the seal that holds.
    #[schema(required)]
    prime: Option<u32>,
    /// Those whose results confirm its batches.
    volunteers: Vec<TermVolunteer>,
}

#[derive(Serialize, ToSchema)]
struct TermVolunteer {
    id: i64,
    #[schema(required)]
    name: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct TermList {
    /// Ascending, and at most 1,000.
    terms: Vec<u32>,
    /// Whether there are further ones: ask again with `after`.
    more: bool,
}

/// All that needs a pass over a campaign's terms.
struct Summary {
    revision: i64,
    rows: Vec<TermRow>,
    status: TermsStatus,
    sums: RunningSum,
    csv: OnceLock<String>,
}

/// Each campaign's latest summary. It is made again only when a term has changed.
#[derive(Default)]
pub(super) struct Summaries(Mutex<HashMap<u16, Arc<Summary>>>);

impl Summary {
    fn new(terms: &CampaignTerms, rows: Vec<TermRow>, revision: i64, seals_on: bool) -> Self {
        let (mut points, mut weighted, mut last) = (Vec::new(), 0i128, None);
        for (term, row) in (1..).zip(&rows) {
            let value = row
                .value
                .filter(|_| row.term == term && row.state.is_settled(seals_on));
            let weight = i128::from(terms.all.weight(term));
            // Only with seals off can forged values be large enough to overflow.
            let Some(sum) =
                value.and_then(|value| weighted.checked_add(value.checked_mul(weight)?))
            else {
                break;
            };
            (weighted, last) = (sum, Some((term, sum)));
            if term.is_multiple_of(1 << (term / POINTS_TO_A_DOUBLING).max(1).ilog2()) {
                points.extend(last);
            }
        }
        points.extend(last);
        points.dedup();
        let squares = |weighted| terms.all.running_sum(weighted).to_string();
        let in_state = |state| rows.iter().filter(move |row| row.state == state);
        let sealed = in_state(TermState::Sealed).count() as u32;
        let status = TermsStatus {
            count: terms.count(),
            confirmed: sealed + in_state(TermState::Confirmed).count() as u32,
            sealed,
            summed: last.map_or(0, |(term, _)| term),
            running_sum: last.map(|(_, sum)| squares(sum)),
            failed: in_state(TermState::Failed).next().map(|row| row.term),
        };
        let point = |(term, sum)| SumPoint {
            term,
            sum: squares(sum),
        };
        let sums = RunningSum {
            points: points.into_iter().map(point).collect(),
        };
        Self {
            revision,
            rows,
            status,
            sums,
            csv: OnceLock::new(),
        }
    }

    fn to_csv(&self, terms: &CampaignTerms) -> String {
        let mut csv = String::from("term,weight,value,state\n");
        let mut rows = self.rows.iter().peekable();
        for term in terms.numbers.clone() {
            let row = rows
                .next_if(|row| row.term == term)
                .copied()
                .unwrap_or_default();
            let (weight, value) = (
                terms.all.weight(term),
                public_value(row).unwrap_or_default(),
            );
            let state = format!("{:?}", row.state).to_lowercase();
            _ = writeln!(csv, "{term},{weight},{value},{state}");
        }
        csv
    }
}

/// A value that is being recounted is probably false, and not worth sealing.
fn public_value(row: TermRow) -> Option<String> {
    let value = row.value.filter(|_| row.state != TermState::Recounting);
    value.map(|value| value.to_string())
}

impl Reports<'_> {
    fn summary(&self, terms: &CampaignTerms) -> Result<Arc<Summary>> {
        let id = terms.campaign.id;
        let revision = self.store.terms_revision(id)?;
        // Locked throughout, so that those who ask at once wait for one summary.
        let mut kept = (self.memos.terms.0.lock()).unwrap_or_else(PoisonError::into_inner);
        if let Some(summary) = kept.get(&id).filter(|it| it.revision == revision) {
            return Ok(summary.clone());
        }
        let rows = self.store.terms(id, terms.numbers.clone())?;
        let summary = Arc::new(Summary::new(
            terms,
            rows,
            revision,
            self.setup.seals_terms(),
        ));
        kept.insert(id, summary.clone());
        Ok(summary)
    }

    /// `None` for a campaign without terms.
    pub(super) fn terms_status(&self, campaign: &Campaign) -> Result<Option<TermsStatus>> {
        let summary = campaign.terms().map(|terms| self.summary(&terms));
        Ok(summary.transpose()?.map(|summary| summary.status.clone()))
    }

    pub(crate) fn running_sum(&self, name: &str) -> Result<RunningSum> {
        let terms = self.setup.campaign(name)?.require_terms()?;
        Ok(self.summary(&terms)?.sums.clone())
    }

    /// The table `term,weight,value,state`.
    pub fn terms_csv(&self, name: &str) -> Result<String> {
        let terms = self.setup.campaign(name)?.require_terms()?;
        let summary = self.summary(&terms)?;
        Ok(summary.csv.get_or_init(|| summary.to_csv(&terms)).clone())
    }

    pub(crate) fn term(&self, name: &str, term: u32) -> Result<TermRecord> {
        let terms = self.setup.campaign(name)?.require_terms()?;
        if !terms.numbers.contains(&term) {
            return Err(Error::NotFound("term"));
        }
        let mut volunteers = BTreeMap::new();
        for number in terms.batches_of(term) {
            let witnesses = self.batch_record(name, number)?.confirmed_by;
            volunteers.extend(witnesses.into_iter().map(|it| (it.id, it.name)));
        }
        let (id, (first, last)) = (terms.campaign.id, terms.all.ids(term).into_inner());
        let row = self.store.term(id, term)?;
        let sealed = row.value.filter(|_| row.state == TermState::Sealed);
        let seals = sealed.map_or(Ok(Vec::new()), |value| {
            self.store.term_seals(id, term, value)
        })?;
        Ok(TermRecord {
            term,
            first,
            last,
            weight: terms.all.weight(term),
            value: public_value(row),
            state: row.state,
            prime: seals.last().map(|&(prime, _)| prime),
            volunteers: volunteers
                .into_iter()
                .map(|(id, name)| TermVolunteer { id, name })
                .collect(),
        })
    }

    /// The terms past `after` that hold a result of a volunteer. It takes one seek for each.
    pub(crate) fn terms_of(
        &self,
        name: &str,
        volunteer: VolunteerId,
        after: u32,
    ) -> Result<TermList> {
        let terms = self.setup.campaign(name)?.require_terms()?;
        let (mut list, mut next) = (
            Vec::new(),
            after.saturating_add(1).max(*terms.numbers.start()),
        );
        while terms.numbers.contains(&next) && list.len() <= MOST_LISTED {
            let from = terms.campaign.key(*terms.batches_of(next).start());
            let Some(batch) = self.store.next_batch_of(volunteer, from)? else {
                break;
            };
            let (first, last) = terms.meeting(batch).into_inner();
            list.extend(first.max(next)..=last.min(*terms.numbers.end()));
            next = last + 1;
        }
        let more = list.len() > MOST_LISTED;
        list.truncate(MOST_LISTED);
        Ok(TermList { terms: list, more })
    }
}
