//! The integration tests. They are one program with a module each, since linking is slow.

mod command_line;
mod count;
mod long_runs;
mod magic;
mod process;
mod program;
mod rules;
mod seal;
mod semi_magic;
mod server;
mod support;
mod verify;
mod work;
