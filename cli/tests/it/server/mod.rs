//! `loshu serve` as its users meet it: the built binary, over HTTP.

mod admin;
mod backups;
mod contributors;
mod durability;
mod hosting;
mod leaderboard;
mod limits;
mod lineup;
mod operation;
mod seals;
mod starting;
mod terms;
mod upgrades;
mod volunteering;

/// Three batches of order 5.
const SMALL: &str = "--campaign order-5 --ids 1-30 --batch-size 10";
