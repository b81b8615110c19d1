//! Wall-clock time as a value, so that the rules can be given any moment.

use std::ops::Add;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// A moment, in milliseconds since the Unix epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub i64);

impl Time {
    pub fn now() -> Self {
        Self(0)
            + SystemTime::now()
                .duration_since(UNIX_EPOCH)
                .unwrap_or_default()
    }

    /// Unix seconds.
    pub fn seconds(self) -> i64 {
        self.0 / 1000
    }

    /// Whole seconds from now to `later`, or 0 if that has passed.
    pub fn seconds_until(self, later: Self) -> u64 {
        u64::try_from((later.0 - self.0) / 1000).unwrap_or(0)
    }
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0 + duration.as_millis() as i64)
    }
}

/// The UTC day of a Unix second.
pub fn day_of(seconds: i64) -> i64 {
    seconds.div_euclid(86_400)
}
