//! What follows from the evidence on a batch: whether it is confirmed, and who is owed credit.
//!
//! A verdict is worked out afresh whenever any evidence changes. So there is one set of rules for
//! a new result, an audit, a block and its undoing, and none of them has a path of its own.

use super::batch::{Batch, BatchState, Claim, Dispute, Duty, Standing};

/// What the rules need to know beyond the batch itself.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub audits_on: bool,
    /// Whether the campaign's confirmed answers are public, or have ever been.
    pub publishes: bool,
    /// False for a unit whose answer is known in advance.
    pub is_live: &'a dyn Fn(u32) -> bool,
    /// Unix seconds.
    pub now: i64,
}

/// Brings `batch.status` and each result's standing up to date with the evidence.
pub fn judge(batch: &mut Batch, context: Context) {
    for place in 0..batch.results.len() {
        batch.results[place].standing = admit(batch, &batch.results[place]);
    }
    let witnesses = choose_witnesses(batch, context);
    if witnesses.is_some() && !confirms_the_same(batch, witnesses) {
        batch.status.confirmed_at = Some(context.now);
    }
    batch.status.witnesses = witnesses;
    batch.status.state = state(batch);
    award_credit(batch);
    note_duties(batch, context);
}

/// Sorts out the results that no longer count. The others are `Pending` until credit is awarded.
fn admit(batch: &Batch, result: &Claim) -> Standing {
    if result.build_voided {
        // Before the audits: a bug in our own client is no fault of the volunteer's.
        Standing::Void
    } else if batch.refutes(&result.answers) {
        Standing::Refuted
    } else if result.set_aside || result.volunteer_blocked {
        Standing::Void
    } else {
        Standing::Pending
    }
}

/// Whether a result can help to confirm its batch.
pub fn can_witness(result: &Claim) -> bool {
    result.standing.is_valid() && !result.late
}

/// Every two results that agree and come from independent parties, earliest first.
fn agreements(batch: &Batch) -> impl Iterator<Item = [usize; 2]> {
    let witnesses = || {
        let results = batch.results.iter().enumerate();
        results.filter(|(_, result)| can_witness(result))
    };
    witnesses().flat_map(move |(second, b)| {
        witnesses()
            .take_while(move |&(first, _)| first < second)
            .filter(move |(_, a)| a.party.is_independent_of(b.party) && a.answers == b.answers)
            .map(move |(first, _)| [first, second])
    })
}

fn confirms_the_same(batch: &Batch, witnesses: Option<[usize; 2]>) -> bool {
    batch.confirmed_answers() == witnesses.map(|[first, _]| &batch.results[first].answers[..])
}

fn choose_witnesses(batch: &Batch, context: Context) -> Option<[usize; 2]> {
    let upheld = agreements(batch).find(|&two| confirms_the_same(batch, Some(two)));
    upheld.or_else(|| {
        agreements(batch).find(|&[first, _]| {
            !could_be_copied(batch, context)
                || batch.credible_recount() == Some(&batch.results[first].answers)
        })
    })
}

/// Whether answers have been public, and audits alone have not covered all of them.
fn could_be_copied(batch: &Batch, context: Context) -> bool {
    context.publishes
        && batch.status.confirmed_at.is_some()
        && batch.unaudited_units(context.is_live).next().is_some()
}

fn state(batch: &Batch) -> BatchState {
    let mut witnesses = batch.results.iter().filter(|result| can_witness(result));
    match witnesses.next() {
        _ if batch.status.witnesses.is_some() => BatchState::Confirmed,
        _ if agreements(batch).next().is_some() => BatchState::Recounting,
        Some(a) if witnesses.any(|b| a.answers != b.answers) => BatchState::Disputed,
        Some(_) => BatchState::Waiting,
        None => BatchState::Open,
    }
}

fn award_credit(batch: &mut Batch) {
    let confirmed = batch.confirmed_answers().map(<[u64]>::to_vec);
    let mut served = Vec::new();
    for result in batch.results.iter_mut().filter(|r| r.standing.is_valid()) {
        result.standing = if confirmed.as_ref().is_some_and(|all| *all != result.answers) {
            Standing::Outvoted
        } else if result.late || served.contains(&result.party.volunteer) {
            Standing::Unpaid
        } else {
            served.push(result.party.volunteer);
            result.earned |= confirmed.is_some();
            if result.earned {
                Standing::Credited
            } else {
                Standing::Pending
            }
        };
    }
}

/// The answers that are still in the running: the valid results, and the server's recount.
pub fn contenders(batch: &Batch) -> impl Iterator<Item = &[u64]> {
    let valid = batch.results.iter().filter(|r| r.standing.is_valid());
    let answers = valid.map(|result| &result.answers[..]);
    answers.chain(batch.credible_recount())
}

fn note_duties(batch: &mut Batch, context: Context) {
    let first = contenders(batch).next();
    let at_odds = contenders(batch).any(|answers| Some(answers) != first);
    let must_audit = at_odds
        && (context.audits_on
            || batch.status.due == Some(Duty::Dispute)
            || batch.recount.is_some()
            || batch.status.spot_check == Some(Duty::Requested));
    let ever_differed = batch.results.iter().any(|result| {
        result.standing == Standing::Refuted || result.answers != batch.results[0].answers
    });
    let dispute = if must_audit || (at_odds && !majority_settles(batch)) {
        Some(Dispute::Open)
    } else {
        (ever_differed || batch.status.dispute.is_some()).then_some(Dispute::Settled)
    };

    let must_recount = batch.status.recount_requested
        || (batch.status.witnesses.is_none()
            && could_be_copied(batch, context)
            && batch.credible_recount().is_none());
    if batch.unaudited_units(context.is_live).next().is_none() {
        batch.status.spot_check = None;
    }
    let duties = [
        must_audit.then_some(Duty::Dispute),
        must_recount.then_some(Duty::Recount),
        batch.status.spot_check,
    ];
    batch.status.dispute = dispute;
    batch.status.due = duties.into_iter().flatten().min();
}

/// Without audits, two who agree outvote lone results that came in time. A late dissenter, or
/// a second two who agree, is left to the admin.
fn majority_settles(batch: &Batch) -> bool {
    let dissents_late = |result: &Claim| result.late && result.standing == Standing::Outvoted;
    batch.status.witnesses.is_some()
        && !batch.results.iter().any(dissents_late)
        && agreements(batch).all(|two| confirms_the_same(batch, Some(two)))
}
