//! What has to hold once a simulated campaign is accepted.

use std::collections::{HashMap, HashSet};

use loshu::trust::evidence::{Arrival, BatchState, Dispute, Standing};

use super::Simulation;
use super::member::Character::*;
use crate::support::count;

impl Simulation {
    /// Works every running sum out again from the results.
    pub(super) fn check_the_books(&self) {
        let (world, campaign) = (&self.world, self.world.campaign());
        let veterans = self.crowd.iter().filter(|it| it.character == Veteran);
        let veterans: Vec<_> = veterans.map(|it| it.party.volunteer).collect();
        let mut earned = HashMap::new();
        let (mut stored, mut audited) = (0, 0);
        for number in 1..=campaign.batches() {
            let batch = world.batch(number);
            let right = count(&campaign.name, batch.ids.clone());
            assert_eq!(batch.status.state, BatchState::Confirmed);
            assert_ne!(batch.status.dispute, Some(Dispute::Open));
            for result in &batch.results {
                if result.standing == Standing::Credited {
                    assert_eq!(result.answers, right, "a wrong result keeps credit");
                    let key = (result.party.volunteer, number);
                    assert_eq!(
                        earned.insert(key, campaign.credit_for(number)),
                        None,
                        "paid twice"
                    );
                }
                let is_owed = veterans.contains(&result.party.volunteer)
                    && (result.arrival, &result.answers) == (Arrival::InTime, &right)
                    && !result.set_aside
                    // Unless they were paid for the batch before the admin voided a build.
                    && !earned.contains_key(&(result.party.volunteer, number));
                assert!(!is_owed, "a veteran has lost a right result's credit");
                let is_refuted = result.standing == Standing::Refuted;
                assert!(
                    !is_refuted || result.answers != right,
                    "a right result is refuted"
                );
            }
            let paid = batch
                .results
                .iter()
                .filter(|r| r.standing == Standing::Credited);
            let sources: HashSet<_> = paid.clone().map(|result| result.party.source()).collect();
            assert_eq!(sources.len(), paid.count(), "a network is paid twice");
            stored += batch.results.len();
            audited += u32::from(!batch.audits.is_empty());
        }
        assert_eq!(stored, self.acknowledged, "results were lost or doubled");
        let progress = world.progress();
        assert_eq!(
            (progress.confirmed_units, progress.audited),
            (campaign.units(), audited)
        );
        assert_eq!(
            progress.waiting + progress.disputed + progress.recounting,
            0
        );

        for member in &self.crowd {
            let account = world.account(member.party);
            let theirs = earned
                .iter()
                .filter(|((volunteer, _), _)| *volunteer == account.id);
            assert_eq!(
                account.ledger.credit,
                theirs.map(|(_, credit)| credit).sum::<i64>()
            );
            assert_eq!(
                (
                    account.ledger.pending_credit,
                    account.ledger.waiting_batches
                ),
                (0, 0)
            );
            if member.character == Copying {
                assert_eq!(account.ledger.credit, 0, "a copy is paid for");
            }
            let is_honest = matches!(member.character, Honest | Veteran | Flaky | Vanishing);
            assert!(
                !(is_honest && account.blocked),
                "{:?} is blocked",
                member.character
            );
        }
    }
}
