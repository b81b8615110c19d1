//! What the server says of a volunteer's wrong results, in receipts and in `/volunteers/me`.

use std::time::Instant;

use serde::Deserialize;

use crate::worker::Shared;

/// Servers before version 0.2 send none of these fields.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Feedback {
    wrong_results: u64,
    /// What happened and what to try. For a pause or a block, its cause and its end.
    notice: Option<String>,
    paused_until: Option<i64>,
    /// When `/volunteers/me` was last asked.
    #[serde(skip)]
    pub asked_at: Option<Instant>,
}

impl Feedback {
    pub fn is_paused(&self) -> bool {
        self.paused_until.is_some()
    }

    /// Receipts come in any order, so one with fewer wrong results is stale.
    pub fn take_receipt(&mut self, receipt: Self, shared: &Shared) {
        if receipt.wrong_results >= self.wrong_results {
            self.take(receipt, shared);
        }
    }

    pub fn take_standing(&mut self, standing: Self, shared: &Shared) {
        (self.paused_until, self.asked_at) = (standing.paused_until, Some(Instant::now()));
        self.take(standing, shared);
    }

    fn take(&mut self, news: Self, shared: &Shared) {
        let has_grown = news.wrong_results > self.wrong_results;
        if let Some(notice) = &news.notice
            && (has_grown || news.notice != self.notice)
        {
            shared.log.say(&format!("The server says: {notice}"));
        }
        if has_grown {
            shared.note_fault();
        }
        (self.wrong_results, self.notice) = (news.wrong_results, news.notice);
    }
}
