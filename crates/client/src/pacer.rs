//! Rests a counting thread, so that it uses only its share of a core and gives way to others.
//!
//! A low priority is not enough on Linux, which divides a core between terminals or control groups
//! before it looks at priorities. But a thread that had to wait for its core knows that somebody
//! else wants it, and that is the sign to rest.

use std::time::{Duration, Instant};

use crate::machine;

/// How long a thread works before it looks at its clocks. It spans many of the kernel's slices.
const WORK_PERIOD: Duration = Duration::from_millis(100);
/// Waiting for up to this share of the time worked is a machine's usual noise.
const NOISE: f64 = 0.2;
/// Each second of waiting beyond that is answered with this many seconds of rest.
const REST_PER_WAIT: f64 = 40.0;
/// What is still taken of a busy core, which is also how the thread sees that it is free again.
const LEAST_SHARE: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Pace {
    /// Of a core, for each thread.
    pub share: f64,
    pub gives_way: bool,
    /// How many of our own threads may be on one core. Waiting for those is no reason to rest.
    pub threads_per_core: f64,
}

impl Pace {
    /// How many seconds work that used `cpu` seconds in `wall` seconds should take, rest included.
    fn period(&self, cpu: f64, wall: f64) -> f64 {
        let alone = cpu * self.threads_per_core;
        let waited = (wall - alone * (1.0 + NOISE)).max(0.0);
        let giving_way = (wall + waited * REST_PER_WAIT).min(alone / LEAST_SHARE);
        (cpu / self.share).max(if self.gives_way { giving_way } else { 0.0 })
    }
}

/// Belongs to the thread that made it.
pub struct Pacer {
    pace: Pace,
    began: Instant,
    cpu_before: Option<Duration>,
}

impl Pacer {
    pub fn new(pace: Pace) -> Self {
        Self {
            pace,
            began: Instant::now(),
            cpu_before: machine::thread_cpu_time(),
        }
    }

    pub fn is_due(&self) -> bool {
        self.began.elapsed() >= WORK_PERIOD
    }

    /// The rest that the work since the pacer was made calls for.
    pub fn rest_due(&self) -> Duration {
        let wall = self.began.elapsed();
        let cpu = machine::thread_cpu_time().zip(self.cpu_before);
        // Without a CPU clock, work that seems very long had the machine's sleep in it.
        let cpu = cpu.map_or(wall.min(20 * WORK_PERIOD), |(now, before)| now - before);
        let period = self.pace.period(cpu.as_secs_f64(), wall.as_secs_f64());
        Duration::from_secs_f64(period).saturating_sub(wall)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The percentage of a core that a thread uses, if it gets `offered` of it while it runs.
    fn percent_used(share: f64, gives_way: bool, threads_per_core: f64, offered: f64) -> f64 {
        let pace = Pace {
            share,
            gives_way,
            threads_per_core,
        };
        (100.0 * offered / pace.period(offered, 1.0).max(1.0)).round()
    }

    #[test]
    fn a_free_core_is_used_up_to_the_share() {
        let used = |share| percent_used(share, true, 1.0, 0.95);
        assert_eq!([0.1, 0.25, 1.0].map(used), [10.0, 25.0, 95.0]);
    }

    #[test]
    fn a_wanted_core_is_given_up_unless_the_owner_says_otherwise() {
        let used = |offered| percent_used(1.0, true, 1.0, offered);
        assert_eq!([0.5, 0.33, 0.02].map(used), [5.0, 5.0, 2.0]);
        assert_eq!(percent_used(1.0, false, 1.0, 0.5), 50.0);
    }

    #[test]
    fn our_own_threads_do_not_give_way_to_each_other() {
        assert_eq!(percent_used(1.0, true, 4.0, 0.25), 25.0);
        assert_eq!(percent_used(1.0, true, 4.0, 0.125), 1.0);
    }
}
