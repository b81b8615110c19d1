//! `loshu backup`

use std::path::PathBuf;

use anyhow::{Context, Result};
use loshu_terminal::{self as terminal, Interruption};

use super::database::Database;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    database: Database,
    /// The file to create
    destination: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let (database, interruption) = (args.database.open()?, Interruption::hold_back());
    let copied = database.back_up_until(&args.destination, || interruption.has_come());
    if copied.is_err() && interruption.has_come() {
        terminal::note("Stopped, and no backup was made.");
    }
    copied.with_context(|| format!("cannot back up to {}", args.destination.display()))
}
