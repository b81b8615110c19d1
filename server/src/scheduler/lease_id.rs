//! The IDs of leases.
//!
//! A lease's ID holds its batch, 64 random bits and a signature. So a result is recognised however
//! late it comes, even by a restored backup, and no row has to be kept for a lease that is over.

use hmac::{Hmac, Mac};
use sha2::Sha256;

use super::Setup;
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::numbers::BatchNumber;
use crate::trust::party::VolunteerId;

const SIGNATURE_BYTES: usize = 10;

#[derive(Clone, Copy)]
pub struct LeaseId<'a> {
    pub campaign: &'a Campaign,
    pub number: BatchNumber,
    pub nonce: i64,
}

impl Setup {
    /// It covers the units themselves: after a restore, a batch's number may mean other ones.
    fn signature(&self, id: LeaseId, holder: VolunteerId) -> Hmac<Sha256> {
        let (name, nonce) = (&id.campaign.name, id.nonce);
        let (first, last) = id.campaign.units_of(id.number).into_inner();
        self.key
            .mac(&format!("lease {name} {first} {last} {nonce} {}", holder.0))
    }

    pub(super) fn sign_lease_id(&self, id: LeaseId, holder: VolunteerId) -> String {
        let signature = self.signature(id, holder).finalize().into_bytes();
        let parts: [&[u8]; 4] = [
            &id.nonce.to_be_bytes(),
            &id.campaign.id.to_be_bytes(),
            &id.number.0.to_be_bytes(),
            &signature[..SIGNATURE_BYTES],
        ];
        hex::encode(parts.concat())
    }

    /// Reads the ID of a lease that this server gave to `holder`.
    pub(super) fn read_lease_id(&self, lease_id: &str, holder: VolunteerId) -> Result<LeaseId<'_>> {
        let read = || {
            let bytes = hex::decode(lease_id).ok()?;
            let (nonce, rest) = bytes.split_first_chunk()?;
            let (campaign, rest) = rest.split_first_chunk()?;
            let (number, rest) = rest.split_first_chunk()?;
            let (signature, rest) = rest.split_at_checked(SIGNATURE_BYTES)?;
            let campaign = self.campaign_by_id(u16::from_be_bytes(*campaign)).ok()?;
            let number = Some(u32::from_be_bytes(*number)).filter(|&it| campaign.has_batch(it));
            let id = LeaseId {
                campaign,
                number: BatchNumber(number?),
                nonce: i64::from_be_bytes(*nonce),
            };
            let mut expected = self.signature(id, holder);
            if !rest.is_empty() {
                // Some IDs of version 0.1 end in a signed number, and their results may yet come.
                let number = u16::from_be_bytes(rest.try_into().ok()?);
                expected.update(format!(" after {number}").as_bytes());
            }
            expected.verify_truncated_left(signature).ok()?;
            Some(id)
        };
        read().ok_or(Error::NotFound("lease"))
    }
}
