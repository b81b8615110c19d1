//! The command line. Each subcommand is a module with its `Args` and a `run`.

#[cfg(feature = "serve")]
mod admin_token;
#[cfg(feature = "serve")]
mod backup;
mod bench;
mod completions;
mod count;
#[cfg(feature = "serve")]
mod database;
mod estimate;
mod examples;
mod seal;
#[cfg(feature = "serve")]
mod serve;
mod verify;
mod work;

use std::process::ExitCode;
use std::{env, io};

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser};
use loshu_terminal as terminal;

/// Counts magic squares, alone or with volunteers
#[derive(Parser)]
#[command(name = "loshu", version)]
enum Command {
    /// Run the server, with its pages
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    /// Volunteer this machine for a server
    Work(work::Args),
    /// Count an order, or part of one, on this machine
    Count(count::Args),
    /// Check result files, and add them up
    Verify(verify::Args),
    /// Check a total, or terms of it, by counting again modulo a random prime
    Seal(seal::Args),
    /// Estimate an order's total by random sampling
    Estimate(estimate::Args),
    /// Time the fast method against the paper's
    Bench(bench::Args),
    /// Copy a database, even while a server uses it
    #[cfg(feature = "serve")]
    Backup(backup::Args),
    /// Replace the admin's token
    #[cfg(feature = "serve")]
    AdminToken(admin_token::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> anyhow::Result<()> {
        match self {
            #[cfg(feature = "serve")]
            Self::Serve(args) => serve::run(args),
            Self::Work(args) => work::run(args),
            Self::Count(args) => count::run(args),
            Self::Verify(args) => verify::run(args),
            Self::Seal(args) => seal::run(args),
            Self::Estimate(args) => estimate::run(args),
            Self::Bench(args) => bench::run(args),
            #[cfg(feature = "serve")]
            Self::Backup(args) => backup::run(args),
            #[cfg(feature = "serve")]
            Self::AdminToken(args) => admin_token::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}

/// Runs the command that the process was started with. A failure is one line on standard error,
/// with status 2 if the arguments could not be parsed and 1 otherwise.
pub fn main() -> ExitCode {
    let matches = examples::added_to(Command::command()).try_get_matches();
    let command = match matches.and_then(|matches| Command::from_arg_matches(&matches)) {
        Ok(command) => command,
        Err(error) => {
            let text = without_logins(error.to_string());
            if !is_bad_value(&error) && text == error.to_string() {
                error.exit();
            }
            let without_usage = text.split("\n\n").next().unwrap_or_default();
            terminal::note(&one_line(without_usage));
            return ExitCode::from(2);
        }
    };
    let Err(error) = command.run() else {
        return ExitCode::SUCCESS;
    };
    if !is_closed_pipe(&error) {
        terminal::note(&one_line(&format!("error: {error:#}")));
    }
    ExitCode::FAILURE
}

/// A complaint about an argument quotes it, and it may be an address with a password.
fn without_logins(mut text: String) -> String {
    for argument in env::args_os() {
        if let Some((start, _)) = argument.to_string_lossy().rsplit_once('@')
            && start.contains(':')
        {
            let login = start.split_once("://").map_or(start, |(_, login)| login);
            text = text.replace(&format!("{login}@"), "***@");
        }
    }
    text
}

fn is_bad_value(error: &clap::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::InvalidValue | ErrorKind::ValueValidation
    )
}

/// A reader such as `head` has seen enough, and wants no complaint.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.root_cause().downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

fn one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}
