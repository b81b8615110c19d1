//! Pauses a machine whose recent results are mostly wrong.
//!
//! This spares an honest owner's electricity. It is no defence, since a new account is free.

use super::evidence::Standing;

/// A wrong result is weighed against up to this many of its sender's results on either side.
/// Verdicts come in another order than results do, so the latest verdicts would mislead.
pub const RESULTS_ON_EACH_SIDE: u32 = 5;
const FEWEST_WRONG_FOR_A_PAUSE: usize = 4;
const PAUSE_SECONDS: i64 = 3600;

/// How one volunteer's results have turned out. Times are Unix seconds.
#[derive(Clone, Copy, Debug)]
pub struct Reliability {
    pub wrong_results: u32,
    pub last_wrong_at: Option<i64>,
    /// The end of the latest pause. What was sent before it leads to no other.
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

    /// Takes the standings of the wrong result and of those around it. Returns whether a pause begins.
    pub fn note_wrong_result(&mut self, around: &[Standing], now: i64) -> bool {
        self.wrong_results += 1;
        self.last_wrong_at = Some(now);
        let wrong = around.iter().filter(|&&it| is_wrong(it)).count();
        let right = around.iter().filter(|&&it| it == Standing::Credited);
        let pauses = wrong >= FEWEST_WRONG_FOR_A_PAUSE && wrong > right.count();
        if pauses {
            self.paused_until = Some(now + PAUSE_SECONDS);
        }
        pauses
    }

    pub fn end_pause(&mut self, now: i64) {
        self.paused_until = self.paused_until.map(|end| end.min(now));
    }
}
