//! Tells a volunteer of their wrong results, and of a pause or a block, in words to show as they are.

use serde::Serialize;
use utoipa::ToSchema;

use crate::error::Result;
use crate::store::Store;
use crate::time::Time;
use crate::trust::evidence::Block;
use crate::trust::party::VolunteerId;

/// For how long a wrong result is mentioned.
const NOTICE_SECONDS: i64 = 7 * 86_400;

const ADVICE: &str = "The usual causes are overheating, overclocking and faulty memory. Try fewer \
    cores, undo any overclocking, test the memory, and update your browser or client.";

#[derive(Serialize, ToSchema)]
pub(crate) struct MeAdditions {
    /// How many of your results are outvoted or refuted.
    pub wrong_results: u32,
    /// Words to show: what has gone wrong and what to try, or the cause and end of a pause or block.
    #[schema(required)]
    pub notice: Option<String>,
    /// While you get no work for having sent mostly wrong results: when that ends, in Unix seconds.
    #[schema(required)]
    pub paused_until: Option<i64>,
}

pub(crate) fn read(store: &Store, id: VolunteerId, now: Time) -> Result<MeAdditions> {
    let (reliability, now) = (store.reliability(id)?, now.seconds());
    let (wrong_results, paused_until) = (reliability.wrong_results, reliability.pause(now));
    let is_recent = (reliability.last_wrong_at).is_some_and(|at| now - at < NOTICE_SECONDS);
    let notice = if let Some(block) = store.block_on(id)? {
        let cause = match (block, store.cause_of_block(id)?) {
            (Block::ByServer, Some(cause)) => format!("The server has blocked you ({cause})"),
            _ => "The operator has blocked you".into(),
        };
        Some(format!(
            "{cause}, so you get no work and your results are void. The block lasts until the \
             operator lifts it. If it is a mistake, write to them as volunteer {}.",
            id.0
        ))
    } else if let Some(end) = paused_until {
        // Rounded up, so that work is there at the time that is named.
        let minutes = (end + 59) / 60;
        Some(format!(
            "Most of your recent results were wrong, so you get no work until {:02}:{:02} UTC. You \
             keep the credit for your right results, and counting resumes by itself. {ADVICE}",
            minutes / 60 % 24,
            minutes % 60,
        ))
    } else {
        let what = match wrong_results {
            1 => "One of your results was wrong. It earns".into(),
            _ => format!("{wrong_results} of your results were wrong. They earn"),
        };
        (wrong_results > 0 && is_recent)
            .then(|| format!("{what} no credit, and the rest of your work still counts. {ADVICE}"))
    };
    Ok(MeAdditions {
        wrong_results,
        notice,
        paused_until,
    })
}
