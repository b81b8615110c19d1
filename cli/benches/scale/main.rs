//! Order 8 at scale: `cargo bench -p loshu --bench scale`, or with `-- leases`,
//! `-- status`, `-- terms` or `-- units` a part.
//!
//! Each part times single requests to a small and a large server in turns.

#[path = "../common/mod.rs"]
mod common;
mod leases;
mod status;
mod terms;
mod units;

use common::program;

fn main() {
    if common::is_wanted("leases") {
        leases::run();
    }
    if common::is_wanted("status") {
        status::run();
    }
    if common::is_wanted("terms") {
        terms::run();
    }
    if common::is_wanted("units") {
        units::run();
    }
}
