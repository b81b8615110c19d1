//! The load benchmark: `cargo bench -p loshu --bench load`, or with `-- bare` or `-- real` a part.
//! `-- whole` runs only when it is named, since it first counts all of order 7.
//!
//! A thousand volunteers, each with a thread and a connection, lease batches and send results to
//! the built server on the loopback. They share the machine with it.

mod answers;
mod bare;
#[path = "../common/mod.rs"]
mod common;
mod crowd;
mod real;
mod whole;

use common::program;

fn main() {
    common::allow_many_connections();
    if common::is_wanted("bare") {
        bare::run();
    }
    if common::is_wanted("real") {
        real::run();
    }
    if std::env::args().any(|word| word == "whole") {
        whole::run();
    }
}
