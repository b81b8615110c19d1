//! The released types of the rules, and the functions on them. Those that judge a batch convert it
//! to [`evidence::Batch`], and so follow the server's rules. The rest compute what they always did.

use crate::campaign::BatchKey;
use crate::numbers::UnitId;
use crate::trust::evidence::{self, Arrival, BatchResult, Block};
use batch::{Audit, Batch, Claim, Duty, Status};

impl From<&Claim> for BatchResult {
    fn from(claim: &Claim) -> Self {
        let arrival = match claim {
            _ if !claim.is_heard() => Arrival::Repeat,
            Claim { late: true, .. } => Arrival::Late,
            Claim {
                was_public: true, ..
            } => Arrival::Copy,
            _ => Arrival::InTime,
        };
        let block = match claim.blocked_by_server {
            true => Block::ByServer,
            false => Block::ByAdmin,
        };
        Self {
            party: claim.party,
            nonce: claim.nonce,
            answers: claim.answers.clone(),
            build: claim.build.clone(),
            received_at: claim.received_at,
            arrival,
            set_aside: claim.set_aside,
            build_voided: claim.build_voided,
            block: claim.volunteer_blocked.then_some(block),
            conduct: Default::default(),
            is_doubtful: false,
            earned: claim.earned,
            standing: claim.standing,
        }
    }
}

impl From<BatchResult> for Claim {
    fn from(result: BatchResult) -> Self {
        Self {
            build: result.build,
            late: result.arrival == Arrival::Late,
            repeat: result.arrival == Arrival::Repeat,
            was_public: result.arrival == Arrival::Copy,
            set_aside: result.set_aside,
            build_voided: result.build_voided,
            volunteer_blocked: result.block.is_some(),
            blocked_by_server: result.block == Some(Block::ByServer),
            earned: result.earned,
            standing: result.standing,
            ..Self::new(
                result.party,
                result.nonce,
                result.answers,
                result.received_at,
            )
        }
    }
}

impl From<Audit> for evidence::Audit {
    fn from(Audit { unit, answer, at }: Audit) -> Self {
        let unit = UnitId(unit);
        Self { unit, answer, at }
    }
}

impl From<evidence::Status> for Status {
    fn from(status: evidence::Status) -> Self {
        Self {
            state: status.state,
            witnesses: status.witnesses,
            confirmed_at: status.confirmed_at,
            dispute: status.dispute,
            spot_check: status.spot_check,
            sampled: status.spot_check == Some(Duty::Sample),
            recount_requested: status.recount_requested,
            due: status.due,
            payer: None,
            crowded_since: status.crowded_since,
            full_until: status.full_until,
        }
    }
}

impl From<evidence::Batch> for Batch {
    fn from(batch: evidence::Batch) -> Self {
        let audit = |evidence::Audit { unit, answer, at }| Audit {
            unit: unit.0,
            answer,
            at,
        };
        Self {
            ids: batch.ids,
            results: batch.results.into_iter().map(Into::into).collect(),
            audits: batch.audits.into_iter().map(audit).collect(),
            recount: batch.recount,
            leases: batch.leases,
            status: batch.status.into(),
        }
    }
}

/// The released batch has no key, and no rule reads one.
impl From<&Batch> for evidence::Batch {
    fn from(batch: &Batch) -> Self {
        let status = batch.status;
        Self {
            key: BatchKey {
                campaign: 0,
                number: 0,
            },
            ids: batch.ids.clone(),
            results: batch.results.iter().map(Into::into).collect(),
            audits: batch.audits.iter().map(|&audit| audit.into()).collect(),
            recount: batch.recount.clone(),
            leases: batch.leases.clone(),
            status: evidence::Status {
                state: status.state,
                witnesses: status.witnesses,
                confirmed_at: status.confirmed_at,
                dispute: status.dispute,
                spot_check: status.spot_check,
                recount_requested: status.recount_requested,
                due: status.due,
                stalled_since: None,
                crowded_since: status.crowded_since,
                full_until: status.full_until,
            },
        }
    }
}

pub mod batch;
pub mod budget;

pub mod verdict {
    use super::batch::{Batch, Claim};
    use crate::time::Time;
    use crate::trust::evidence;
    use crate::trust::verdict::Circumstances;

    #[deprecated]
    #[derive(Clone, Copy)]
    pub struct Context<'a> {
        pub audits_on: bool,
        pub publishes: bool,
        pub is_live: &'a dyn Fn(u32) -> bool,
        /// Unix seconds.
        pub now: i64,
    }

    #[deprecated]
    pub fn judge(batch: &mut Batch, context: Context) {
        judge_as(batch, context, false);
    }

    #[deprecated]
    pub fn judge_accepted(batch: &mut Batch, context: Context) {
        judge_as(batch, context, true);
    }

    fn judge_as(batch: &mut Batch, context: Context, is_accepted: bool) {
        let mut judged = evidence::Batch::from(&*batch);
        judged.judge(Circumstances {
            audits_on: context.audits_on,
            publishes: context.publishes,
            is_accepted,
            is_live: &|unit| (context.is_live)(unit.0),
            now: Time(context.now * 1000),
        });
        batch.status = judged.status.into();
        for (claim, result) in batch.results.iter_mut().zip(judged.results) {
            (claim.standing, claim.earned) = (result.standing, result.earned);
        }
    }

    #[deprecated]
    pub fn can_witness(result: &Claim) -> bool {
        evidence::BatchResult::from(result).can_witness()
    }

    #[deprecated]
    pub fn contenders(batch: &Batch) -> impl Iterator<Item = &[u64]> {
        let results = batch.results.iter();
        let heard = results.filter(|result| result.standing.is_valid() && result.is_heard());
        let answers = heard.map(|result| &result.answers[..]);
        answers
            .chain(batch.confirmed_answers())
            .chain(batch.credible_recount())
    }
}

pub mod audit {
    use rand::seq::IteratorRandom;
    use rand::{Rng, RngExt};

    use super::batch::{Batch, Claim, Standing};
    use crate::numbers::UnitId;
    use crate::trust::audit::Scope;
    use crate::trust::evidence;

    #[deprecated = "only a false witness is blocked"]
    pub const FAILURES_TO_BLOCK: u32 = 2;
    #[deprecated = "a failure brings no further audits"]
    pub const FOLLOW_UP_AUDITS: u32 = 8;
    #[deprecated = "the share of samples is fixed"]
    pub const MAX_HALVINGS: u32 = 6;

    #[deprecated = "use `Setup::sample_share`"]
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum AuditRate {
        Share(f64),
        KeepUp,
    }

    impl AuditRate {
        pub fn is_on(self) -> bool {
            self != Self::Share(0.0)
        }

        pub fn draw(self, waiting: u32, rng: &mut impl Rng) -> bool {
            rng.random_bool(match self {
                Self::Share(share) => share,
                Self::KeepUp => 0.5_f64.powi(waiting.min(MAX_HALVINGS) as i32),
            })
        }
    }

    #[deprecated = "use `Scope`"]
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Target {
        Disputed(u32),
        Spot(u32),
        WholeBatch,
    }

    impl From<Scope> for Target {
        fn from(scope: Scope) -> Self {
            match scope {
                Scope::Disputed(unit) => Self::Disputed(unit.0),
                Scope::Spot(unit) => Self::Spot(unit.0),
                Scope::WholeBatch => Self::WholeBatch,
            }
        }
    }

    #[deprecated]
    pub fn target(
        batch: &Batch,
        is_live: impl Fn(u32) -> bool,
        rng: &mut impl Rng,
    ) -> Option<Target> {
        let scope = evidence::Batch::from(batch).choose_scope(|unit| is_live(unit.0), rng);
        scope.map(Into::into)
    }

    #[deprecated]
    pub fn sample_target(
        batch: &Batch,
        is_live: impl Fn(u32) -> bool,
        rng: &mut impl Rng,
    ) -> Option<Target> {
        let unit = batch.unaudited_units(is_live).choose(rng);
        unit.filter(|_| batch.status.sampled).map(Target::Spot)
    }

    #[deprecated = "use `evidence::Batch::needs_second_count`"]
    pub fn needs_second_count(batch: &Batch, unit: u32, found: u64) -> bool {
        evidence::Batch::from(batch).needs_second_count(UnitId(unit), found)
    }

    #[deprecated]
    pub fn passed(batch: &Batch) -> impl Iterator<Item = &Claim> {
        let results = batch.results.iter();
        results.filter(|result| result.standing == Standing::Credited)
    }

    #[deprecated]
    pub fn differing_units(batch: &Batch, lists: &[&[u64]]) -> impl Iterator<Item = u32> {
        batch.ids.clone().filter(move |&unit| {
            let differ = |two: &[&[u64]]| batch.answer(two[0], unit) != batch.answer(two[1], unit);
            lists.windows(2).any(differ)
        })
    }
}

pub mod leasing {
    use std::time::Duration;

    use super::batch::{Batch, Party, VolunteerId};
    use crate::time::Time;
    use crate::trust::evidence;
    use crate::trust::leasing::{MAX_RESULTS_PER_NETWORK, MAX_RESULTS_PER_VOLUNTEER, NoWork};

    #[deprecated]
    pub fn may_lease(batch: &Batch, party: Party) -> Result<(), NoWork> {
        evidence::Batch::from(batch).may_lease(party)
    }

    #[deprecated]
    pub fn has_room_for(batch: &Batch, volunteer: VolunteerId) -> bool {
        let theirs = batch.results.iter();
        let theirs = theirs.filter(|result| result.party.volunteer == volunteer);
        theirs.count() < MAX_RESULTS_PER_VOLUNTEER
    }

    #[deprecated]
    pub fn has_room_for_network(batch: &Batch, party: Party) -> bool {
        let theirs = batch.results.iter();
        let theirs = theirs.filter(|result| result.party.shares_network_with(party));
        theirs.count() < MAX_RESULTS_PER_NETWORK
    }

    #[deprecated]
    pub fn note_crowding(batch: &mut Batch, term: Duration, now: Time) {
        let mut noted = evidence::Batch::from(&*batch);
        noted.note_crowding(term, now);
        batch.status.crowded_since = noted.status.crowded_since;
        batch.status.full_until = noted.status.full_until;
    }

    #[deprecated]
    pub fn parties(batch: &Batch) -> impl Iterator<Item = Party> {
        let parties: Vec<_> = evidence::Batch::from(batch).parties().collect();
        parties.into_iter()
    }

    #[deprecated = "nobody waits for the auditor"]
    pub fn may_work_during_backlog(has_passed_audit: bool, open_disputes: u32) -> bool {
        has_passed_audit && open_disputes < 4
    }
}

pub mod runs {
    use super::batch::{Batch, Party, VolunteerId};
    use crate::numbers::BatchNumber;
    use crate::trust::acceptance::Progress;
    use crate::trust::evidence;
    use crate::trust::runs::{Neighbour, is_among_the_last, most_expected};

    #[deprecated]
    pub fn goes_out_singly(number: u32, batches: u32) -> bool {
        is_among_the_last(BatchNumber(number), batches)
    }

    #[deprecated]
    pub fn suits_local(batch: &Batch, overdue: i64) -> bool {
        let local = Party {
            volunteer: VolunteerId::LOCAL,
            network: None,
        };
        evidence::Batch::from(batch).suits(local, overdue)
    }

    /// Decides which batches join one run, if every lease will be finished.
    #[deprecated]
    #[derive(Clone, Copy)]
    pub struct Fellowship {
        party: Party,
        overdue: i64,
        most: usize,
    }

    impl Fellowship {
        pub fn around(
            found: &Batch,
            party: Party,
            progress: &Progress,
            overdue: i64,
        ) -> Option<Self> {
            let expected = evidence::Batch::from(found).expected_results(found.leases.len());
            most_expected(expected, progress).map(|most| Self {
                party,
                overdue,
                most,
            })
        }

        pub fn judge(self, batch: &Batch) -> Neighbour {
            let batch = evidence::Batch::from(batch);
            if batch.status.full_until.is_some()
                || batch.may_lease(self.party).is_err()
                || !batch.suits(self.party, self.overdue)
            {
                Neighbour::Barred
            } else if batch.expected_results(batch.leases.len()) <= self.most {
                Neighbour::Wanted
            } else {
                Neighbour::Covered
            }
        }
    }
}
