//! What the operator says about this server.

use serde::Serialize;
use utoipa::ToSchema;

/// Each field is the operator's own text, and is null unless they gave it.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Operator {
    /// Who runs the server.
    pub name: Option<String>,
    /// How to reach them.
    pub contact: Option<String>,
    /// Where the source is.
    pub source_url: Option<String>,
    /// Where the built program is.
    pub download_url: Option<String>,
    /// The address of the site itself.
    pub public_url: Option<String>,
}
