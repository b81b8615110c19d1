//! `loshu backup`

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::store::DatabaseFile;

#[derive(clap::Args)]
pub struct Args {
    /// The database, which a server may be using
    #[arg(
        long,
        env = "LOSHU_DB",
        value_name = "FILE",
        default_value = "loshu.db"
    )]
    db: PathBuf,
    /// The file to create
    destination: PathBuf,
}

pub fn run(Args { db, destination }: Args) -> Result<()> {
    let copied = DatabaseFile::existing(&db)?.back_up(&destination);
    copied.with_context(|| format!("cannot back up to {}", destination.display()))
}
