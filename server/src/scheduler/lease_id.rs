//! The IDs of leases.
//!
//! A lease's ID holds its batch, 64 random bits and a signature. So a result is recognised however
//! late it comes, even by a restored backup, and no row has to be kept for a lease that is over.

use hmac::{Hmac, Mac};
use sha2::Sha256;

use super::Setup;
use crate::campaign::BatchKey;
use crate::error::{Error, Result};
use crate::trust::party::VolunteerId;

const SIGNATURE_BYTES: usize = 10;

impl Setup {
    /// It covers the units themselves: after a restore, a batch's number may mean other ones.
    fn signature(&self, key: BatchKey, nonce: i64, holder: VolunteerId) -> Option<Hmac<Sha256>> {
        let campaign = self.campaign_by_id(key.campaign).ok()?;
        let number = campaign.has_batch(key.number).then_some(key.number)?;
        let (name, (first, last)) = (&campaign.name, campaign.ids_of(number).into_inner());
        Some(self.mac(&format!("lease {name} {first} {last} {nonce} {}", holder.0)))
    }

    pub(super) fn sign_lease_id(&self, key: BatchKey, nonce: i64, holder: VolunteerId) -> String {
        let signature = self
            .signature(key, nonce, holder)
            .expect("the batch exists");
        let parts: [&[u8]; 4] = [
            &nonce.to_be_bytes(),
            &key.campaign.to_be_bytes(),
            &key.number.to_be_bytes(),
            &signature.finalize().into_bytes()[..SIGNATURE_BYTES],
        ];
        hex::encode(parts.concat())
    }

    /// The batch and the nonce of a lease that this server gave to `holder`.
    pub(super) fn read_lease_id(&self, id: &str, holder: VolunteerId) -> Result<(BatchKey, i64)> {
        let read = || {
            let bytes = hex::decode(id).ok()?;
            let (nonce, rest) = bytes.split_first_chunk()?;
            let (campaign, rest) = rest.split_first_chunk()?;
            let (number, rest) = rest.split_first_chunk()?;
            let (signature, rest) = rest.split_at_checked(SIGNATURE_BYTES)?;
            let (campaign, number) = (u16::from_be_bytes(*campaign), u32::from_be_bytes(*number));
            let (key, nonce) = (BatchKey { campaign, number }, i64::from_be_bytes(*nonce));
            let mut expected = self.signature(key, nonce, holder)?;
            if !rest.is_empty() {
                // Some IDs of version 0.1 end in a signed number, and their results may yet come.
                let number = u16::from_be_bytes(rest.try_into().ok()?);
                expected.update(format!(" after {number}").as_bytes());
            }
            expected.verify_truncated_left(signature).ok()?;
            Some((key, nonce))
        };
        read().ok_or(Error::NotFound("lease"))
    }
}
