//! What the server has been doing, for the admin's plots.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

#[derive(Clone, Copy, Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Step {
    FiveMinutes,
    #[default]
    Hour,
    Day,
}

#[derive(Clone, Copy, Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Scale {
    /// The length of each stretch.
    #[serde(default)]
    #[param(inline)]
    pub step: Step,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Activity {
    /// The last 48, oldest first, over all campaigns. The last one is under way.
    pub stretches: Vec<Stretch>,
}

#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub struct Stretch {
    /// Its first second.
    pub at: i64,
    pub results: u32,
    pub failed_audits: u32,
    /// The most batches that were due for an audit or a recount at one time.
    /// It includes the batches that running jobs have left.
    pub longest_queue: u32,
}
