//! What anybody may know of a campaign's seal. This file alone lets a prime out, and not even
//! the admin sees one earlier.

use loshu_protocol::seal::{SealState, SealStatus};

use super::Reports;
use crate::campaign::{Attempt, Campaign};
use crate::error::Result;
use crate::trust::seal::Sealer;

impl Reports<'_> {
    /// `None` for a campaign whose total no seal can check.
    pub fn seal_status(&self, campaign: &Campaign) -> Result<Option<SealStatus>> {
        let Some(sealer) = self.setup.sealer(campaign) else {
            return Ok(None);
        };
        let accepted = self.store.progress(campaign)?.accepted_total();
        let latest = self.setup.deciding_attempt(self.store, campaign)?;
        let state = state(sealer, latest.as_ref(), accepted);
        let seal = latest.as_ref().map(|attempt| &attempt.seal);
        let shown = seal.zip(accepted).filter(|_| state == SealState::Holds);
        let counted = seal.filter(|_| state != SealState::Unsealed);
        let share =
            counted.map(|seal| f64::from(*seal.counted().end()) / f64::from(seal.last_id()));
        Ok(Some(SealStatus {
            state,
            counted: share.unwrap_or_default(),
            prime: shown.map(|(seal, _)| seal.prime()),
            residue: shown.and_then(|(seal, _)| seal.residue()),
            command: shown.map(|(seal, total)| {
                let (order, prime) = (seal.order(), seal.prime());
                format!("loshu seal --order {order} --total {total} --prime {prime}")
            }),
        }))
    }
}

fn state(sealer: Sealer, latest: Option<&Attempt>, accepted: Option<u128>) -> SealState {
    match (latest.and_then(|attempt| attempt.finding), accepted) {
        (Some(found), Some(total)) if found.holds && found.total == total => SealState::Holds,
        (Some(_), Some(_)) => SealState::Unsealed,
        (Some(found), None) if !found.holds => SealState::Broken,
        _ if latest.is_some_and(Attempt::is_counted) => SealState::Counted,
        _ if sealer == Sealer::Server => SealState::Counting,
        _ => SealState::Unsealed,
    }
}
