//! Answers questions about the store, in the protocol's types. Nothing here changes anything.
//!
//! `disclosure` alone decides which answers the public sees. `files` and `verification` are the admin's.

mod activity;
mod contributors;
mod credits;
pub(crate) mod description;
mod disclosure;
mod files;
mod forecast;
mod jobs;
mod memo;
mod milestones;
pub(crate) mod notice;
mod progress;
mod ranking;
mod seal_status;
pub(crate) mod terms;
mod verification;

use loshu_protocol::contributor::TeamRecord;
use loshu_protocol::public::Board;
use memo::Memo;

pub(crate) use credits::Waiting;
pub(crate) use milestones::Milestones;

use crate::scheduler::Setup;
use crate::store::Store;
use crate::time::Time;

/// One moment of the database.
pub struct Reports<'a> {
    pub setup: &'a Setup,
    pub store: &'a Store,
    pub now: Time,
    pub memos: &'a Memos,
}

/// The reports whose cost grows with the number of volunteers, or of terms.
#[derive(Default)]
pub struct Memos {
    boards: Memo<(Board, Option<u16>), Vec<ranking::Row>>,
    milestones: Memo<u16, Milestones>,
    counting_now: Memo<u16, u32>,
    teams: Memo<i64, TeamRecord>,
    terms: terms::Summaries,
}
