//! When to try the server again.

use std::time::{Duration, Instant};

const FIRST_DELAY: Duration = Duration::from_secs(1);
const LONGEST_DELAY: Duration = Duration::from_secs(60);
/// One mistaken `Retry-After` must not silence a client for hours.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(15 * 60);

/// A pause that doubles with each failure. It runs on the monotonic clock.
#[derive(Default)]
pub struct Backoff {
    failures: u32,
    until: Option<Instant>,
}

impl Backoff {
    pub fn is_over(&self) -> bool {
        self.until.is_none_or(|until| until <= Instant::now())
    }

    pub fn until(&self) -> Option<Instant> {
        self.until
    }

    pub fn reset(&mut self) {
        *self = Self::default();
    }

    /// Pauses for as long as the server asked, or else for longer than the last time.
    pub fn pause(&mut self, retry_after: Option<Duration>) {
        self.until = Some(Instant::now() + delay(self.failures, retry_after, rand::random()));
        self.failures = self.failures.saturating_add(1);
    }
}

/// `jitter`, from 0 to 1, keeps the clients of a restarted server from returning all at once.
fn delay(failures: u32, retry_after: Option<Duration>, jitter: f64) -> Duration {
    match retry_after {
        Some(asked) => asked
            .clamp(FIRST_DELAY, LONGEST_RETRY_AFTER)
            .mul_f64(1.0 + jitter / 4.0),
        None => (FIRST_DELAY * (1 << failures.min(16)))
            .min(LONGEST_DELAY)
            .mul_f64(0.5 + jitter / 2.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn delays_double_up_to_a_minute_and_are_jittered() {
        let seconds = |failures, jitter| delay(failures, None, jitter).as_secs_f64();
        assert_eq!(
            [0, 1, 2, 6, u32::MAX].map(|failures| seconds(failures, 1.0)),
            [1.0, 2.0, 4.0, 60.0, 60.0]
        );
        assert_eq!(seconds(6, 0.0), 30.0);
    }

    #[test]
    fn retry_after_is_honoured_within_reason() {
        let seconds = |asked, jitter| delay(0, Some(Duration::from_secs(asked)), jitter).as_secs();
        assert_eq!([seconds(120, 0.0), seconds(120, 1.0)], [120, 150]);
        assert_eq!([seconds(0, 0.0), seconds(u64::MAX, 0.0)], [1, 900]);
    }
}
