//! Pauses a machine whose recent results are mostly wrong.
//!
//! This spares an honest owner's electricity. It is no defence, since a new account is free.

use super::evidence::Standing;

/// The wrong results have to lead the right ones by this many.
const LEAD_TO_PAUSE: u32 = 4;
const PAUSE_SECONDS: i64 = 3600;

/// How one volunteer's results have turned out. Times are Unix seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reliability {
    pub wrong_results: u32,
    pub last_wrong_at: Option<i64>,
    /// One up for each result that is found wrong, and one down for each that is credited.
    pub lead: u32,
    pub paused_until: Option<i64>,
}

pub fn is_wrong(standing: Standing) -> bool {
    matches!(standing, Standing::Outvoted | Standing::Refuted)
}

impl Reliability {
    /// The end of the pause, while there is one.
    pub fn pause(self, now: i64) -> Option<i64> {
        self.paused_until.filter(|&end| now < end)
    }

    /// After the standing of one result has changed.
    pub fn after(mut self, was: Standing, is: Standing, now: i64) -> Self {
        match (is_wrong(was), is_wrong(is)) {
            (false, true) => {
                self.wrong_results += 1;
                self.last_wrong_at = Some(now);
                // Verdicts on what was sent before a pause do not move its end.
                self.lead += u32::from(self.pause(now).is_none());
                if self.lead >= LEAD_TO_PAUSE {
                    (self.lead, self.paused_until) = (0, Some(now + PAUSE_SECONDS));
                }
            }
            // As when an audit shows that those who outvoted it were the liars.
            (true, false) => {
                self.wrong_results = self.wrong_results.saturating_sub(1);
                (self.lead, self.paused_until) = (0, None);
            }
            _ if is == Standing::Credited => self.lead = self.lead.saturating_sub(1),
            _ => {}
        }
        self
    }
}
