//! The native volunteer.
//!
//! `session` is the loop that waits for events, and `remote` is its only way to the server.
//! `identity` finds the key in the `keyring` that the server knows. Each run of `leases` is counted
//! by a `worker` thread, when the `queue` gives it its turn and at the speed that its `pacer` allows.
//! A result stays in the `outbox` until the server has it. `home` says where the files are.

mod backoff;
mod campaigns;
mod certificates;
mod compat;
mod connection;
mod controls;
mod feedback;
mod home;
mod identity;
mod keyring;
mod leases;
mod log;
mod machine;
mod memory;
mod outbox;
mod pacer;
mod proxy;
mod queue;
mod remote;
mod reply;
mod run_length;
mod self_test;
mod server_url;
mod session;
mod stored;
mod worker;

#[expect(deprecated, reason = "they are released")]
pub use compat::{decode, stop_on_signal};
pub use controls::Controls;
pub use home::default_identity_path;
pub use identity::{read_key, saved_key};
pub use machine::lower_priority;
pub use memory::threads_that_fit;
pub use remote::Remote;
pub use server_url::ServerUrl;
pub use session::{Session, Settings};

/// Sent with every result, so that the admin can void those of a faulty build.
fn build_name() -> String {
    let (version, revision) = (env!("CARGO_PKG_VERSION"), env!("LOSHU_REVISION"));
    format!(
        "native-{version}-{revision}-{}",
        counter_wasm::Backend::best().name()
    )
}

/// A part of the table of cases that the page's tests read too.
#[cfg(test)]
fn table(part: &str) -> serde_json::Value {
    let table = include_str!("../../protocol/tests/volunteer-cases.json");
    serde_json::from_str::<serde_json::Value>(table).unwrap()[part].take()
}
