//! When to try the server again.

use std::time::{Duration, Instant};

const FIRST_DELAY: Duration = Duration::from_secs(1);
const LONGEST_DELAY: Duration = Duration::from_secs(60);
/// One mistaken `Retry-After` must not silence a client for hours.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(15 * 60);

/// A pause that doubles with each failure. It runs on the monotonic clock.
#[derive(Default)]
pub struct Backoff {
    pub failures: u32,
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

    /// Pauses for longer than the last time, and for at least as long as the server asked.
    pub fn pause(&mut self, retry_after: Option<Duration>) {
        self.pause_up_to(LONGEST_DELAY, retry_after);
    }

    pub fn pause_up_to(&mut self, longest: Duration, retry_after: Option<Duration>) {
        self.failures = self.failures.saturating_add(1);
        self.until =
            Some(Instant::now() + delay(self.failures, longest, retry_after, rand::random()));
    }

    /// Ends the pause, but remembers the failures.
    pub fn cut_short(&mut self) {
        self.until = None;
    }
}

/// `jitter`, from 0 to 1, keeps the clients of a restarted server from returning all at once.
pub fn delay(
    failures: u32,
    longest: Duration,
    retry_after: Option<Duration>,
    jitter: f64,
) -> Duration {
    let own = (FIRST_DELAY * (1 << (failures.min(16) - 1))).min(longest);
    let asked = retry_after.unwrap_or_default().min(LONGEST_RETRY_AFTER);
    own.mul_f64(0.5 + jitter / 2.0)
        .max(asked.mul_f64(1.0 + jitter / 4.0))
}

#[test]
fn delays_are_those_of_the_table() {
    for case in crate::table("back_off")["cases"].as_array().unwrap() {
        let [failures, asked] = ["failures", "asked"].map(|it| case[it].as_u64().unwrap());
        let wait = |jitter| {
            delay(
                failures as u32,
                LONGEST_DELAY,
                Some(Duration::from_secs(asked)),
                jitter,
            )
        };
        assert_eq!(wait(0.0).as_secs_f64(), case["wait"][0], "{case}");
        assert_eq!(wait(1.0).as_secs_f64(), case["wait"][1], "{case}");
    }
}
