//! How many batches to ask for as one run: one at first, and then about a minute's worth.

use std::collections::BTreeMap;
use std::time::Duration;

/// Longer jobs gain little, and put more work at risk.
const JOB: Duration = Duration::from_secs(60);

/// A job that is mostly rests may last this many times as long, as it puts no more work at risk.
const MOST_STRETCH: u32 = 5;
/// A job that is twice as long counts more than twice as much: about 2 to this power.
const ECONOMY: f64 = 1.25;

/// How long a job counts as, given its CPU time and its time with rests.
pub fn effort(cpu: Option<Duration>, wall: Duration) -> Duration {
    cpu.unwrap_or(wall).max(wall / MOST_STRETCH)
}

/// The length of the next run, for each campaign that has been counted here.
#[derive(Default)]
pub struct RunLengths(BTreeMap<String, u32>);

impl RunLengths {
    /// Sets the next length from a job of this many `batches`. `takes` is its [`effort`].
    pub fn learn(&mut self, campaign: &str, batches: usize, takes: Duration, best_run: u32) {
        let in_a_minute =
            (batches as f64 * JOB.div_duration_f64(takes).powf(ECONOMY)).round() as u32;
        let length = self.0.entry(campaign.into()).or_default();
        // A short job is a wasteful one, so it is no reason to ask for less.
        let least = if takes < JOB { *length } else { 0 };
        *length = in_a_minute.max(least).clamp(1, best_run);
    }

    pub fn has_counted(&self, campaign: &str) -> bool {
        self.0.contains_key(campaign)
    }

    pub fn at_most(&self, batches: u32) -> BTreeMap<String, u64> {
        let cut = |(name, &length): (&String, &u32)| (name.clone(), length.min(batches).into());
        self.0.iter().map(cut).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_grows_to_a_minute_unless_that_gains_nothing() {
        let mut lengths = RunLengths::default();
        let mut next = |batches, seconds| {
            lengths.learn("order-7", batches, Duration::from_secs(seconds), 64);
            lengths.at_most(100)["order-7"]
        };
        assert_eq!([next(1, 55), next(1, 7), next(15, 35)], [1, 15, 29]);
        assert_eq!([next(1, 7), next(29, 120), next(1, 500)], [29, 12, 1]);
        assert_eq!(next(4, 0), 64);
    }
}
